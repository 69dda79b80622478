// Every format, by name. Each but JSON is loaded only when it is asked for.

import type { Eventually } from "./byte-source.ts";
import { jsonInput, jsonOutput } from "./json/index.ts";
import type { InputFormat } from "./reader.ts";
import type { OutputFormat } from "./writer.ts";

export const INPUT_FORMATS = {
  json: () => jsonInput,
  lines: async () => (await import("./raw/index.ts")).linesInput,
  text: async () => (await import("./raw/index.ts")).textInput,
  seq: async () => (await import("./seq/index.ts")).seqInput,
  events: async () => (await import("./events/index.ts")).eventsInput,
  msgpack: async () => (await import("./msgpack/index.ts")).msgpackInput,
} satisfies Record<string, () => Eventually<InputFormat>>;

export const OUTPUT_FORMATS = {
  json: () => jsonOutput,
  msgpack: async () => (await import("./msgpack/index.ts")).msgpackOutput,
  csv: async () => (await import("./table/index.ts")).csvOutput,
  tsv: async () => (await import("./table/index.ts")).tsvOutput,
  table: async () => (await import("./aligned/index.ts")).alignedOutput,
} satisfies Record<string, () => Eventually<OutputFormat>>;

export type InputFormatName = keyof typeof INPUT_FORMATS;
export type OutputFormatName = keyof typeof OUTPUT_FORMATS;

/** The format that writes a description of the outputs, in the format of this name. */
export async function describingFormat(name: OutputFormatName): Promise<OutputFormat> {
  const { describeAsTable, describeTo } = await import("./describe/index.ts");
  if (name === "table") return { open: describeAsTable };
  const format = await OUTPUT_FORMATS[name]();
  return { open: (out, options) => describeTo(format.open(out, options)) };
}
