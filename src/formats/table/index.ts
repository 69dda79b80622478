import type { OutputFormat } from "../writer.ts";
import { DelimitedLayout } from "./delimited.ts";
import { GatheringWriter } from "./gathering-writer.ts";
import { TableWriter } from "./writer.ts";

function delimited(name: "CSV" | "TSV"): OutputFormat {
  return {
    open: (out, options) =>
      new (options.allColumns ? GatheringWriter : TableWriter)(out, new DelimitedLayout(name, options), options),
  };
}

export const csvOutput = delimited("CSV");

export const tsvOutput = delimited("TSV");
