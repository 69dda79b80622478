// The decoders that run anywhere. They are synchronous if their source is.
import { gunzip } from "./gzip.ts";
import type { Compression, Decoder } from "./unpack.ts";
import { unzstd } from "./zstd.ts";

export const portableDecoders = (format: Compression): Decoder => (format === "gzip" ? gunzip : unzstd);
