import { msgpackWriter } from "../formats/msgpack/writer.ts";
import { createWriter } from "../formats/writers.ts";
import { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import { DEFAULT_PALETTE, type PrintOptions } from "../jq-subset/value/print/printer.ts";
import type { Value } from "../jq-subset/value/value.ts";
import type { Take } from "./async-results.ts";
import type { Evaluation } from "./evaluation.ts";
import type { FormatOptions, OutputOptions } from "./options.ts";

const MAX_INDENT = 7;
/** A chunk of output ends with the result that takes it to this size. */
const CHUNK_BYTES = 65536;

export function printOptionsOf({ indent = 0, sortKeys = false, ascii = false, color }: FormatOptions): PrintOptions {
  if (indent !== "tab" && !(Number.isInteger(indent) && indent >= 0 && indent <= MAX_INDENT)) {
    throw new RangeError(`indent must be from 0 to ${MAX_INDENT}, or "tab"`);
  }
  return { indent: indent || undefined, sortKeys, ascii, palette: color ? DEFAULT_PALETTE : undefined };
}

/** A function that appends a result to `out`, and gives the length of all that is there. */
export function writerTo(out: ByteWriter, options: OutputOptions): (output: Value) => number {
  const { outputFormat = "json" } = options;
  if (!["json", "raw", "msgpack", "csv", "tsv"].includes(outputFormat)) {
    throw new TypeError('outputFormat must be "json", "raw", "msgpack", "csv" or "tsv"');
  }
  const raw = outputFormat === "raw";
  const format = outputFormat === "msgpack" ? msgpackWriter : raw ? "json" : outputFormat;
  const { indent, sortKeys, ascii, palette } = printOptionsOf(options);
  const writer = createWriter(out, { indent, sortKeys, ascii, palette, format, raw });
  return (output) => {
    writer.write(output);
    return out.length;
  };
}

/** Batches a run's results into chunks. Nothing is held back while the run waits, or when it fails. */
export function chunksOf(evaluation: Evaluation, options: OutputOptions): Take<Uint8Array> {
  const out = new ByteWriter();
  const write = writerTo(out, options);
  let failure: { readonly error: unknown } | undefined;
  return () => {
    if (failure !== undefined) throw failure.error;
    let whole = 0;
    try {
      while (whole < CHUNK_BYTES) {
        const length = evaluation.next(write);
        if (length === undefined) break;
        whole = length;
      }
    } catch (error) {
      if (whole === 0) throw error;
      failure = { error };
      out.length = whole;
    }
    return whole === 0 ? undefined : out.take();
  };
}
