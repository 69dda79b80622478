// Drives one of Node's decompressing streams, which work on a thread of their own while the query runs. They are
// trusted with sound data only. At padding, garbage or damage the portable decoder takes over, so both ways of reading
// give the same text and the same error.
import type { Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import { type ByteSource, bytesSource, chunkSource } from "../formats/byte-source.ts";
import { CompressionError, cutShort } from "../formats/compression/errors.ts";
import type { Compression } from "../formats/compression/unpack.ts";

const CHUNK_BYTES = 1 << 19;
/** A stream that fails drops its last chunk. To find that again, this much is kept of a source that cannot seek. */
export const KEPT_BYTES = 8 << 20;

/** With room for more than a chunk, a stream starts on the next before it hands one over. */
export const STREAM_OPTIONS = { chunkSize: CHUNK_BYTES, readableHighWaterMark: CHUNK_BYTES + 1 };

export interface NativeFormat {
  readonly name: Compression;
  createStream(): Transform & Zlib;
  /** Whether the data may end here. All of it has been written, and all the output has been taken. */
  isComplete(stream: DrivenStream): Promise<boolean>;
  loadPortable(): Promise<(source: ByteSource, offset?: number) => ByteSource>;
}

/** A stream, driven by hand: its own iterator drops the output that precedes an error. */
export class DrivenStream {
  failure: Error | undefined;
  /** It takes no more input. */
  hasEnded = false;
  /** It has done all that it can with what it was given. */
  isIdle = true;
  private readonly stream: Transform & Zlib;
  private written = 0;
  private wake = (): void => {};

  constructor(stream: Transform & Zlib) {
    this.stream = stream;
    stream.on("readable", () => this.wake());
    stream.on("end", () => {
      this.hasEnded = this.isIdle = true;
      this.wake();
    });
    stream.on("error", (error) => {
      this.failure = error;
      this.isIdle = true;
      this.wake();
    });
  }

  /** Of an idle stream: how many bytes it has left at the end of a member or frame. */
  get unused(): number {
    return this.written - this.stream.bytesWritten;
  }

  get wantsInput(): boolean {
    return this.isIdle && this.failure === undefined && !this.hasEnded && this.unused === 0;
  }

  write(bytes: Uint8Array): void {
    this.isIdle = false;
    this.written += bytes.length;
    this.stream.write(bytes, (error) => {
      this.failure ??= error ?? undefined;
      this.isIdle = true;
      this.wake();
    });
  }

  end(): void {
    this.isIdle = false;
    this.stream.end();
  }

  /** The next chunk of output; undefined once the stream is idle and has none. */
  async next(): Promise<Uint8Array | undefined> {
    for (;;) {
      const chunk: Uint8Array | null = this.stream.read();
      if (chunk !== null || this.isIdle) return chunk ?? undefined;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  destroy(): void {
    this.stream.destroy();
    this.isIdle = true;
    this.wake();
  }
}

/** The compressed bytes, with the means to go back in them. */
class Intake {
  total = 0;
  /** Stands for the source once that has ended or failed. */
  end: (() => number) | undefined;
  private readonly source: ByteSource;
  private readonly buffer: Uint8Array;
  private last: Uint8Array;
  private kept: Uint8Array[] | undefined;

  constructor(source: ByteSource) {
    this.source = source;
    this.buffer = new Uint8Array(Math.min(source.size || CHUNK_BYTES, CHUNK_BYTES));
    this.last = this.buffer.subarray(0, 0);
    this.kept = source.readAt === undefined ? [] : undefined;
  }

  /** The bytes last until the next call. */
  async next(): Promise<Uint8Array | undefined> {
    try {
      this.last = this.buffer.subarray(0, await this.source.read(this.buffer));
      if (this.last.length === 0) this.end = () => 0;
    } catch (error) {
      this.end = () => {
        throw error;
      };
    }
    if (this.end !== undefined) return undefined;
    this.total += this.last.length;
    if (this.total > KEPT_BYTES) this.kept = undefined;
    this.kept?.push(this.last.slice());
    return this.last;
  }

  /** The last `count` bytes that were read, and then the rest. Undefined if they are no longer at hand. */
  rewound(count: number): ByteSource | undefined {
    const { source, last, kept } = this;
    const { readAt } = source;
    let position = this.total - count;
    const again = (into: Uint8Array): number => {
      const length = readAt?.(into, position) ?? 0;
      position += length;
      return length;
    };
    if (readAt !== undefined) return { read: again, close() {} };
    const held = count <= last.length ? last : kept && Buffer.concat(kept);
    if (held === undefined) return undefined;
    const first = bytesSource(held.subarray(held.length - count));
    return { read: (into) => first.read(into) || (this.end?.() ?? source.read(into)), close() {} };
  }
}

/** Each chunk lasts until the next is asked for. */
async function* chunksOf(source: ByteSource, skipped: number): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  let position = 0;
  for (let count = await source.read(buffer); count > 0; count = await source.read(buffer)) {
    yield buffer.subarray(Math.max(skipped - position, 0), count);
    position += count;
  }
}

export function zlibSource(source: ByteSource, format: NativeFormat): ByteSource {
  const stream = new DrivenStream(format.createStream());
  const intake = new Intake(source);
  let portable: ByteSource | undefined;
  let isClosed = false;

  async function feed(): Promise<void> {
    const bytes = await intake.next();
    if (bytes !== undefined && !isClosed) stream.write(bytes);
  }

  async function* chunks(): AsyncGenerator<Uint8Array> {
    const isHungry = (): boolean => stream.wantsInput && intake.end === undefined;
    let given = 0;
    while (!isClosed) {
      const chunk = await stream.next();
      if (chunk === undefined && !isHungry()) break;
      // A pipe may block the whole thread, so it is read only when all earlier output has been used.
      if (isHungry() && (chunk === undefined || source.size !== undefined)) await feed();
      if (chunk === undefined) continue;
      given += chunk.length;
      yield chunk;
    }
    if (isClosed) return;
    if (stream.wantsInput) {
      intake.end?.();
      if (await format.isComplete(stream)) return;
      throw cutShort(format.name);
    }
    const { failure } = stream;
    const offset = failure === undefined ? intake.total - stream.unused : 0;
    const rest = intake.rewound(intake.total - offset);
    if (rest === undefined) throw new CompressionError(format.name, failure?.message ?? "garbage follows it");
    portable = (await format.loadPortable())(rest, offset);
    yield* chunksOf(portable, failure === undefined ? 0 : given);
  }

  return chunkSource(chunks(), () => {
    isClosed = true;
    stream.destroy();
    portable?.close();
  });
}
