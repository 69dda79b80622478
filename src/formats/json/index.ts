import type { InputFormat } from "../reader.ts";
import type { OutputFormat } from "../writer.ts";
import { JsonReader } from "./reader.ts";
import { TolerantReader } from "./tolerant-reader.ts";
import { JsonWriter } from "./writer.ts";

export const jsonInput: InputFormat = {
  content: "json",
  unwraps: true,
  divides: true,
  open: (options) => (options.skipInvalid ? new TolerantReader(options) : new JsonReader(options)),
};

export const jsonOutput: OutputFormat = { open: (out, options) => new JsonWriter(out, options) };
