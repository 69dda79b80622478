import { CLOSE_BRACE, CLOSE_BRACKET, LINE_FEED, OPEN_BRACE, OPEN_BRACKET, SPACE } from "../../text/ascii.ts";
import type { JsonError, Position } from "../../tokenizer/json-error.ts";
import type { Advice, InputSettings, InvalidLine, ReaderOptions } from "../reader.ts";
import { adviceOn } from "./advice.ts";
import type { Backlog } from "./backlog.ts";
import { isResumption, MAX_BLANKS, skipBlanks } from "./verdicts.ts";
import type { Damage } from "./window.ts";
import { errorOf } from "./window.ts";

/** A longer line is reported in parts. */
const PART_BYTES = 1 << 20;

/** A record that is not kept. */
export interface BadStart {
  /** Where what is dropped starts: at the start of the record's line, or after the last record that was kept on it. */
  readonly position: Position;
  /** The offset of the record's first byte, and that byte. */
  readonly offset: number;
  readonly first: number | undefined;
  /** For an element that starts its line, the white space before it. */
  readonly indent: number | undefined;
}

/** Passes over a bad record's first line, up to where a record can start. */
export class Dropping {
  /** All before this has been reported. */
  reported: number;
  /** The last byte of the first line that is not white space. */
  lastByte: number | undefined;
  /** Set when it is done. */
  resume: Position | undefined;
  private readonly backlog: Backlog;
  readonly start: BadStart;
  private readonly damage: Damage;
  private readonly options: ReaderOptions;
  private readonly isInTopArray: boolean;
  /** A record may start at a `{` from here on. */
  private readonly resumesFrom: number;
  private position: Position;
  private searched: number;
  private isAtNextLine = false;

  constructor(
    backlog: Backlog,
    start: BadStart,
    damage: Damage,
    isInArray: boolean,
    isInTopArray: boolean,
    options: ReaderOptions,
  ) {
    this.backlog = backlog;
    this.start = start;
    this.damage = damage;
    this.options = options;
    this.isInTopArray = isInTopArray;
    this.position = start.position;
    this.reported = this.searched = start.position.offset;
    const isOnFirstLine = damage.position.line === start.position.line && !isInArray;
    this.resumesFrom = isOnFirstLine ? Math.max(start.offset + 1, damage.position.offset) : Number.POSITIVE_INFINITY;
  }

  /** False if it needs more bytes. */
  advance(): boolean {
    while (this.resume === undefined) if (!(this.isAtNextLine ? this.judgeNextLine() : this.dropLine())) return false;
    return true;
  }

  private dropLine(): boolean {
    const { backlog, start } = this;
    const { bytes, origin, isWhole } = backlog;
    const end = isWhole ? backlog.end : backlog.end - Number(backlog.at(backlog.end - 1) === OPEN_BRACE);
    const isFirstLine = this.position === start.position;
    let at = this.searched;
    for (; at < end && bytes[at - origin] !== LINE_FEED; at++) {
      const byte = bytes[at - origin];
      if (
        byte === OPEN_BRACE &&
        at >= this.resumesFrom &&
        isResumption(backlog, at, Math.max(origin, start.offset), start.first === OPEN_BRACE)
      ) {
        this.report(at, true, true);
        this.resume = { ...this.position, offset: at, column: this.position.column + at - this.position.offset };
        return true;
      }
      if (byte > SPACE && isFirstLine) this.lastByte = byte;
    }
    this.searched = at;
    if (at >= end && !isWhole) {
      if (at - this.reported > PART_BYTES) this.report(at - 2 * MAX_BLANKS, false, false);
      return false;
    }
    this.searched = Math.min(at + 1, backlog.end);
    this.report(this.searched, true, false);
    this.position = { offset: this.searched, line: this.position.line + Number(at < end), column: 1 };
    this.isAtNextLine = true;
    return true;
  }

  /** The other lines of a pretty-printed element go with its first. They lie further in, up to its closing bracket. */
  private judgeNextLine(): boolean {
    const { backlog, position } = this;
    const { indent } = this.start;
    let isInside = false;
    if (indent !== undefined) {
      const first = skipBlanks(backlog, position.offset);
      const byte = backlog.at(first);
      if (byte === undefined && !backlog.isWhole) return false;
      const closer = this.start.first === OPEN_BRACKET && indent > 0 ? CLOSE_BRACKET : CLOSE_BRACE;
      const depth = first - position.offset;
      const wasOpen = this.lastByte === OPEN_BRACE || this.lastByte === OPEN_BRACKET;
      isInside = wasOpen && byte !== undefined && (depth > indent || (depth === indent && byte === closer));
    }
    this.isAtNextLine = false;
    if (!isInside) this.resume = position;
    return true;
  }

  private report(end: number, isLast: boolean, endsMidLine: boolean): void {
    const { damage, position, options, isInTopArray } = this;
    const bytes = this.backlog.part(this.reported, end);
    const isFirst = this.reported === position.offset;
    this.reported = end;
    options.onInvalidLine?.(
      new SkippedLine(bytes, { isFirst, isLast, endsMidLine, position, damage, options, isInTopArray }),
    );
  }
}

interface Skip extends Pick<InvalidLine, "isFirst" | "isLast" | "endsMidLine" | "position"> {
  readonly damage: Damage;
  readonly options: InputSettings;
  readonly isInTopArray: boolean;
}

class SkippedLine implements InvalidLine {
  readonly bytes: Uint8Array;
  readonly isFirst: boolean;
  readonly isLast: boolean;
  readonly endsMidLine: boolean;
  readonly position: Position;
  private readonly skip: Skip;

  constructor(bytes: Uint8Array, skip: Skip) {
    this.bytes = bytes;
    this.isFirst = skip.isFirst;
    this.isLast = skip.isLast;
    this.endsMidLine = skip.endsMidLine;
    this.position = skip.position;
    this.skip = skip;
  }

  get error(): JsonError {
    return errorOf(this.skip.damage);
  }

  get advice(): Advice | undefined {
    const { damage, isInTopArray, options } = this.skip;
    const isElsewhere = damage.position.line !== this.position.line;
    return adviceOn(isElsewhere ? this.bytes.subarray(0, 0) : this.bytes, damage, isInTopArray, options);
  }
}
