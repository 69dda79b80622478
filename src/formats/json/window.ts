import type { OnInvalidUtf8 } from "../../jq-subset/value/bytes/source.ts";
import { NO_SOURCE, NO_TAPE, Source, Tape } from "../../jq-subset/value/bytes/source.ts";
import { keyAt, SMALL_CONTAINER_BYTES } from "../../jq-subset/value/bytes/span.ts";
import { TrustQuota } from "../../jq-subset/value/bytes/trust-quota.ts";
import { COLON, COMMA, LINE_FEED, OPEN_BRACE, OPEN_BRACKET, QUOTE, SPACE } from "../../text/ascii.ts";
import type { Fault } from "../../tokenizer/faults.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { JsonError } from "../../tokenizer/json-error.ts";
import { MAX_DEPTH, WINDOW_BYTES } from "../../tokenizer/layout.ts";
import { positionOf } from "../../tokenizer/position.ts";
import { SplittingScanner } from "../../tokenizer/splitting-scanner.ts";
import { END, ENTRY_WORDS, INFO, KEY, SIZE_SHIFT, START } from "../../tokenizer/tape.ts";
import { TOO_LARGE } from "../../tokenizer/tape-builder.ts";
import { JQ_LINE_BUFFER } from "../buffers.ts";
import { placeAfter } from "../encodings/invalid-utf8.ts";
import type { Boundary, ReaderOptions, Start } from "../reader.ts";
import { FILE_START, scanUnaided } from "../reader.ts";
import { LongValue } from "./long-value.ts";

/** No root is ready: the window needs more bytes, or has come to damage. */
export const NO_ROOT = -1;

const TRIAL_BYTES = 16384;
const LEAD_BYTES = 64;

/** A JsonError that has not been made yet: capturing a stack costs more than reading a line. */
export interface Damage {
  readonly fault: Pick<Fault, "code" | "reason">;
  readonly position: Position;
}

export function errorOf({ fault, position }: Damage): JsonError {
  return new JsonError(fault.code, fault.reason, position);
}

/** A container that was too large for a root, and whose children are the roots from now on. */
export interface Entered {
  readonly isObject: boolean;
  /** If it is a member. */
  readonly key: string | undefined;
  readonly position: Position;
}

/**
 * The one owner of a scanner's window. It feeds a file through that, and hands out its roots as tape entries. A root
 * that the window's end cuts is moved to the front; one that outgrows the window is gathered outside it. No byte is
 * scanned twice, unless the caller enters a root.
 */
export class ScanWindow {
  /** Where the last root lies. A window's source and tape are good until the next `space`. */
  source = NO_SOURCE;
  tape = NO_TAPE;
  /** Set once all roots before it have been taken. Nothing more is read until `restart`. */
  damage: Damage | undefined;

  private readonly scanner: SplittingScanner;
  private readonly options: ReaderOptions;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly capacity: number;
  private readonly quota: TrustQuota | undefined;
  private reportInvalid: OnInvalidUtf8 = () => {};
  private firstInvalid: Position | undefined;
  /** The root that has outgrown the window, if one has. */
  private long: LongValue | undefined;
  private filled = 0;
  private rootCount = 0;
  private taken = 0;
  /** Added to the scanner's entries to get those of `tape`. */
  private entryBase = 0;
  private ended = false;
  /** Bytes to read before any new ones. */
  private replay: Uint8Array[] = [];
  /** Their buffer. The next long root is gathered in it, always behind what is yet to be read, as fresh memory is slow. */
  private replayed: Uint8Array | undefined;
  /** The places of the window's first byte, and of the source's. */
  private start = FILE_START;
  private sourceStart = FILE_START;
  /** The line that the scanner's own count starts from. */
  private countedFrom = 1;

  constructor(options: ReaderOptions) {
    this.options = options;
    this.scanner = options.borrowScanner?.() ?? new SplittingScanner();
    this.bytes = this.scanner.window;
    this.view = new DataView(this.bytes.buffer, 0, this.bytes.length);
    this.capacity = options.windowBytes ?? WINDOW_BYTES;
    this.quota = options.trusted ? (options.quota ?? new TrustQuota()) : undefined;
    this.begin({ position: FILE_START });
  }

  /** Starts a file. With `isSplitThroughout`, every bracket and every scalar is a root. */
  begin(start: Start, isSplitThroughout = false): void {
    const { onInvalidUtf8, isLossless } = this.options;
    let isReported = false;
    // Values of one file may be decoded while the next is read.
    let first: Position | undefined;
    this.firstInvalid = undefined;
    this.scanner.watchUtf8((at) => {
      first ??= this.positionOfScanned(at);
      this.firstInvalid = first;
    });
    this.reportInvalid = (isEscape) => {
      if (isReported || (isEscape && !isLossless)) return;
      isReported = true;
      onInvalidUtf8?.((isEscape ? this.position() : first) ?? start.position);
    };
    this.restart(start, isSplitThroughout);
  }

  /** Reads on from elsewhere in the same file. */
  restart({ position, isInArray }: Start, isSplitThroughout = false): void {
    this.clear(position);
    this.scanner.reset(false, isSplitThroughout ? MAX_DEPTH + 1 : 0);
    if (this.options.unwrap) this.scanner.unwrapArrays();
    if (isInArray) this.scanner.enter(false);
    this.replay = [];
    this.replayed = undefined;
    this.ended = false;
  }

  private clear(position: Position): void {
    this.retire();
    this.filled = this.rootCount = this.taken = 0;
    this.long = this.damage = undefined;
    this.jumpTo(position);
  }

  /** For an empty window: its first byte will lie here. */
  jumpTo(position: Position): void {
    this.start = position;
    this.countedFrom = position.line;
  }

  get hasInvalidUtf8(): boolean {
    return this.firstInvalid !== undefined;
  }

  get onInvalidUtf8(): OnInvalidUtf8 {
    return this.reportInvalid;
  }

  /** The next root's entry in `tape`, or NO_ROOT. */
  next(): number {
    return this.taken < this.rootCount ? this.entryBase + this.scanner.roots[2 * this.taken++] : this.nextBatch();
  }

  private nextBatch(): number {
    const { scanner } = this;
    while (this.taken === this.rootCount) {
      const { fault } = scanner;
      if (fault !== undefined) this.damage ??= { fault, position: this.positionOfScanned(fault.at) };
      if (this.damage !== undefined) return NO_ROOT;
      const bytes = this.replay.shift();
      if (bytes === undefined) this.replayed = undefined;
      if (bytes !== undefined) {
        const space = this.space();
        space.set(bytes.subarray(0, space.length));
        if (bytes.length > space.length) this.replay.unshift(bytes.subarray(space.length));
        this.commit(Math.min(bytes.length, space.length));
      } else if (this.ended && !scanner.isIdle) {
        this.space();
        scanner.finish(this.filled);
        this.publish();
      } else return NO_ROOT;
    }
    return this.next();
  }

  /** Whether the entry is a lone bracket, and not a value. */
  isBracket(entry: number): boolean {
    return this.tape.words[entry + INFO] >>> SIZE_SHIFT === 0;
  }

  end(): void {
    this.ended = true;
  }

  space(): Uint8Array {
    const { scanner, rootCount, capacity } = this;
    if (this.quota !== undefined) scanner.trustAfter(this.quota.adjust(rootCount, this.filled, this.tape.rescans));
    this.retire();
    if (scanner.isBetweenRoots || scanner.isIdle) this.drop(this.filled, scanner.tapeWords, scanner.lines);
    else if (rootCount > 0) {
      const last = scanner.roots[2 * rootCount - 2];
      this.drop(scanner.tape[last + END], last + ENTRY_WORDS, scanner.roots[2 * rootCount - 1]);
    }
    this.rootCount = this.taken = 0;
    if (this.filled > capacity / 2) {
      this.long = new LongValue(this.start, this.replayed);
      this.replayed = undefined;
      scanner.pruneBelow(SMALL_CONTAINER_BYTES);
      this.spill(this.long);
    }
    const isTrial = this.quota?.isLearning && this.filled < TRIAL_BYTES / 2 && !this.long;
    return this.bytes.subarray(this.filled, isTrial ? Math.min(TRIAL_BYTES, capacity) : capacity);
  }

  commit(count: number): void {
    const from = this.filled;
    this.filled += count;
    const { scan = scanUnaided } = this.options;
    scan(this.scanner, from, this.filled, this.start.offset);
    this.publish();
  }

  private publish(): void {
    const { scanner, long } = this;
    this.rootCount = scanner.rootCount;
    this.entryBase = long?.tapeWords ?? 0;
    if (this.rootCount === 0) {
      if (scanner.fault === undefined && long !== undefined) this.spill(long);
      return;
    }
    this.sourceStart = long?.start ?? this.start;
    if (long === undefined) {
      this.source = new Source(this.bytes, this.reportInvalid, this.view, scanner.kernel);
      this.tape = new Tape(scanner.tape, false, scanner.kernel);
    } else if (this.gather(long)) ({ source: this.source, tape: this.tape } = long.finish(this.reportInvalid));
    this.long = undefined;
    scanner.pruneBelow(0);
  }

  /** Empties a window that holds nothing but a part of one long root. */
  private spill(long: LongValue): void {
    if (this.gather(long)) this.drop(this.filled, this.scanner.tapeWords, this.scanner.lines);
  }

  private gather(long: LongValue): boolean {
    if (long.append(this.scanner, this.filled)) return true;
    this.damage = { fault: { code: "too-large", reason: TOO_LARGE }, position: long.start };
    this.rootCount = this.filled = 0;
    return false;
  }

  private retire(): void {
    const { source, tape } = this;
    const { retention } = this.options;
    if (tape === NO_TAPE) return;
    this.source = NO_SOURCE;
    this.tape = NO_TAPE;
    if (source.bytes === this.bytes) {
      tape.expire();
      if (!retention?.rescue(source, this.filled)) source.expire();
    } else retention?.rescue(NO_SOURCE, source.bytes.length);
  }

  /** Drops the window's first `count` bytes, which hold `words` of tape and end where the scanner's count was `lines`. */
  private drop(count: number, words: number, lines: number): void {
    this.start = this.positionOn(this.countedFrom + lines, count);
    this.countedFrom += this.scanner.lines;
    this.scanner.shift(count, words);
    this.bytes.copyWithin(0, count, this.filled);
    this.filled -= count;
  }

  /** `at` is an offset in the window; a negative one lies in a word, so on the window's first line. */
  private positionOn(line: number, at: number, bytes = this.bytes, start = this.start): Position {
    const column = line === start.line ? start.column + at : at - bytes.lastIndexOf(LINE_FEED, at - 1);
    return { offset: start.offset + at, line, column };
  }

  /** For a place in the token that the scanner has got to. */
  private positionOfScanned(at: number): Position {
    return this.positionOn(this.countedFrom + this.scanner.lines, at);
  }

  // Once `next` has given NO_ROOT.

  /** Whether the root that is being read is a container of over this many bytes. */
  isInContainerOver(bytes: number): boolean {
    return this.long !== undefined && this.long.length > bytes && this.scanner.openRoot !== undefined;
  }

  /** Reads that container again, a child at a time. */
  enter(isMember: boolean): Entered {
    const { long, scanner } = this;
    const open = scanner.openRoot;
    if (long === undefined || open === undefined) throw new Error("no long container is open");
    const { bytes } = long;
    const entry = Int32Array.of(open[KEY] + long.length, open[START] + long.length);
    const start = entry[START];
    const isObject = bytes[start] === OPEN_BRACE;
    const key = isMember ? keyAt(new Source(bytes, this.reportInvalid), entry, 0) : undefined;
    const position = placeAfter(long.start, bytes, start);
    this.replay.unshift(bytes.subarray(start + 1));
    this.replayed = new Uint8Array(bytes.buffer);
    this.clear({ ...position, offset: position.offset + 1, column: position.column + 1 });
    scanner.enter(isObject);
    return { isObject, key, position };
  }

  get isBetweenRoots(): boolean {
    return this.scanner.isBetweenRoots;
  }

  get isInTopArray(): boolean {
    return this.scanner.isInTopArray;
  }

  /** See `Reader.boundary`. */
  boundary(): Boundary | undefined {
    const { scanner } = this;
    if (!scanner.awaitsRoot || this.damage !== undefined || this.long !== undefined || this.replay.length > 0)
      return undefined;
    this.space();
    return { position: this.start, isInArray: scanner.splitDepth > 0 };
  }

  /** As much of the damage's line as the window has, and the column at which that starts. */
  damagedLine({ position }: Damage): { readonly bytes: Uint8Array; readonly column: number } {
    const lineStart = position.offset - position.column + 1 - this.start.offset;
    const from = Math.max(lineStart, 0);
    const rest = this.bytes.subarray(from, this.filled);
    return { bytes: rest.subarray(0, rest.indexOf(LINE_FEED) + 1 || undefined), column: from - lineStart + 1 };
  }

  // About the last root taken.

  /** The file offset of the source's first byte. */
  get origin(): number {
    return this.sourceStart.offset;
  }

  /** The line on which it ends. */
  get lastLine(): number {
    return this.taken === 0
      ? this.countedFrom + this.scanner.lines
      : this.countedFrom + this.scanner.roots[2 * this.taken - 1];
  }

  get lastEntry(): number {
    return this.entryBase + this.scanner.roots[2 * this.taken - 2];
  }

  /** Where it starts; undefined once the window has moved on. */
  position(): Position | undefined {
    if (this.taken === 0 || this.tape === NO_TAPE) return undefined;
    const { bytes } = this.source;
    const [start, end] = [START, END].map((field) => this.tape.words[this.lastEntry + field]);
    const linesInside = positionOf(bytes.subarray(start, end), end - start).line - 1;
    return this.positionOn(this.lastLine - linesInside, start, bytes, this.sourceStart);
  }

  /** See `Reader.lead`. */
  lead(): Uint8Array | undefined {
    if (this.taken === 0 || this.tape === NO_TAPE) return undefined;
    const { bytes } = this.source;
    const [start, end] = [START, END].map((field) => this.tape.words[this.lastEntry + field]);
    const comma = bytes.subarray(0, start).findLastIndex((byte) => byte > SPACE);
    if (bytes[comma] !== COMMA) return undefined;
    const head = bytes.subarray(start, Math.min(end, start + LEAD_BYTES));
    // An object's first key is as far as its neighbours can be expected to be like it.
    const length =
      head[0] === OPEN_BRACE ? head.indexOf(COLON) + 1 || 1 : head[0] === OPEN_BRACKET || head[0] === QUOTE ? 1 : 0;
    return bytes.slice(comma, start + length);
  }

  /** See `Reader.lineNumber`. */
  lineNumber(): number {
    if (this.taken === 0) return this.lastLine - 1;
    const { roots, tape } = this.scanner;
    const end = tape[roots[2 * this.taken - 2] + END];
    const stop = Math.min(this.filled, end + JQ_LINE_BUFFER);
    let at = this.scanner.lines > roots[2 * this.taken - 1] || this.scanner.fault ? end : stop;
    while (at < stop && this.bytes[at] !== LINE_FEED) at++;
    const isUnknown = at === stop && stop < end + JQ_LINE_BUFFER && !this.options.countsLines;
    return this.lastLine - (at < stop || (isUnknown && this.expectsLineFeed(end)) ? 0 : 1);
  }

  /** Soon after `end`, though past the bytes so far. Of a stream, that is expected if it has filled the window. */
  private expectsLineFeed(end: number): boolean {
    const { offset } = this.start;
    return (
      this.options.hasLineFeed?.(offset + this.filled, offset + end + JQ_LINE_BUFFER) ?? this.filled === this.capacity
    );
  }

  /** How many of the source's bytes have been filled. */
  get sourceLength(): number {
    return this.source.bytes === this.bytes ? this.filled : this.source.bytes.length;
  }
}
