// Cuts a seekable file at line ends.

import type { ByteSource } from "../formats/byte-source.ts";
import { compressionOf } from "../formats/compression/unpack.ts";
import { CARRIAGE_RETURN, COLON, COMMA, LINE_FEED, OPEN_BRACE, OPEN_BRACKET, SPACE, TAB } from "../text/ascii.ts";

export type ReadAt = NonNullable<ByteSource["readAt"]>;

const SEARCH_BYTES = 1 << 14;
const COUNT_BYTES = 1 << 20;

/** Where the first line that starts in `from…limit` does so; `limit` if none does. */
export function lineStart(readAt: ReadAt, from: number, limit: number): number {
  if (from === 0) return 0;
  const buffer = new Uint8Array(SEARCH_BYTES);
  for (let at = from - 1; at < limit; at += SEARCH_BYTES) {
    const count = readAt(buffer, at);
    if (count === 0) break;
    const found = buffer.subarray(0, count).indexOf(LINE_FEED);
    if (found >= 0) return Math.min(at + found + 1, limit);
  }
  return limit;
}

/**
 * Reads from `start` to the end of the line that holds the byte before `end`. Once it has ended, `extend` lets it go
 * on to a later line end.
 */
export class LineRange {
  /** Of the next byte to be read. */
  position: number;
  private readonly readFile: ReadAt;
  private end: number;
  private endsLine = true;

  constructor(readAt: ReadAt, start: number, end: number) {
    this.readFile = readAt;
    this.position = start;
    this.end = end;
  }

  extend(end: number): void {
    this.end = end;
  }

  read(into: Uint8Array): number {
    const { position, end } = this;
    if (position >= end && this.endsLine) return 0;
    const read = this.readFile(into.subarray(0, Math.max(end - position, 0) + SEARCH_BYTES), position);
    const lineEnd =
      position + read < end ? -1 : into.subarray(0, read).indexOf(LINE_FEED, Math.max(end - 1 - position, 0));
    const count = lineEnd < 0 ? read : lineEnd + 1;
    this.endsLine = into[count - 1] === LINE_FEED;
    this.position += count;
    return count;
  }
}

/** Finds line numbers in one file, by reading all that comes before. So it is asked only when a message needs one. */
export class LineCounter {
  private position = 0;
  private lineFeeds = 0;

  /** The number of lines before the first that starts at or after `from`, which must never go back. */
  before(readAt: ReadAt, from: number): number {
    if (from === 0) return 0;
    const buffer = new Uint8Array(Math.min(from - 1 - this.position, COUNT_BYTES));
    while (this.position < from - 1) {
      const wanted = buffer.subarray(0, from - 1 - this.position);
      const bytes = wanted.subarray(0, readAt(wanted, this.position));
      for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) this.lineFeeds++;
      this.position += wanted.length;
    }
    return this.lineFeeds + 1;
  }
}

/** Why a line feed byte is no place to cut a file that starts with `head`, if it is not. */
export function whyNotLines(head: Uint8Array): string | undefined {
  const compression = compressionOf(head);
  if (compression !== undefined) return `${compression}-compressed data`;
  const hasWideMark = (head[0] === 0xff && head[1] === 0xfe) || (head[0] === 0xfe && head[1] === 0xff);
  return hasWideMark || head.subarray(0, 4).includes(0) ? "UTF-16" : undefined;
}

/** Whether the first line looks like a whole record. A guess: it decides only whether threads are tried. */
export function looksLineDelimited(head: Uint8Array): boolean {
  const lineEnd = head.indexOf(LINE_FEED);
  const last = head.subarray(0, lineEnd).findLast((byte) => ![SPACE, TAB, CARRIAGE_RETURN].includes(byte));
  return lineEnd >= 0 && ![OPEN_BRACE, OPEN_BRACKET, COMMA, COLON].includes(last ?? SPACE);
}
