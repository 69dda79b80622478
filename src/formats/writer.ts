// What an output format is: values in, bytes out.

import type { SpoolOptions } from "../jq-subset/value/huge/spool.ts";
import type { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import type { PrintOptions } from "../jq-subset/value/print/printer.ts";
import type { Value } from "../jq-subset/value/value.ts";

/** How outputs are to be written. Plain data. A format heeds what applies to it. */
export interface OutputSettings extends PrintOptions {
  /** `-r`: a string is written as its text. */
  readonly raw?: boolean | undefined;
  /** `-j`: as `raw`, with nothing after each output. */
  readonly join?: boolean | undefined;
  /** `--raw-output0`: as `raw`, with NUL after each output. */
  readonly rawOutput0?: boolean | undefined;
  /** Nothing follows each output, as the caller sets them apart. */
  readonly bare?: boolean | undefined;
  /** `--seq`: a record separator before each output that is not a raw string. */
  readonly seq?: boolean | undefined;
  /** In a table, each value inside an object's members has a column of its own. */
  readonly flatten?: boolean | undefined;
  /** A table's header has the keys of all rows, and not only of the first. */
  readonly allColumns?: boolean | undefined;
  /** The terminal columns that a table for a person should fit in. */
  readonly width?: number | undefined;
}

export interface WriterOptions extends OutputSettings, Partial<SpoolOptions> {
  /** For a writer on another thread: what the first writer's `share` gave. */
  readonly shared?: unknown;
}

export interface Writer {
  /** Appends one output. Throws OutputError, with nothing written, if the format cannot hold it. */
  write(value: Value): void;
  /** Set if `write` takes the pieces of a large output. */
  readonly pieces?: PieceWriter | undefined;
  /** No output follows. It is called again for as long as it gives true, so it need not write all at once. */
  finish?(): boolean;
  /** JSON data with which writers on other threads make the same bytes as this one would. Without it, they cannot. */
  share?(): unknown;
  /** Lets go of any temporary storage. */
  close?(): void;
}

export interface PieceWriter {
  readonly isMidValue: boolean;
  /** Gives up the value that it is inside. True if some of that has been written already. */
  abandon(): boolean;
}

export interface OutputFormat {
  open(out: ByteWriter, options: WriterOptions): Writer;
}

/** One value does not fit the output format. Nothing of it has been written, and the writer can take more values. */
export class OutputError extends Error {
  override readonly name = "OutputError";
  /** Whether jq has it too, as a runtime error. Only the rest of that input's outputs are then dropped. */
  readonly isJqs: boolean;

  constructor(message: string, isJqs = false) {
    super(message);
    this.isJqs = isJqs;
  }
}

/** A row has a key that `allColumns` would have put in the header. */
export class NewColumnError extends OutputError {}
