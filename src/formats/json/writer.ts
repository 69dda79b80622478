import { isVerbatim } from "../../jq-subset/value/operations/strings.ts";
import type { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { Printer, type PrintOptions } from "../../jq-subset/value/print/printer.ts";
import { asString, kindOf, type Value } from "../../jq-subset/value/value.ts";
import { LINE_FEED, NUL, RECORD_SEPARATOR } from "../../text/ascii.ts";
import { OutputError } from "../output-error.ts";

export interface JsonOutputOptions extends PrintOptions {
  /** `-r`: a string is written as its text. */
  readonly raw?: boolean | undefined;
  /** `-j`: as `raw`, with nothing after each output. */
  readonly join?: boolean | undefined;
  /** `--raw-output0`: as `raw`, with NUL after each output. */
  readonly rawOutput0?: boolean | undefined;
  /** `--seq`: a record separator before each output that is not a raw string. */
  readonly seq?: boolean | undefined;
}

const NOTHING = -1;

export class JsonWriter {
  private readonly out: ByteWriter;
  private readonly printer: Printer;
  /** Under `-r -a`, jq quotes a string after all, but gives it no colour. */
  private readonly asciiPrinter: Printer | undefined;
  private readonly raw: boolean;
  private readonly seq: boolean;
  private readonly terminator: number;

  constructor(out: ByteWriter, options: JsonOutputOptions) {
    const { raw = false, join = false, rawOutput0 = false, seq = false, ascii } = options;
    this.out = out;
    this.printer = new Printer(out, options);
    this.asciiPrinter = ascii ? new Printer(out, { ascii }) : undefined;
    this.raw = raw || join || rawOutput0;
    this.seq = seq;
    this.terminator = rawOutput0 ? NUL : join ? NOTHING : LINE_FEED;
  }

  write(value: Value): void {
    if (this.raw && kindOf(value) === "string") this.writeString(value);
    else {
      if (this.seq) this.out.byte(RECORD_SEPARATOR);
      this.printer.print(value);
    }
    if (this.terminator !== NOTHING) this.out.byte(this.terminator);
  }

  private writeString(value: Value): void {
    if (this.asciiPrinter !== undefined) this.asciiPrinter.print(value);
    else if (this.terminator === NUL && hasNul(value)) {
      throw new OutputError("Cannot dump a string containing NUL with --raw-output0 option");
    } else this.printer.printRaw(value);
  }
}

function hasNul(value: Value): boolean {
  return !isVerbatim(value) && asString(value)?.includes("\0") === true;
}
