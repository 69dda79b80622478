import type { Decoders } from "../formats/compression/unpack.ts";

export const nodeDecoders: Decoders = async (format) =>
  format === "gzip" ? (await import("./gunzip.ts")).gunzip : (await import("./unzstd.ts")).loadUnzstd();
