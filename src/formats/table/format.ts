import type { OutputFormat } from "../writer.ts";
import { DelimitedLayout } from "./delimited.ts";
import type { GatheringWriter } from "./gathering-writer.ts";
import { TableWriter } from "./writer.ts";

/** `gathering` is asked for only under `allColumns`, as `bytejq/core` leaves it out. */
export function delimitedOutput(name: "CSV" | "TSV", gathering: () => typeof GatheringWriter): OutputFormat {
  return {
    open: (out, options) =>
      new (options.allColumns ? gathering() : TableWriter)(out, new DelimitedLayout(name, options), options),
  };
}
