import type { Feature, FeatureParts } from "../api/feature.ts";
import { alignedOutput } from "../formats/aligned/index.ts";
import { describeAsTable, describeTo } from "../formats/describe/index.ts";

const parts: FeatureParts = { name: "tables", family: {}, output: alignedOutput, describeTo, describeAsTable };

/** The `describe` option, and the output format "table". */
export const tables: Feature = parts;
