// gzip on zlib, which inflates on a thread of its own while the query runs.
import { createGunzip } from "node:zlib";
import { type ByteSource, chunkSource } from "../formats/byte-source.ts";
import { CompressionError } from "../formats/compression/errors.ts";

const INPUT_BYTES = 1 << 18;
const OUTPUT_BYTES = 1 << 18;

/** zlib stops at a zero byte after a member, as tapes pad with those. Any other data there would be lost unseen. */
async function readPadding(source: ByteSource, buffer: Uint8Array, unread: Uint8Array): Promise<void> {
  for (let rest = unread; rest.length > 0; rest = buffer.subarray(0, await source.read(buffer))) {
    if (rest.some((byte) => byte !== 0)) throw new CompressionError("gzip", "what follows a member is no member");
  }
}

/**
 * The stream is driven by hand. `source` may block the whole thread, so it is read only when all earlier output has
 * been used; and a stream's own iterator drops the output that precedes an error.
 */
export function gunzip(source: ByteSource): ByteSource {
  const zlib = createGunzip({ chunkSize: OUTPUT_BYTES });
  let failure: Error | undefined;
  let isHungry = true;
  let ended = false;
  let wake = (): void => {};
  zlib.on("readable", () => wake());
  zlib.on("end", () => {
    ended = true;
    wake();
  });
  zlib.on("error", (error) => {
    failure = error;
    wake();
  });
  const onWritten = (): void => {
    isHungry = true;
    wake();
  };

  async function* pieces(): AsyncGenerator<Uint8Array> {
    const input = new Uint8Array(INPUT_BYTES);
    let count = 0;
    let total = 0;
    for (;;) {
      const piece: Uint8Array | null = zlib.read();
      if (piece !== null) yield piece;
      else if (failure !== undefined) throw new CompressionError("gzip", failure.message);
      else if ((isHungry || ended) && zlib.bytesWritten < total) {
        return await readPadding(source, input, input.subarray(count - (total - zlib.bytesWritten), count));
      } else if (ended) return;
      else if (isHungry) {
        isHungry = false;
        count = await source.read(input);
        total += count;
        if (count > 0) zlib.write(input.subarray(0, count), onWritten);
        else zlib.end();
      } else await new Promise<void>((resolve) => (wake = resolve));
    }
  }
  return chunkSource(pieces(), () => zlib.destroy());
}
