import { writeText } from "../../jq-subset/value/bytes/built-text.ts";
import { isVerbatim } from "../../jq-subset/value/operations/strings.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { Piece } from "../../jq-subset/value/print/piece.ts";
import { Printer } from "../../jq-subset/value/print/printer.ts";
import { asString, kindOf, type Value } from "../../jq-subset/value/value.ts";
import { LINE_FEED, NUL, RECORD_SEPARATOR } from "../../text/ascii.ts";
import { contentsOf } from "../buffers.ts";
import type { OutputSettings, PieceWriter, Writer } from "../writer.ts";
import { OutputError } from "../writer.ts";

const NOTHING = -1;

/** An output that fails before it has grown to this size leaves nothing behind. */
const HELD_BACK_BYTES = 1 << 16;

/** Writes an output that comes in pieces. */
class Pieces implements PieceWriter {
  private readonly out: ByteWriter;
  private readonly options: OutputSettings;
  private held: ByteWriter | undefined;
  private printer: Printer | undefined;
  private hasWritten = false;
  isMidValue = false;

  constructor(out: ByteWriter, options: OutputSettings) {
    this.out = out;
    this.options = options;
  }

  take(piece: Value): void {
    if (this.held === undefined || this.printer === undefined) {
      this.held = new ByteWriter().spillingAt(HELD_BACK_BYTES, (bytes) => {
        this.hasWritten = true;
        this.out.append(bytes);
      });
      this.printer = new Printer(this.held, this.options);
    }
    if (!this.isMidValue && this.options.seq) this.held.byte(RECORD_SEPARATOR);
    this.printer.take(piece);
    this.isMidValue = this.printer.isMidValue;
    if (this.isMidValue) return;
    this.out.append(contentsOf(this.held));
    this.held.length = 0;
    this.hasWritten = false;
  }

  abandon(): boolean {
    const { hasWritten } = this;
    if (hasWritten) this.out.byte(LINE_FEED);
    this.held = this.printer = undefined;
    this.hasWritten = this.isMidValue = false;
    return hasWritten;
  }
}

export class JsonWriter implements Writer {
  /** Sorting keys takes an object whole. */
  readonly pieces: Pieces | undefined;
  private readonly out: ByteWriter;
  private readonly printer: Printer;
  /** Under `-r -a`, jq quotes a string after all, but gives it no colour. */
  private readonly asciiPrinter: Printer | undefined;
  private readonly raw: boolean;
  private readonly seq: boolean;
  private readonly terminator: number;

  constructor(out: ByteWriter, options: OutputSettings) {
    const { raw = false, join = false, rawOutput0 = false, seq = false, ascii } = options;
    this.out = out;
    this.pieces = options.sortKeys ? undefined : new Pieces(out, options);
    this.printer = new Printer(out, options);
    this.asciiPrinter = ascii ? new Printer(out, { ascii }) : undefined;
    this.raw = raw || join || rawOutput0;
    this.seq = seq;
    this.terminator = rawOutput0 ? NUL : join || options.bare ? NOTHING : LINE_FEED;
  }

  write(value: Value): void {
    const { pieces } = this;
    if (pieces !== undefined && (pieces.isMidValue || value instanceof Piece)) {
      pieces.take(value);
      if (pieces.isMidValue) return;
    } else if (this.raw && kindOf(value) === "string") this.writeString(value);
    else {
      if (this.seq) this.out.byte(RECORD_SEPARATOR);
      this.printer.print(value);
    }
    if (this.terminator !== NOTHING) this.out.byte(this.terminator);
  }

  share(): null {
    return null;
  }

  private writeString(value: Value): void {
    if (this.asciiPrinter !== undefined) this.asciiPrinter.print(value);
    else if (this.terminator === NUL && hasNul(value)) {
      throw new OutputError("Cannot dump a string containing NUL with --raw-output0 option", true);
    } else writeText(this.out, value);
  }
}

function hasNul(value: Value): boolean {
  return !isVerbatim(value) && asString(value)?.includes("\0") === true;
}
