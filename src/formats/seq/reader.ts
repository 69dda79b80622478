import { findJqParseError } from "../../jq-subset/builtins/jq-parse-error.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { asNumber, type Value } from "../../jq-subset/value/value.ts";
import { RECORD_SEPARATOR } from "../../text/ascii.ts";
import { Scanner } from "../../tokenizer/scanner.ts";
import { END } from "../../tokenizer/tape.ts";
import { endsWord } from "../../tokenizer/words.ts";
import { CHUNK_BYTES, dropFront, isSpoiledWord, skipSpace } from "../buffers.ts";
import { placeAfter, Utf8Warning } from "../encodings/invalid-utf8.ts";
import type { Reader, ReaderOptions, Start } from "../reader.ts";
import { FILE_START } from "../reader.ts";
import {
  ABANDONED,
  lineFeedsAhead,
  NEEDS_RESYNC,
  ownValue,
  TRUNCATED,
  TRUNCATED_NUMBER,
  withPlace,
} from "./jq-recovery.ts";

/** The scanner starts again after each fault, so it is given little at a time. */
const PIECE_BYTES = 4096;

/** Reads RFC 7464 sequences as jq does: damage is a warning, and reading goes on from the next byte. */
export class SeqReader implements Reader {
  private readonly options: ReaderOptions;
  private readonly scanner: Scanner;
  private readonly held = new ByteWriter();
  private warning = new Utf8Warning(undefined);
  /** The first byte that is in no value or warning yet, and its place. */
  private from = 0;
  private heldFrom = FILE_START;
  private scanned = 0;
  /** The first separator from `from` on, or how far none has been found. */
  private stop = 0;
  /** The offset in `held` of the scanner's window, and how many of its roots have been taken. */
  private windowAt = 0;
  private taken = 0;
  /** How many bytes jq's view of a fault was last sought in. */
  private examined = 0;
  private awaitsFirstSeparator = true;
  private ended = false;

  constructor(options: ReaderOptions) {
    this.options = options;
    this.scanner = options.borrowScanner?.() ?? new Scanner();
    this.scanner.reset(false);
  }

  begin({ position: start }: Start): void {
    this.heldFrom = start;
    this.warning = new Utf8Warning(this.options.onInvalidUtf8);
    this.from = this.stop = this.held.length = 0;
    this.restartAt(0);
  }

  space(): Uint8Array {
    const { held, from } = this;
    dropFront(held, from);
    this.from = 0;
    this.scanned -= from;
    this.stop -= from;
    this.windowAt -= from;
    held.reserve(CHUNK_BYTES);
    return held.bytes.subarray(held.length, held.length + CHUNK_BYTES);
  }

  commit(count: number): void {
    this.held.length += count;
  }

  end(): void {
    this.ended = true;
  }

  endInput(): void {
    if (this.awaitsFirstSeparator) this.warn(ABANDONED, true);
  }

  next(): Value | undefined {
    const { scanner, held } = this;
    for (;;) {
      if (this.taken < scanner.rootCount) {
        const end = this.windowAt + scanner.tape[scanner.roots[2 * this.taken++] + END];
        if (!isSpoiledWord(held.bytes, end)) return this.takeValue(end);
        continue;
      }
      if (this.stop < held.length && held.bytes[this.stop] !== RECORD_SEPARATOR) {
        const distance = held.bytes.subarray(this.stop, held.length).indexOf(RECORD_SEPARATOR);
        this.stop = distance < 0 ? held.length : this.stop + distance;
      }
      const isWhole = this.stop < held.length || this.ended;
      if (this.awaitsFirstSeparator) this.restartAt(this.stop);
      else if (scanner.fault !== undefined) {
        if (this.passFault(isWhole)) continue;
      } else if (this.scanned < this.stop) {
        this.scanPiece();
        continue;
      } else if (scanner.isIdle) this.advanceTo(this.stop);
      if (!isWhole) return undefined;
      if (this.stop === held.length) return this.endFile();
      this.passSeparator();
    }
  }

  lineNumber(): number {
    return this.heldFrom.line - 1 + lineFeedsAhead(this.held.bytes, this.from, this.held.length);
  }

  private scanPiece(): void {
    const { scanner, scanned } = this;
    const count = Math.min(this.stop - scanned, PIECE_BYTES);
    scanner.shift(scanned - this.windowAt, scanner.tapeWords);
    scanner.window.set(this.held.bytes.subarray(scanned, scanned + count));
    scanner.scan(0, count);
    this.windowAt = scanned;
    this.scanned += count;
    this.taken = 0;
  }

  private takeValue(end: number): Value | undefined {
    const value = ownValue(this.held.bytes.subarray(this.from, end), this.heldFrom, this.warning);
    this.advanceTo(end);
    return value;
  }

  /** jq may notice a fault later than the scanner. False if it would not have yet. */
  private passFault(isWhole: boolean): boolean {
    const { from, stop, heldFrom: place } = this;
    if (!isWhole && stop - from > PIECE_BYTES && stop - from < 2 * this.examined) return false;
    this.examined = stop - from;
    const error = findJqParseError(this.held.bytes.subarray(from, stop), {
      line: place.line,
      column: place.column - 1,
    });
    if (error === undefined || error.message.includes(" at EOF")) return false;
    this.options.onSeqWarning?.(error.message + NEEDS_RESYNC);
    this.restartAt(from + error.end);
    return true;
  }

  /** What is left before `stop`, if it is one number or literal. */
  private lastWord(): Value | undefined {
    const { bytes } = this.held;
    const start = skipSpace(bytes, this.from, this.stop);
    if (start === this.stop || endsWord(bytes[start])) return undefined;
    return ownValue(bytes.subarray(start, this.stop), this.heldFrom, this.warning);
  }

  private passSeparator(): void {
    const isCut = this.from < this.stop;
    const isNumber = isCut && asNumber(this.lastWord() ?? null) !== undefined;
    this.restartAt(++this.stop);
    if (isCut) this.warn(isNumber ? TRUNCATED_NUMBER : TRUNCATED, false);
    this.awaitsFirstSeparator = false;
  }

  private endFile(): Value | undefined {
    const { from, stop, heldFrom: place } = this;
    this.ended = false;
    if (from === stop) return undefined;
    const word = this.lastWord();
    const error = findJqParseError(this.held.bytes.subarray(from, stop), {
      line: place.line,
      column: place.column - 1,
    });
    this.restartAt(stop);
    if (word !== undefined && asNumber(word) === undefined) return word;
    if (error !== undefined) this.options.onSeqWarning?.(error.message);
    else this.warn(word === undefined ? TRUNCATED : TRUNCATED_NUMBER, true);
    return undefined;
  }

  private warn(complaint: string, atEnd: boolean): void {
    this.options.onSeqWarning?.(withPlace(complaint, atEnd, this.heldFrom.line, this.heldFrom.column - 1));
  }

  private advanceTo(at: number): void {
    this.heldFrom = placeAfter(this.heldFrom, this.held.bytes.subarray(this.from, at), at - this.from);
    this.from = at;
  }

  private restartAt(at: number): void {
    this.advanceTo(at);
    this.scanner.reset(false);
    this.scanned = this.windowAt = at;
    this.taken = this.examined = 0;
  }
}
