import { repairUtf8 } from "../../text/utf8.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { positionOf } from "../../tokenizer/position.ts";

/** No string may be as long as a file. */
const SLICE_BYTES = 1 << 20;

/** Unless `isWhole`, the bytes may end inside a character. */
export function isUtf8(bytes: Uint8Array, isWhole = true): boolean {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  try {
    for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
      decoder.decode(bytes.subarray(at, at + SLICE_BYTES), { stream: true });
    }
    if (isWhole) decoder.decode();
    return true;
  } catch {
    return false;
  }
}

/** One file's one warning about invalid UTF-8. */
export class Utf8Warning {
  private listener: ((place: Position) => void) | undefined;

  constructor(listener: ((place: Position) => void) | undefined) {
    this.listener = listener;
  }

  /** `bytes` begin at `start`, and hold an invalid sequence. */
  give(bytes: Uint8Array, start: Position): void {
    const { listener } = this;
    if (listener === undefined) return;
    this.listener = undefined;
    const repaired = repairUtf8(bytes);
    let at = 0;
    while (at < bytes.length && bytes[at] === repaired[at]) at++;
    // An invalid sequence can start as U+FFFD does.
    while (at > 0 && (repaired[at] & 0xc0) === 0x80) at--;
    listener(placeAfter(start, bytes, at));
  }
}

/** The place of `bytes[count]`, if `bytes[0]` lies at `start`. */
export function placeAfter(start: Position, bytes: Uint8Array, count: number): Position {
  const { line, column } = positionOf(bytes.subarray(0, count), count);
  return {
    offset: start.offset + count,
    line: start.line + line - 1,
    column: line === 1 ? start.column + count : column,
  };
}
