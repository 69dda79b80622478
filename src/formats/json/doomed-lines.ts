// After a record of many lines fails, reading resumes on its second line. Scanning on from each line that opens a
// bracket would take quadratic time, so one pass over the part that was valid finds those that are sure to fail.
import { BACKSLASH, CASE_BIT, CLOSE_BRACE, COMMA, LINE_FEED, OPEN_BRACE, QUOTE, SPACE } from "../../text/ascii.ts";
import { unexpectedByte } from "../../tokenizer/faults.ts";
import type { JsonErrorCode, Position } from "../../tokenizer/json-error.ts";
import { AT_VALUE, MAX_DEPTH } from "../../tokenizer/layout.ts";

/** A JsonError that has not been made yet: capturing a stack costs more than reading a line. */
export interface Damage {
  readonly code: JsonErrorCode;
  readonly reason: string;
  readonly place: Position;
}

/** A container that is shorter is cheaper to scan again than to remember. */
const REMEMBERED_BYTES = 256;

/**
 * `bytes` start at `start`, on a new line, and were valid up to their end, where `damage` lies. Adds to `doomed`, by
 * line number, why a record that starts on that line and goes past its end will fail.
 */
export function findDoomedLines(bytes: Uint8Array, start: Position, damage: Damage, doomed: Map<number, Damage>): void {
  const open: { readonly line: number; readonly at: number }[] = [];
  let { line } = start;
  let lineStart = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === LINE_FEED) {
      line++;
      lineStart = at + 1;
    } else if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if ((byte | CASE_BIT) === OPEN_BRACE) open.push({ line, at });
    else if ((byte | CASE_BIT) === CLOSE_BRACE) {
      const opener = open.pop();
      if (!opener || opener.line === line || opener.line === open.at(-1)?.line) continue;
      if (at - opener.at < REMEMBERED_BYTES) continue;
      let after = at + 1;
      while (bytes[after] <= SPACE && bytes[after] !== LINE_FEED) after++;
      if (bytes[after] !== COMMA && (bytes[after] | CASE_BIT) !== CLOSE_BRACE) continue;
      const { code, reason } = unexpectedByte(bytes[after], after, AT_VALUE, undefined);
      const place = { offset: start.offset + after, line, column: after - lineStart + 1 };
      doomed.set(opener.line, { code, reason, place });
    }
  }
  // Read from its own line, an inner container is not as deep.
  if (damage.code === "too-deep") open.length = Math.min(open.length, MAX_DEPTH / 2);
  for (const opener of open) if (opener.line < line) doomed.set(opener.line, damage);
}
