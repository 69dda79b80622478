// What the bytes around a record say of it, where bad ones are skipped. Each answer depends only on the bytes, and is
// "unknown" for as long as more of them could change it.
import {
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  LINE_FEED,
  NUL,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  TAB,
} from "../../text/ascii.ts";
import { scanBatch } from "../../tokenizer/buffer-scan.ts";
import type { Fault } from "../../tokenizer/faults.ts";
import { unexpectedByte } from "../../tokenizer/faults.ts";
import { AFTER_VALUE, AT_VALUE } from "../../tokenizer/layout.ts";
import { START } from "../../tokenizer/tape.ts";
import type { Backlog } from "./backlog.ts";
import type { Damage } from "./window.ts";

/** Junk that lies further along a line than this does not cost a record. */
const REACH_BYTES = 1 << 16;
const MARK = [0xef, 0xbb, 0xbf];
/** How many blanks may lie between `}` and a `{` at which reading resumes. */
export const MAX_BLANKS = 8;

const isBlank = (byte: number | undefined): boolean => byte === SPACE || byte === TAB || byte === CARRIAGE_RETURN;
const isOpener = (byte: number | undefined): boolean => byte === OPEN_BRACE || byte === OPEN_BRACKET;

export function skipBlanks(backlog: Backlog, from: number): number {
  let at = from;
  while (at - from < REACH_BYTES && isBlank(backlog.at(at))) at++;
  return at;
}

/** The length of a NUL or a byte-order mark at `offset`: what rotating a log, or joining two, leaves before a record. */
export function paddingAt(backlog: Backlog, offset: number): number {
  if (backlog.at(offset) === NUL) return 1;
  return MARK.every((byte, at) => backlog.at(offset + at) === byte) ? MARK.length : 0;
}

export interface Ending {
  /** The offset after the record, and the line that it ends on. */
  readonly offset: number;
  readonly line: number;
  readonly isContainer: boolean;
  readonly isInArray: boolean;
  readonly unwraps: boolean;
}

/** The junk after a record; or else the offset up to which every record that ends is sure to be kept. */
export type Verdict = Damage | number | "unknown";

export function verdictOn(backlog: Backlog, ending: Ending): Verdict {
  const { offset, line, isContainer, isInArray, unwraps } = ending;
  const junk = (fault: Fault, at: number): Damage => ({
    fault,
    position: { offset: at, line, column: backlog.columnAt(at) },
  });
  let at = skipBlanks(backlog, offset);
  const isClosed = isInArray && backlog.at(at) === CLOSE_BRACKET;
  if (isClosed) at = skipBlanks(backlog, at + 1);
  const byte = backlog.at(at);
  if (byte === undefined) return backlog.isWhole ? offset : "unknown";
  if (byte === LINE_FEED || isBlank(byte) || paddingAt(backlog, at) > 0) return offset;
  if (
    byte === COMMA
      ? isInArray || (unwraps && isContainer)
      : isClosed
        ? isOpener(byte)
        : isContainer && byte === OPEN_BRACE
  )
    return offset;
  if (byte === MARK[0] && backlog.end < at + MARK.length && !backlog.isWhole) return "unknown";
  if (isInArray)
    return junk(unexpectedByte(byte, 0, isClosed ? AT_VALUE : AFTER_VALUE, isClosed ? undefined : "array"), at);

  const ahead = backlog.part(at, at + REACH_BYTES);
  const lineEnd = ahead.indexOf(LINE_FEED) + 1;
  if (lineEnd === 0 && ahead.length < REACH_BYTES && !backlog.isWhole) return "unknown";
  const length = lineEnd || ahead.length;
  const { tape, roots, fault } = scanBatch(ahead, 0, length, {});
  const isAll = lineEnd > 0 || ahead.length < REACH_BYTES;
  const isCut =
    fault?.code === "unexpected-end" || (fault?.code === "control-character" && fault.at >= length - 2 && lineEnd > 0);
  // The limit may cut a word; and a record near it must look further for itself.
  if (!isAll && (fault === undefined || isCut || fault.at > REACH_BYTES / 2)) return at + REACH_BYTES / 4;
  if (fault === undefined || isCut || paddingAt(backlog, at + fault.at) > 0) return at + (fault?.at ?? length);
  const lastContainer = roots.findLast((root) => isOpener(ahead[tape[root + START]]));
  return lastContainer === undefined ? junk(fault, at + fault.at) : at + tape[lastContainer + START];
}

/**
 * Whether a `{` in a bad line starts a record. In valid JSON, `}{` is found only between two. `maySpace` lets blanks lie
 * between them, which is right only in a line that is known to hold records.
 */
export function isResumption(backlog: Backlog, brace: number, least: number, maySpace: boolean): boolean {
  let before = brace - 1;
  while (maySpace && before > least && brace - before <= MAX_BLANKS && isBlank(backlog.at(before))) before--;
  const isMarked = before - 2 >= least && paddingAt(backlog, before - 2) === MARK.length;
  return (
    backlog.at(brace + 1) === QUOTE &&
    before >= least &&
    (backlog.at(before) === CLOSE_BRACE || backlog.at(before) === NUL || isMarked)
  );
}
