import type { Feature, FeatureParts } from "../api/feature.ts";
import { msgpackFamily } from "../formats/msgpack/builtin.ts";
import { msgpackInput, msgpackOutput } from "../formats/msgpack/index.ts";

const parts: FeatureParts = { name: "msgpack", family: msgpackFamily, input: msgpackInput, output: msgpackOutput };

/** MessagePack input and output, and `frommsgpack`. */
export const msgpack: Feature = parts;
