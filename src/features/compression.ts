import type { Feature, FeatureParts } from "../api/feature.ts";
import { gunzipFamily } from "../formats/compression/builtin.ts";
import { portableDecoders } from "../formats/compression/portable.ts";

const parts: FeatureParts = { name: "compression", family: gunzipFamily, decoders: portableDecoders };

/** gzip and zstd input, and `gunzip`. */
export const compression: Feature = parts;
