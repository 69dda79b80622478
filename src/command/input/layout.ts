// What a glance at a few bytes of a seekable file tells of how its records lie on its lines.

import { skipSpace } from "../../formats/buffers.ts";
import type { ByteSource } from "../../formats/byte-source.ts";
import { detect, UTF8 } from "../../formats/encodings/encodings.ts";
import { BufferValues } from "../../jq-subset/value/bytes/buffer-values.ts";
import { spansLines } from "../../jq-subset/value/bytes/spelling.ts";
import { CLOSE_BRACKET, COMMA, LINE_FEED, OPEN_BRACE, OPEN_BRACKET, SPACE } from "../../text/ascii.ts";
import { JsonError } from "../../tokenizer/json-error.ts";
import type { ReadAt } from "./lines.ts";

/** How far a glance goes. A record that is still valid and unfinished this far past its first line spans lines. */
const GLANCE_BYTES = 1 << 16;

export type Seekable = ByteSource & { readonly readAt: ReadAt; readonly size: number };

const isInk = (byte: number): boolean => byte > SPACE;

function glance({ readAt }: Seekable, offset: number, length = GLANCE_BYTES): Uint8Array {
  const buffer = new Uint8Array(length);
  return buffer.subarray(0, readAt(buffer, offset));
}

/** Whether the first record at or after `offset` goes past the end of its line without being damaged. */
export function startsSpanningRecord(file: Seekable, offset: number, hasPrefix: boolean): boolean {
  const read = glance(file, offset);
  const bytes = read.subarray(hasPrefix ? read.indexOf(OPEN_BRACE) : read.findIndex(isInk));
  try {
    return spansLines(new BufferValues(bytes).next());
  } catch (error) {
    const isCutShort =
      error instanceof JsonError && error.code === "unexpected-end" && offset + read.length < file.size;
    return isCutShort && bytes.subarray(0, bytes.length / 2).includes(LINE_FEED);
  }
}

/** The offset after the bracket, if the file starts with an array. */
export function insideFirstArray(file: Seekable): number | undefined {
  const head = glance(file, 0);
  const first = skipSpace(head, detect(head, true, UTF8, true)?.mark ?? 0, head.length);
  return head[first] === OPEN_BRACKET ? first + 1 : undefined;
}

/** Whether the line that starts at `offset` lies inside an array. Where no record spans lines, the commas tell. */
export function isLineInArray(file: Seekable, offset: number): boolean {
  const ahead = glance(file, offset);
  const first = ahead.findIndex(isInk);
  if (offset === 0 || (first < 0 && ahead.length < GLANCE_BYTES)) return false;
  const reach = Math.min(offset, GLANCE_BYTES);
  const before = glance(file, offset - reach, reach).findLast(isInk);
  if (before === COMMA || before === OPEN_BRACKET || ahead[first] === COMMA || ahead[first] === CLOSE_BRACKET)
    return true;
  // The line before may be damaged.
  return ahead.subarray(0, ahead.indexOf(LINE_FEED, first) + 1).findLast(isInk) === COMMA;
}

/** If a comma comes first after the line start at `offset`: where its line starts, and its length up to the comma's end. */
export function leadingComma(
  file: Seekable,
  offset: number,
): { readonly line: number; readonly length: number } | undefined {
  const ahead = glance(file, offset);
  const first = ahead.findIndex(isInk);
  if (ahead[first] !== COMMA) return undefined;
  const line = ahead.lastIndexOf(LINE_FEED, first) + 1;
  return { line: offset + line, length: first + 1 - line };
}
