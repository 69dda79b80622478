// Reads JSON among lines that are not. Each byte is scanned once; only at damage does reading go back, to the line after
// the one on which the bad record starts.

import type { Place } from "../../jq-subset/value/huge/kept-children.ts";
import type { Shelf } from "../../jq-subset/value/huge/spool.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { LazyContainer } from "../../jq-subset/value/value.ts";
import { CARRIAGE_RETURN, CLOSE_BRACKET, COMMA, LINE_FEED, SPACE, TAB } from "../../text/ascii.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { WINDOW_BYTES } from "../../tokenizer/layout.ts";
import { END } from "../../tokenizer/tape.ts";
import { JQ_LINE_BUFFER } from "../buffers.ts";
import { PrefixBlanker } from "../prefixes.ts";
import type { Boundary, Reader, ReaderOptions, Start } from "../reader.ts";
import { Backlog } from "./backlog.ts";
import { DoomedLines } from "./doomed-lines.ts";
import type { BadStart } from "./dropping.ts";
import { Dropping } from "./dropping.ts";
import { Records } from "./records.ts";
import { paddingAt, skipBlanks, verdictOn } from "./verdicts.ts";
import type { Damage, ScanWindow } from "./window.ts";
import { NO_ROOT } from "./window.ts";

/** After damage the window is fed as much as was sound before it, but at least this; and then more each time. */
const FIRST_STRIDE = 256;
/** Of the white space before a bad record on its line, no more than this is held and reported with it. */
const MAX_LEAD_BYTES = 4096;

export class TolerantReader implements Reader {
  private readonly options: ReaderOptions;
  private readonly records: Records;
  private readonly window: ScanWindow;
  private readonly backlog: Backlog;
  private doomed: DoomedLines;
  private blanker: PrefixBlanker | undefined;
  /** How far the window has been fed, and how much it gets next. */
  private fed = 0;
  private stride = WINDOW_BYTES;
  private hasEndedWindow = false;
  /** The end of the last record that was kept, or of what was last dropped. */
  private settled = 0;
  /** The end of the last root, or where the window last started; and the line there. */
  private after = 0;
  private afterLine = 1;
  private resumedAt = 0;
  /** Whether a comma here shows an array: it follows a root, or a bad line that seemed to end one. */
  private mayTakeComma = false;
  /** The line on which the array that is being unwrapped opened. */
  private arrayLine = 0;
  /** A record that ends at or before this is kept. */
  private cleared = 0;
  /** A whole record that waits for the bytes after it. */
  private pending: Value | undefined;
  /** Where the record that is being read starts, if it is huge. */
  private huge: BadStart | undefined;
  private dropping: Dropping | undefined;

  constructor(options: ReaderOptions) {
    this.options = options;
    // A skip on trust would miss the damage.
    this.records = new Records({ ...options, trusted: false }, () => false);
    this.window = this.records.window;
    this.backlog = new Backlog(options.huge, options.windowBytes);
    this.doomed = new DoomedLines(!options.unwrap);
  }

  get isInArray(): boolean {
    return this.records.isInArray;
  }

  get hasInvalidUtf8(): boolean {
    return this.window.hasInvalidUtf8;
  }

  get heldBytes(): number {
    return this.huge === undefined ? 0 : this.backlog.spooledBytes;
  }

  get hasLeftArray(): boolean {
    return this.records.hasLeftArray;
  }

  begin(start: Start): void {
    this.records.begin(start);
    this.backlog.close();
    this.backlog.file = undefined;
    this.doomed = new DoomedLines(!this.options.unwrap);
    this.blanker = this.options.stripPrefix ? new PrefixBlanker() : undefined;
    this.pending = this.huge = this.dropping = undefined;
    this.hasEndedWindow = false;
    this.arrayLine = 0;
    this.jumpTo(start.position);
    this.mayTakeComma = false;
  }

  jumpTo(position: Position): void {
    this.records.jumpTo(position);
    this.backlog.jumpTo(position);
    this.fed = this.settled = this.after = this.resumedAt = this.cleared = position.offset;
    this.afterLine = position.line;
  }

  backedBy(file: Shelf): void {
    this.records.backedBy(file);
    this.backlog.file = file;
  }

  storedBytes(): Place["file"] {
    return this.records.storedBytes;
  }

  space(): Uint8Array {
    this.tidy();
    return this.backlog.space();
  }

  commit(count: number): void {
    this.backlog.commit(count);
  }

  end(): void {
    this.backlog.finish();
  }

  next(): Value | undefined {
    const { backlog } = this;
    for (;;) {
      const record = this.dropping === undefined ? (this.pending ?? this.read()) : undefined;
      if (record !== undefined) {
        const isKept = this.judge(record);
        if (isKept) return record;
        if (isKept === false) continue;
      } else if (this.dropping === undefined ? this.whenDry() : this.drop(this.dropping)) continue;
      this.tidy();
      if (!backlog.reread()) return undefined;
    }
  }

  /** The next whole record in the window. */
  private read(): Value | undefined {
    const { records, window } = this;
    const { open } = records;
    if (open !== undefined) {
      let root = open;
      while (root.parent !== undefined) root = root.parent;
      while (records.open !== undefined) if (!records.pump()) return undefined;
      return root;
    }
    for (let entry = window.next(); entry !== NO_ROOT; entry = window.next()) {
      const record = records.recordAt(entry);
      if (record !== undefined) return record;
      this.passRoot(this.rootEnd);
      if (records.isInArray) this.arrayLine = this.afterLine;
      else this.settled = this.after;
    }
    return undefined;
  }

  private get rootEnd(): number {
    const { window } = this;
    return window.origin + window.tape.words[window.lastEntry + END];
  }

  private passRoot(end: number): void {
    this.mayTakeComma = true;
    this.after = end;
    this.afterLine = this.window.lastLine;
  }

  /** Whether the record is kept; undefined if that takes more bytes. */
  private judge(record: Value): boolean | undefined {
    const { backlog, window, records, rootEnd: offset } = this;
    if (backlog.at(offset) !== LINE_FEED && offset > this.cleared) {
      const unwraps = this.options.unwrap === true;
      const verdict = verdictOn(backlog, {
        offset,
        line: window.lastLine,
        isContainer: record instanceof LazyContainer,
        isInArray: records.isInArray,
        unwraps,
      });
      this.pending = verdict === "unknown" ? record : undefined;
      if (verdict === "unknown") return undefined;
      if (typeof verdict !== "number") {
        this.fail(this.huge ?? this.recordStart(), verdict, false);
        return false;
      }
      this.cleared = verdict;
    }
    this.passRoot(offset);
    this.settled = offset;
    this.pending = this.huge = undefined;
    return true;
  }

  /** Deals with a window that has no root. False if that takes more bytes. */
  private whenDry(): boolean {
    const { window, records } = this;
    if (window.damage !== undefined) return this.recover(window.damage);
    if (!window.isBetweenRoots && this.huge === undefined && this.doomed.reach(this.afterLine)) {
      const start = this.recordStart();
      const damage = window.lastLine > start.position.line ? this.doomed.get(start.position.line) : undefined;
      if (damage !== undefined) return this.fail(start, damage, false, false);
    }
    if (records.open !== undefined || records.hugeRecord() === undefined) return this.feed();
    this.huge = this.recordStart();
    return true;
  }

  private feed(): boolean {
    const { backlog, window, fed } = this;
    if (fed === backlog.end) {
      if (!backlog.isWhole || this.hasEndedWindow) return false;
      this.hasEndedWindow = true;
      window.end();
      return true;
    }
    const space = window.space();
    let part = backlog.part(fed, fed + Math.min(space.length, this.stride));
    if (this.doomed.reach(this.afterLine)) part = part.subarray(0, part.indexOf(LINE_FEED) + 1 || undefined);
    space.set(part);
    const isAllThere = fed + part.length === backlog.end;
    const count =
      this.blanker?.blank(
        space,
        0,
        part.length,
        (isAllThere && backlog.isWhole) || (part.length === space.length && part.indexOf(LINE_FEED) < 0),
      ) ?? part.length;
    this.stride = Math.min(this.stride * 4, WINDOW_BYTES);
    this.fed += count;
    if (count > 0) window.commit(count);
    return count > 0 || !isAllThere;
  }

  /** Where the record after the last root starts. */
  private recordStart(): BadStart {
    const { backlog, settled } = this;
    const { isInArray } = this.records;
    let line = this.afterLine;
    let offset = this.after;
    let mayPassComma = isInArray;
    for (let byte = backlog.at(offset); byte !== undefined; byte = backlog.at(++offset)) {
      if (byte === LINE_FEED) line++;
      else if (byte === COMMA && mayPassComma && offset !== this.window.damage?.position.offset) mayPassComma = false;
      else if (byte !== SPACE && byte !== TAB && byte !== CARRIAGE_RETURN) break;
    }
    const column = backlog.columnAt(offset);
    const from = Math.max(offset - column + 1, settled, offset - MAX_LEAD_BYTES);
    const startsLine = from === offset - column + 1 && skipBlanks(backlog, from) === offset;
    const position = { offset: from, line, column: column - (offset - from) };
    return { position, offset, first: backlog.at(offset), indent: isInArray && startsLine ? column - 1 : undefined };
  }

  /** False if the file has ended, with nothing lost. */
  private recover(damage: Damage): boolean {
    const { backlog, records } = this;
    const start = this.huge ?? this.recordStart();
    const { position } = damage;
    if (this.huge === undefined && start.offset === position.offset) {
      if (start.first === undefined) return false;
      let offset = position.offset;
      for (let padding = 1; padding > 0; offset += padding) padding = paddingAt(backlog, offset);
      const isComma = start.first === COMMA && this.options.unwrap === true && (records.isInArray || this.mayTakeComma);
      if (offset > position.offset || isComma) {
        const distance = isComma ? 1 : offset - position.offset;
        this.settled = position.offset + distance;
        return this.resume(
          { ...position, offset: this.settled, column: position.column + distance },
          records.isInArray || isComma,
        );
      }
      // A comma too many or too few lies before this, and it may be sound itself.
      if (records.isInArray && position.offset > this.resumedAt) return this.resume(position, true);
    }
    return this.fail(start, damage, this.window.isInTopArray);
  }

  private fail(start: BadStart, damage: Damage, isInTopArray: boolean, mayDoom = true): true {
    const { backlog } = this;
    if (mayDoom && damage.position.line > start.position.line + 1) {
      this.doomed.find(backlog.pieces(start.position.offset, damage.position.offset), start.position, damage);
    }
    backlog.rewind(start.position);
    this.huge = undefined;
    this.records.open?.abandon();
    this.dropping = new Dropping(backlog, start, damage, this.records.isInArray, isInTopArray, this.options);
    return true;
  }

  /** False if that takes more bytes. */
  private drop(dropping: Dropping): boolean {
    if (!dropping.advance() || dropping.resume === undefined) return false;
    const { lastByte, resume } = dropping;
    // A bad line may have held the end of its array, or all of it.
    const staysOpen = this.arrayLine < dropping.start.position.line ? lastByte !== CLOSE_BRACKET : lastByte === COMMA;
    this.dropping = undefined;
    this.settled = resume.offset;
    const { isInArray } = this.records;
    this.resume(resume, isInArray && staysOpen);
    this.mayTakeComma = isInArray;
    return true;
  }

  private resume(position: Position, isInArray: boolean): true {
    if (isInArray !== this.records.isInArray) this.records.hasLeftArray = true;
    this.records.restart({ position, isInArray });
    this.stride = Math.max(this.after - this.resumedAt, FIRST_STRIDE);
    this.fed = this.after = this.resumedAt = position.offset;
    this.afterLine = position.line;
    this.mayTakeComma = false;
    this.cleared = 0;
    this.hasEndedWindow = false;
    if (this.blanker !== undefined) this.blanker.isAtLineStart = position.column === 1;
    return true;
  }

  /** Lets go of the bytes that reading can no longer go back to. */
  private tidy(): void {
    const { backlog, dropping, huge } = this;
    if (dropping !== undefined) backlog.dropTo(dropping.reported);
    else if (huge !== undefined)
      backlog.shelve(huge.position.offset, this.pending === undefined ? this.fed : this.rootEnd);
    else {
      if (this.pending === undefined && this.window.isBetweenRoots) {
        const { position } = this.recordStart();
        if (position.offset > this.after && position.offset <= this.fed) {
          this.settled = this.after = position.offset;
          this.afterLine = position.line;
        }
      }
      backlog.dropTo(this.settled);
    }
  }

  lineNumber(): number {
    const { backlog, after } = this;
    const lineEnds = after >= backlog.origin && backlog.part(after, after + JQ_LINE_BUFFER).includes(LINE_FEED);
    const isUnknown = !lineEnds && backlog.end < after + JQ_LINE_BUFFER && !this.options.countsLines;
    return (
      this.afterLine - (lineEnds || (isUnknown && this.options.hasLineFeed?.(after, after + JQ_LINE_BUFFER)) ? 0 : 1)
    );
  }

  lastLine(): number {
    return this.afterLine;
  }

  position(): Position | undefined {
    return this.records.position();
  }

  place(): Place {
    return this.records.place();
  }

  boundary(): Boundary | undefined {
    const isClear = this.pending === undefined && this.dropping === undefined && this.huge === undefined;
    return isClear && this.fed === this.backlog.end ? this.window.boundary() : undefined;
  }

  close(): void {
    this.records.close();
    this.backlog.dispose();
  }
}
