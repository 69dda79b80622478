// gzip on zlib, which inflates on a thread of its own while the query runs.
import { createGunzip } from "node:zlib";
import { CompressionError } from "../command/compression.ts";
import { type ByteSource, chunkSource } from "../command/system.ts";

const INPUT_BYTES = 1 << 18;
const OUTPUT_BYTES = 1 << 18;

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
    for (;;) {
      const piece: Uint8Array | null = zlib.read();
      if (piece !== null) yield piece;
      else if (failure !== undefined) throw new CompressionError("gzip", failure.message);
      else if (ended) return;
      else if (isHungry) {
        isHungry = false;
        const count = await source.read(input);
        if (count > 0) zlib.write(input.subarray(0, count), onWritten);
        else zlib.end();
      } else await new Promise<void>((resolve) => (wake = resolve));
    }
  }
  return chunkSource(pieces(), () => zlib.destroy());
}
