// Makes a source of a decompressor that works from buffer to buffer.
import { type ByteSource, run, type Steps, wait } from "../byte-source.ts";
import { cutShort } from "./errors.ts";
import type { Compression } from "./signatures.ts";

/** Compressed bytes, of which those from `at` to `end` are still to be used. */
export interface Packed {
  bytes: Uint8Array;
  at: number;
  end: number;
  /** Where `bytes` starts in the compressed data. */
  offset: number;
}

export interface Decompressor {
  /**
   * Fills some of `into`, and gives the count: 0 only once all of `packed` is used. It throws at damage, but not
   * before it has given all that precedes the damage.
   */
  decompress(packed: Packed, into: Uint8Array): number;
  /** Whether the data may end here. */
  readonly isComplete: boolean;
  /** It may be called twice, or never. */
  close?(): void;
}

/** The buffer starts small, for messages, and grows each time that it is filled. */
const FIRST_INPUT_BYTES = 1 << 11;
const MAX_INPUT_BYTES = 1 << 17;

/** `offset` is the place of the source's first byte in the compressed data. */
export function decompressed(
  source: ByteSource,
  format: Compression,
  decompressor: Decompressor,
  offset: number,
): ByteSource {
  const packed: Packed = { bytes: new Uint8Array(FIRST_INPUT_BYTES), at: 0, end: 0, offset };
  let isOver = false;

  function close(): void {
    isOver = true;
    decompressor.close?.();
  }

  function* refill(): Steps<void> {
    const { bytes, end } = packed;
    if (end === bytes.length && end < MAX_INPUT_BYTES) packed.bytes = new Uint8Array(4 * end);
    packed.offset += end;
    packed.at = packed.end = 0;
    packed.end = yield* wait(source.read(packed.bytes));
    if (packed.end > 0) return;
    if (!decompressor.isComplete) throw cutShort(format);
    close();
  }

  function* read(into: Uint8Array): Steps<number> {
    while (!isOver && into.length > 0) {
      const count = decompressor.decompress(packed, into);
      if (count > 0) return count;
      yield* refill();
    }
    return 0;
  }

  return { read: (into) => run(read(into)), close };
}
