import { NO_SOURCE, NO_TAPE, NO_WORDS, Source, Tape } from "../../jq-subset/value/bytes/source.ts";
import { SMALL_CONTAINER_BYTES } from "../../jq-subset/value/bytes/span.ts";
import { TrustQuota } from "../../jq-subset/value/bytes/trust-quota.ts";
import { LINE_FEED } from "../../text/ascii.ts";
import { JsonError, type Position } from "../../tokenizer/json-error.ts";
import { WINDOW_BYTES } from "../../tokenizer/layout.ts";
import { Scanner } from "../../tokenizer/scanner.ts";
import { END, ENTRY_WORDS, START } from "../../tokenizer/tape.ts";
import { TOO_LARGE } from "../../tokenizer/tape-builder.ts";
import { LongValue } from "./long-value.ts";

export interface RootReaderOptions {
  readonly trusted?: boolean | undefined;
  /** Told once for each file that a string with invalid UTF-8 has been decoded, and where the file's first lies. */
  readonly onInvalidUtf8?: ((place: Position) => void) | undefined;
  /** To reuse one; it must not be in use. */
  readonly scanner?: Scanner | undefined;
  /** To carry on from what another reader has learnt, for the same query. */
  readonly quota?: TrustQuota | undefined;
}

/** No root is ready: the reader needs more bytes. */
export const NO_ROOT = -1;

export const FILE_START: Position = { offset: 0, line: 1, column: 1 };
const TRIAL_BYTES = 16384;
/** jq reads a line this many bytes at a time, so it has seen the line's end only if that is near. */
export const JQ_LINE_BUFFER = 4096;

/**
 * Feeds a file through the scanner's window, and hands out its roots as tape entries. A root that the window's end
 * cuts is moved to the front; one that outgrows the window is gathered outside it. No byte is scanned twice, unless
 * the caller rewinds.
 */
export class RootReader {
  /** Where the last root lies. A window's source and tape are good until the next `space`. */
  source = NO_SOURCE;
  tape = NO_TAPE;
  /** Called before the window is overwritten, if values of it may still be in use. True if it moved the source. */
  rescue: ((window: Source, length: number) => boolean) | undefined;
  /** Asked of a container that outgrows the window, given its KEY and START. If false, its START will be negative. */
  wants: ((openRoot: Int32Array) => boolean) | undefined;
  /** Asked when no root is ready. True if it has fed this reader bytes that were waiting, or ended its file. */
  pull: (() => boolean) | undefined;
  /** The file's size, if known. */
  fileBytes: number | undefined;
  /** The root that has outgrown the window, if one has. */
  long: LongValue | undefined;

  readonly scanner: Scanner;
  private readonly window: Uint8Array;
  private readonly view: DataView;
  private readonly quota: TrustQuota | undefined;
  private readonly onInvalidUtf8: RootReaderOptions["onInvalidUtf8"];
  private reportInvalid: (() => void) | undefined;
  private filled = 0;
  private rootCount = 0;
  private taken = 0;
  /** Added to the scanner's entries to get those of `tape`. */
  private entryBase = 0;
  private discarding = false;
  private ended = false;
  private failure: JsonError | undefined;
  /** Bytes to read before any new ones. */
  private replay: Uint8Array[] = [];
  /** The place of the window's first byte. */
  private start = FILE_START;
  /** The line that the scanner's own count starts from. */
  private countedFrom = 1;

  constructor({ trusted, onInvalidUtf8, scanner = new Scanner(), quota = new TrustQuota() }: RootReaderOptions) {
    this.scanner = scanner;
    this.window = scanner.window;
    this.view = new DataView(this.window.buffer, 0, this.window.length);
    this.quota = trusted ? quota : undefined;
    this.onInvalidUtf8 = onInvalidUtf8;
    this.restart(0);
  }

  /** Whether the bytes so far end between two top-level values. */
  get isIdle(): boolean {
    return this.scanner.isIdle;
  }

  /** Starts a file, or a part of one that begins at `start`. `split` is as for `Scanner.reset`. */
  restart(split: number, start = FILE_START): void {
    this.reset(split, start);
    this.replay = [];
    this.ended = false;
    let first: Position | undefined;
    let reported = false;
    this.scanner.watchUtf8((at) => {
      first ??= this.positionAt(at);
    });
    this.reportInvalid = () => {
      if (!reported) this.onInvalidUtf8?.(first ?? start);
      reported = true;
    };
  }

  private reset(split: number, start: Position): void {
    this.retire();
    this.scanner.reset(false, split);
    this.filled = this.rootCount = this.taken = 0;
    this.long = this.failure = undefined;
    this.discarding = false;
    this.start = start;
    this.countedFrom = start.line;
  }

  /** Reads the long root again from its start, with another split depth. */
  rewindLong(long: LongValue, split: number): void {
    this.replay.unshift(long.bytes);
    this.reset(split, long.start);
  }

  /** Reads all that follows the last root taken again, as the start of a top-level value. */
  rewindRest(split: number): void {
    const end = this.scanner.tape[this.scanner.roots[2 * this.taken - 2] + END];
    this.replay.unshift(this.window.slice(end, this.filled));
    this.reset(split, this.positionAt(end));
  }

  /** The next root's entry in `tape`, or NO_ROOT. */
  next(): number {
    return this.taken < this.rootCount ? this.entryBase + this.scanner.roots[2 * this.taken++] : this.nextBatch();
  }

  private nextBatch(): number {
    while (this.taken === this.rootCount) {
      const { fault } = this.scanner;
      if (fault !== undefined) this.failure ??= new JsonError(fault.code, fault.reason, this.positionAt(fault.at));
      if (this.failure !== undefined) throw this.failure;
      const bytes = this.replay.shift();
      if (bytes !== undefined) {
        const space = this.space();
        space.set(bytes.subarray(0, space.length));
        if (bytes.length > space.length) this.replay.unshift(bytes.subarray(space.length));
        this.commit(Math.min(bytes.length, space.length));
      } else if (this.ended && !this.scanner.isIdle) {
        this.space();
        this.scanner.finish(this.filled);
        this.publish();
      } else if (!this.pull?.()) return NO_ROOT;
    }
    return this.next();
  }

  end(): void {
    this.ended = true;
  }

  space(): Uint8Array {
    const { scanner, rootCount } = this;
    if (this.quota !== undefined) scanner.trustAfter(this.quota.adjust(rootCount, this.filled, this.tape.rescans));
    this.retire();
    if (scanner.isIdle) this.drop(this.filled, scanner.tapeWords, scanner.lines);
    else if (rootCount > 0) {
      const last = scanner.roots[2 * rootCount - 2];
      this.drop(scanner.tape[last + END], last + ENTRY_WORDS, scanner.roots[2 * rootCount - 1]);
    }
    this.rootCount = this.taken = 0;
    if (this.filled > WINDOW_BYTES / 2) this.outgrow();
    const isTrial = this.quota?.isLearning && this.filled < TRIAL_BYTES / 2 && !this.long && !this.discarding;
    return this.window.subarray(this.filled, isTrial ? TRIAL_BYTES : WINDOW_BYTES);
  }

  commit(count: number): void {
    const from = this.filled;
    this.filled += count;
    this.scanner.scan(from, this.filled);
    this.publish();
  }

  private publish(): void {
    const { scanner, long } = this;
    this.rootCount = scanner.rootCount;
    this.entryBase = long?.tapeWords ?? 0;
    if (this.rootCount === 0) {
      if (scanner.fault === undefined && (long !== undefined || this.discarding)) this.spill();
      return;
    }
    if (long === undefined) {
      this.source = new Source(this.window, this.reportInvalid, this.view);
      this.tape = new Tape(scanner.tape);
    } else if (this.gather(long)) ({ source: this.source, tape: this.tape } = long.finish(this.reportInvalid));
    this.long = undefined;
    this.discarding = false;
    scanner.pruneBelow(0);
  }

  private outgrow(): void {
    const { openRoot } = this.scanner;
    this.discarding = openRoot !== undefined && this.wants?.(openRoot) === false;
    if (!this.discarding) this.long = new LongValue(this.start, this.fileBytes && this.fileBytes - this.start.offset);
    this.scanner.pruneBelow(SMALL_CONTAINER_BYTES);
    this.spill();
  }

  /** Empties a window that holds nothing but a part of one long root. */
  private spill(): void {
    if (this.long === undefined || this.gather(this.long)) {
      this.drop(this.filled, this.scanner.tapeWords, this.scanner.lines);
    }
  }

  private gather(long: LongValue): boolean {
    if (long.append(this.scanner, this.filled)) return true;
    this.failure = new JsonError("too-large", TOO_LARGE, long.start);
    this.rootCount = this.filled = 0;
    return false;
  }

  private retire(): void {
    const { source, tape } = this;
    if (tape === NO_TAPE) return;
    this.source = NO_SOURCE;
    this.tape = NO_TAPE;
    if (source.bytes === this.window) {
      tape.words = NO_WORDS;
      tape.crowded = undefined;
      if (!this.rescue?.(source, this.filled)) source.expire();
    } else this.rescue?.(NO_SOURCE, source.bytes.length);
  }

  /** Drops the window's first `bytes`, which hold `words` of tape and end where the scanner's count was `lines`. */
  private drop(bytes: number, words: number, lines: number): void {
    const { offset, line, column } = this.start;
    const newLine = this.countedFrom + lines;
    const newColumn = newLine === line ? column + bytes : bytes - this.window.lastIndexOf(LINE_FEED, bytes - 1);
    this.start = { offset: offset + bytes, line: newLine, column: newColumn };
    this.countedFrom += this.scanner.lines;
    this.scanner.shift(bytes, words);
    this.window.copyWithin(0, bytes, this.filled);
    this.filled -= bytes;
  }

  /** `at` is an offset in the window; a negative one lies in a word, so on the window's first line. */
  private positionAt(at: number): Position {
    let { line } = this.start;
    let column = this.start.column + at;
    for (let next = 0; next < at; next++) {
      if (this.window[next] !== LINE_FEED) continue;
      line++;
      column = at - next;
    }
    return { offset: this.start.offset + at, line, column };
  }

  /** Where the last root taken starts, or where the window does if that is later. */
  position(): Position {
    return this.positionAt(
      this.taken > 0 ? Math.max(this.scanner.tape[this.scanner.roots[2 * this.taken - 2] + START], 0) : 0,
    );
  }

  /** The line feeds read so far, with those before the start. */
  get lineFeeds(): number {
    return this.countedFrom - 1 + this.scanner.lines;
  }

  /** See `Reader.lineNumber`. */
  lineNumber(): number {
    if (this.taken === 0) return this.lineFeeds;
    const { roots, tape } = this.scanner;
    const end = tape[roots[2 * this.taken - 2] + END];
    const rest = this.window.subarray(end, Math.min(this.filled, end + JQ_LINE_BUFFER));
    const lineEnds = rest.includes(LINE_FEED) || end + rest.length === WINDOW_BYTES;
    return this.countedFrom + roots[2 * this.taken - 1] - (lineEnds ? 0 : 1);
  }
}
