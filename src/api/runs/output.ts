import type { Plan } from "../../driver/plan.ts";
import { jsonOutput } from "../../formats/json/index.ts";
import { delimitedOutput } from "../../formats/table/format.ts";
import type { OutputFormat, Writer, WriterOptions } from "../../formats/writer.ts";
import { Raised } from "../../jq-subset/value/operations/raise.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { DEFAULT_PALETTE, type PrintOptions } from "../../jq-subset/value/print/printer.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { queryErrorOf } from "../errors.ts";
import type { FeatureParts } from "../feature.ts";
import { msgpackFormat, tablesPart } from "../feature.ts";
import type { FormatOptions, OutputOptions, RunOptions } from "../options.ts";
import { checkBuiltSize } from "../values/to-js.ts";
import type { Taker } from "./query-run.ts";

const MAX_INDENT = 7;
const MAX_WIDTH = 9999;
/** A chunk of output ends with the result that takes it to this size. */
const CHUNK_BYTES = 65536;
const SMALL_OUTPUT_BYTES = 64;

export function printOptionsOf({ indent = 0, sortKeys = false, ascii = false, color }: FormatOptions): PrintOptions {
  if (indent !== "tab" && !(Number.isInteger(indent) && indent >= 0 && indent <= MAX_INDENT)) {
    throw new RangeError(`indent must be from 0 to ${MAX_INDENT}, or "tab"`);
  }
  return { indent: indent || undefined, sortKeys, ascii, palette: color ? DEFAULT_PALETTE : undefined };
}

/** An output that a caller's lazy value has spoilt may be half written, so that ends the run. */
function fatal(error: unknown, maxSize: number | undefined): unknown {
  return error instanceof Raised ? queryErrorOf(error, maxSize) : error;
}

/** Passes on what a writer is given, within the run's limit on size. */
function checked(inner: Writer, maxSize: number | undefined): Writer {
  return {
    ...inner,
    write(output): void {
      try {
        inner.write(checkBuiltSize(output, maxSize));
      } catch (error) {
        throw fatal(error, maxSize);
      }
    },
  };
}

/** Gives each output as `convert` makes it. */
export class ValueTaker<T> implements Taker<T>, Writer {
  readonly writer: Writer = this;
  private readonly maxSize: number | undefined;
  private readonly convert: (output: Value) => T;
  private ready: T | undefined = undefined;

  constructor({ settings }: Plan, convert: (output: Value) => T, describeTo?: FeatureParts["describeTo"]) {
    this.maxSize = settings.limits?.size;
    if (describeTo !== undefined) this.writer = checked(describeTo(this), this.maxSize);
    this.convert = convert;
  }

  write(output: Value): void {
    try {
      this.ready = this.convert(checkBuiltSize(output, this.maxSize));
    } catch (error) {
      throw fatal(error, this.maxSize);
    }
  }

  isFull(): boolean {
    return this.ready !== undefined;
  }

  take(): T | undefined {
    const { ready } = this;
    this.ready = undefined;
    return ready;
  }
}

function formatOf(features: readonly FeatureParts[], { outputFormat = "json" }: OutputOptions): OutputFormat {
  if (outputFormat === "json" || outputFormat === "raw") return jsonOutput;
  if (outputFormat === "csv" || outputFormat === "tsv")
    return delimitedOutput(outputFormat === "csv" ? "CSV" : "TSV", () => tablesPart(features, "GatheringWriter"));
  if (outputFormat === "msgpack") return msgpackFormat(features, "output");
  if (outputFormat === "table") return tablesPart(features, "output");
  throw new TypeError('outputFormat must be "json", "raw", "msgpack", "csv", "tsv" or "table"');
}

function openWriter(
  features: readonly FeatureParts[],
  options: RunOptions & OutputOptions,
  out: ByteWriter,
  settings: WriterOptions,
): Writer {
  if (options.describe !== true) return formatOf(features, options).open(out, settings);
  if (options.outputFormat === "table") return tablesPart(features, "describeAsTable")(out, settings);
  return tablesPart(features, "describeTo")(formatOf(features, options).open(out, settings));
}

/** Gives the outputs' bytes: in chunks, of which none is held back while the run waits or when it fails; or all at once. */
export class ByteTaker implements Taker<Uint8Array>, Writer {
  readonly writer = this;
  readonly pieces: Writer["pieces"];
  readonly out = new ByteWriter(SMALL_OUTPUT_BYTES);
  private readonly inner: Writer;
  private readonly maxSize: number | undefined;
  private readonly inChunks: boolean;

  constructor(
    { settings, tuning }: Plan,
    features: readonly FeatureParts[],
    options: RunOptions & OutputOptions,
    inChunks: boolean,
  ) {
    const { indent, sortKeys, ascii, palette } = printOptionsOf(options);
    const { storage, outputFormat, flatten, allColumns, width } = options;
    if (
      outputFormat === "table" &&
      width !== undefined &&
      !(Number.isInteger(width) && width > 0 && width <= MAX_WIDTH)
    ) {
      throw new RangeError(`width must be from 1 to ${MAX_WIDTH}`);
    }
    this.inner = openWriter(features, options, this.out, {
      flatten,
      allColumns,
      width,
      indent,
      sortKeys,
      ascii,
      palette,
      raw: outputFormat === "raw",
      storage,
      spoolBytes: tuning.spoolBytes,
    });
    this.pieces = this.inner.pieces;
    this.maxSize = settings.limits?.size;
    this.inChunks = inChunks;
  }

  write(output: Value): void {
    const { length } = this.out;
    try {
      this.inner.write(checkBuiltSize(output, this.maxSize));
    } catch (error) {
      this.out.length = length;
      throw fatal(error, this.maxSize);
    }
  }

  finish(): boolean {
    return this.inner.finish?.() === true;
  }

  close(): void {
    this.inner.close?.();
  }

  isFull(): boolean {
    return this.inChunks && this.out.length >= CHUNK_BYTES;
  }

  take(): Uint8Array | undefined {
    return this.inChunks && this.out.length > 0 ? this.out.take() : undefined;
  }
}
