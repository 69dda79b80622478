import type { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import type { Value } from "../jq-subset/value/value.ts";
import { type JsonOutputOptions, JsonWriter } from "./json/writer.ts";
import { TableWriter } from "./table/writer.ts";

export { OutputError } from "./output-error.ts";

export interface Writer {
  /** Appends one output. Throws OutputError, with nothing written, if the format cannot hold it. */
  write(value: Value): void;
}

export interface OutputOptions extends JsonOutputOptions {
  /**
   * "json" by default; CSV and TSV heed only `sortKeys` of the other options. For MessagePack, pass `msgpackWriter`
   * from output/msgpack-writer.ts, so that its code is loaded only where it is used.
   */
  readonly format?: "json" | "csv" | "tsv" | ((out: ByteWriter) => Writer) | undefined;
}

export function createWriter(out: ByteWriter, options: OutputOptions = {}): Writer {
  const { format = "json", sortKeys = false } = options;
  if (typeof format === "function") return format(out);
  return format === "json" ? new JsonWriter(out, options) : new TableWriter(out, format, sortKeys);
}
