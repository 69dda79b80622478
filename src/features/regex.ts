import type { Feature, FeatureParts } from "../api/feature.ts";
import { regexFamily } from "../jq-subset/builtins/regex/index.ts";

const parts: FeatureParts = { name: "regex", family: regexFamily };

/** `test`, `match`, `capture`, `scan`, `splits`, `sub`, `gsub` and their like. */
export const regex: Feature = parts;
