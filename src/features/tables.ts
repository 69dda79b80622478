import type { Feature, FeatureParts } from "../api/feature.ts";
import { alignedOutput } from "../formats/aligned/index.ts";
import { describeAsTable, describeTo } from "../formats/describe/index.ts";
import { GatheringWriter } from "../formats/table/gathering-writer.ts";

const parts: FeatureParts = {
  name: "tables",
  family: {},
  output: alignedOutput,
  GatheringWriter,
  describeTo,
  describeAsTable,
};

/** The options `describe` and `allColumns`, and the output format "table". */
export const tables: Feature = parts;
