import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { COLON, DELETE, LINE_FEED, OPEN_BRACE, QUOTE, SPACE } from "../../text/ascii.ts";
import { decodeAscii } from "../../text/utf8.ts";
import { scanBatch } from "../../tokenizer/buffer-scan.ts";
import type { Fault } from "../../tokenizer/faults.ts";
import { JsonError, type Position } from "../../tokenizer/json-error.ts";
import { WINDOW_BYTES } from "../../tokenizer/layout.ts";
import type { Scanner } from "../../tokenizer/scanner.ts";
import { END } from "../../tokenizer/tape.ts";
import { endsWord, wordFlags } from "../../tokenizer/words.ts";
import { PrefixStripper } from "../lines/strip-prefix.ts";
import type { InvalidLine } from "../options.ts";
import { type ByteFilter, contentsOf, dropFront } from "../stages.ts";
import { type Damage, findDoomedLines } from "./doomed-lines.ts";

/** How far into a line `isPlainlyText` looks. */
const GLANCE_BYTES = 80;
const NOT_ENDED = -1;

/**
 * Passes whole, valid records on, and spaces in place of each line on which a bad one starts. Offsets in this class
 * count from the front of `text`.
 */
export class InvalidLineSkipper implements ByteFilter {
  private readonly sink: ByteFilter;
  private readonly scanner: Scanner;
  private readonly onInvalidLine: (line: InvalidLine) => void;
  private readonly stripper: PrefixStripper | undefined;
  /** The same bytes twice: as in the file, and with prefixes and bad lines blanked. */
  private readonly original = new ByteWriter();
  private readonly text = new ByteWriter();
  private readonly doomed = new Map<number, Damage>();
  /** The last line that `doomed` can name. */
  private doomedThrough = 0;
  /** The file offset of the front of `text`. */
  private origin: number;
  /** Bytes before `passed` have gone to the sink, and those before `settled` may go. */
  private passed = 0;
  private settled = 0;
  /** The line that `settled` lies on. */
  private firstLine: number;
  private firstLineStart = 0;
  /** The next line to scan. */
  private line: number;
  private lineStart = 0;
  private searched = 0;
  private windowFilled = 0;
  /** Where the first record that ended on the last line scanned did so, or NOT_ENDED. */
  private recordEnd = NOT_ENDED;

  constructor(
    sink: ByteFilter,
    start: Position,
    scanner: Scanner,
    stripPrefix: boolean,
    onInvalidLine: (line: InvalidLine) => void,
  ) {
    this.sink = sink;
    this.scanner = scanner;
    this.onInvalidLine = onInvalidLine;
    this.origin = start.offset;
    this.line = this.firstLine = start.line;
    this.stripper = stripPrefix
      ? new PrefixStripper({ write: (bytes) => this.text.append(bytes), end() {} })
      : undefined;
    scanner.reset(false);
  }

  write(chunk: Uint8Array): void {
    this.compact();
    this.original.append(chunk);
    if (this.stripper === undefined) this.text.append(chunk);
    else this.stripper.write(chunk);
    this.sift(false);
  }

  end(): void {
    this.stripper?.end();
    this.sift(true);
    this.sink.end();
  }

  /** Not at the end of `write`, because the lines reported there are views of `original`. */
  private compact(): void {
    const count = this.firstLineStart;
    dropFront(this.original, count);
    dropFront(this.text, count);
    this.origin += count;
    this.passed -= count;
    this.settled -= count;
    this.lineStart -= count;
    this.searched -= count;
    this.firstLineStart = 0;
  }

  private sift(isLast: boolean): void {
    const bytes = contentsOf(this.text);
    while (this.settled < bytes.length) {
      const lineFeed = bytes.indexOf(LINE_FEED, this.searched);
      this.searched = lineFeed < 0 ? bytes.length : lineFeed + 1;
      if (lineFeed < 0 && !isLast) break;
      this.judgeLine(bytes, this.searched, lineFeed < 0);
    }
    this.sink.write(bytes.subarray(this.passed, this.settled));
    this.passed = this.settled;
  }

  private judgeLine(bytes: Uint8Array, end: number, isLast: boolean): void {
    const { scanner, line, lineStart } = this;
    const isFirst = line === this.firstLine;
    if (isFirst && isPlainlyText(bytes, lineStart, end)) {
      this.reject(bytes, undefined);
      return;
    }
    const damage = this.scanLine(bytes, end, isLast);
    if (damage !== undefined) {
      if (!isFirst) this.lookAhead(bytes, damage);
      this.reject(bytes, damage);
    } else if (scanner.isIdle) this.resumeAt(end, line + 1);
    else if (isFirst && this.doomed.has(line)) this.reject(bytes, this.doomed.get(line));
    else {
      if (!isFirst && this.recordEnd !== NOT_ENDED) {
        // As in `}{`: the record that ends here does not answer for the one that starts.
        this.settled = this.recordEnd;
        this.firstLine = line;
        this.firstLineStart = lineStart;
      }
      this.line++;
      this.lineStart = end;
    }
  }

  private scanLine(bytes: Uint8Array, end: number, isLast: boolean): Damage | undefined {
    const { scanner, line, lineStart } = this;
    this.recordEnd = NOT_ENDED;
    let at = lineStart;
    do {
      if (this.windowFilled === WINDOW_BYTES) {
        scanner.shift(WINDOW_BYTES, scanner.tapeWords);
        this.windowFilled = 0;
      }
      const { rootCount } = scanner;
      const from = this.windowFilled;
      const windowStart = at - from;
      const count = Math.min(end - at, WINDOW_BYTES - from);
      scanner.window.set(bytes.subarray(at, at + count), from);
      this.windowFilled += count;
      at += count;
      scanner.scan(from, this.windowFilled);
      if (isLast && at === end) scanner.finish(this.windowFilled);
      const { fault } = scanner;
      if (fault !== undefined) {
        const column = windowStart + fault.at - lineStart + 1;
        return {
          code: fault.code,
          reason: fault.reason,
          place: { offset: this.origin + lineStart + column - 1, line, column },
        };
      }
      if (this.recordEnd === NOT_ENDED && scanner.rootCount > rootCount) {
        this.recordEnd = windowStart + scanner.tape[scanner.roots[2 * rootCount] + END];
      }
    } while (at < end);
    return undefined;
  }

  private lookAhead(bytes: Uint8Array, damage: Damage): void {
    const second = bytes.indexOf(LINE_FEED, this.settled) + 1;
    const start = { offset: this.origin + second, line: this.firstLine + 1, column: 1 };
    findDoomedLines(bytes.subarray(second, damage.place.offset - this.origin), start, damage, this.doomed);
    this.doomedThrough = Math.max(this.doomedThrough, damage.place.line);
  }

  /** Drops the first line. Without `damage`, the line itself shows what is wrong. */
  private reject(bytes: Uint8Array, damage: Damage | undefined): void {
    const { firstLine, firstLineStart, settled } = this;
    const lineFeed = bytes.indexOf(LINE_FEED, settled);
    const end = lineFeed < 0 ? bytes.length : lineFeed + 1;
    const position = { offset: this.origin + firstLineStart, line: firstLine, column: 1 };
    this.onInvalidLine(new SkippedLine(this.original.bytes.subarray(firstLineStart, end), position, damage));
    bytes.fill(SPACE, settled, lineFeed < 0 ? end : lineFeed);
    this.scanner.reset(false);
    this.windowFilled = 0;
    this.resumeAt(end, firstLine + 1);
  }

  private resumeAt(at: number, line: number): void {
    this.settled = this.firstLineStart = this.lineStart = this.searched = at;
    this.firstLine = this.line = line;
    if (line > this.doomedThrough && this.doomed.size > 0) this.doomed.clear();
  }
}

class SkippedLine implements InvalidLine {
  readonly bytes: Uint8Array;
  readonly position: Position;
  private readonly damage: Damage | undefined;

  constructor(bytes: Uint8Array, position: Position, damage: Damage | undefined) {
    this.bytes = bytes;
    this.position = position;
    this.damage = damage;
  }

  get error(): JsonError {
    const { bytes, position, damage } = this;
    if (damage !== undefined) return new JsonError(damage.code, damage.reason, damage.place);
    // The line is plainly text, so it had no prefix to strip, and the fault lies in its first bytes.
    const { code, reason, at } = scanBatch(bytes, 0, bytes.length, {}).fault as Fault;
    return new JsonError(code, reason, { offset: position.offset + at, line: position.line, column: at + 1 });
  }
}

/**
 * True only if the line has a colon, or a word that is no value, before any string or object. The scanner would say
 * so too, but putting a name to a fault costs as much as reading many records.
 */
function isPlainlyText(bytes: Uint8Array, start: number, end: number): boolean {
  const stop = Math.min(end, start + GLANCE_BYTES);
  for (let at = start; at < stop; ) {
    const from = at;
    for (; at < stop && !endsWord(bytes[at]); at++) if (bytes[at] >= DELETE) return true;
    if (at === stop) return false;
    if (at > from && wordFlags(decodeAscii(bytes, from, at), false) === undefined) return true;
    const byte = bytes[at++];
    if (byte === COLON) return true;
    if (byte === QUOTE || byte === OPEN_BRACE) return false;
  }
  return false;
}
