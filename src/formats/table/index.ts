import { delimitedOutput } from "./format.ts";
import { GatheringWriter } from "./gathering-writer.ts";

export const csvOutput = delimitedOutput("CSV", () => GatheringWriter);

export const tsvOutput = delimitedOutput("TSV", () => GatheringWriter);
