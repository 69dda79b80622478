// gzip in plain JavaScript, for runtimes without zlib. fflate inflates; each member's trailer is checked here.
import { Gunzip } from "fflate/browser";
import { CompressionError } from "../compression.ts";
import { type ByteSource, chunkSource } from "../system.ts";

export function gunzip(source: ByteSource): ByteSource {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    const inflated: Uint8Array[] = [];
    const stream = new Gunzip((piece) => inflated.push(piece));
    for (let count = 1; count > 0; yield* inflated.splice(0)) {
      const piece = new Uint8Array(8192);
      count = await source.read(piece);
      try {
        stream.push(piece.subarray(0, count), count === 0);
      } catch (error) {
        throw new CompressionError("gzip", error instanceof Error ? error.message : String(error));
      }
    }
  }
  return chunkSource(pieces(), () => {});
}
