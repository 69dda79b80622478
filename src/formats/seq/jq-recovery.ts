// What the readers that go on after damage have in common. They speak in jq's words, which programs can read.
import { parseBytes } from "../../jq-subset/value/bytes/byte-string.ts";
import { Source } from "../../jq-subset/value/bytes/source.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { LINE_FEED } from "../../text/ascii.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { JQ_LINE_BUFFER } from "../buffers.ts";
import type { Utf8Warning } from "../encodings/invalid-utf8.ts";

export const TRUNCATED = "Truncated value";
export const TRUNCATED_NUMBER = "Potentially truncated top-level numeric value";
export const ABANDONED = "Unfinished abandoned text";
export const NEEDS_RESYNC = " (need RS to resync)";

/** The line feeds that jq has read beyond `from`: that of the present line, if it is near. */
export function lineFeedsAhead(bytes: Uint8Array, from: number, end: number): number {
  return bytes.subarray(from, Math.min(end, from + JQ_LINE_BUFFER)).includes(LINE_FEED) ? 1 : 0;
}

/** `column` is how many bytes of the line have been read. */
export function withPlace(complaint: string, atEnd: boolean, line: number, column: number): string {
  return `${complaint}${atEnd ? " at EOF" : ""} at line ${line}, column ${column}`;
}

/** The one value in `bytes`, on a copy of them. Undefined if they hold anything else. */
export function ownValue(bytes: Uint8Array, place: Position, warning: Utf8Warning): Value | undefined {
  const copy = bytes.slice();
  return parseBytes({ source: new Source(copy, () => warning.give(copy, place)), start: 0, end: copy.length });
}
