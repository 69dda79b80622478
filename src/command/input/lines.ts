// Cuts a seekable file at line ends.

import type { ByteSource } from "../../formats/byte-source.ts";
import type { Content } from "../../formats/compression/signatures.ts";
import { compressionOf, packingOf } from "../../formats/compression/signatures.ts";
import { detect, UTF8 } from "../../formats/encodings/encodings.ts";
import { LINE_FEED } from "../../text/ascii.ts";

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

/** Reads from `start` to the end of the line that holds the byte before `end`. */
export class LineRange {
  /** Of the next byte to be read. */
  position: number;
  private readonly readFile: ReadAt;
  private readonly end: number;
  private endsLine = true;

  constructor(readAt: ReadAt, start: number, end: number) {
    this.readFile = readAt;
    this.position = start;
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

/** How many line feeds there are before `offset`. It reads them all, so it is asked only when a message needs a line. */
export function countLines(readAt: ReadAt, offset: number): number {
  const buffer = new Uint8Array(Math.min(offset, COUNT_BYTES));
  let count = 0;
  for (let position = 0; position < offset; position += buffer.length) {
    const wanted = buffer.subarray(0, offset - position);
    const bytes = wanted.subarray(0, readAt(wanted, position));
    for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) count++;
  }
  return count;
}

/** Why a line feed byte is no place to cut a file that starts with `head`, if it is not. */
export function whyNotLines(head: Uint8Array, content: Content): string | undefined {
  const packing = compressionOf(head) ?? packingOf(head, content);
  if (packing !== undefined) return `${packing}-compressed data`;
  const { encoding = UTF8 } = detect(head, true, undefined, content === "json") ?? {};
  return encoding === UTF8 ? undefined : encoding.toUpperCase();
}
