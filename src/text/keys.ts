// Compares keys where they lie. Each function takes the inside of a string, between its quotes.
import { BACKSLASH, DELETE } from "./ascii.ts";
import { unescapeInto } from "./unescape.ts";
import { writeCodePoint } from "./utf8.ts";

/** Scratch space up to this size is kept between calls. */
export const KEPT_BYTES = 0x10000;

let kept = new Uint8Array(0);

export function scratchFor(size: number): Uint8Array {
  if (size > KEPT_BYTES) return new Uint8Array(size);
  if (kept.length < size) kept = new Uint8Array(size * 2);
  return kept;
}

/** Whether the string spells `text`, in whatever escapes. */
export function spells(bytes: Uint8Array, start: number, end: number, text: string): boolean {
  if (end - start < text.length) return false;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === BACKSLASH || byte > DELETE) return spellsUnescaped(bytes, start, end, text);
    if (at - start === text.length || byte !== text.charCodeAt(at - start)) return false;
  }
  return true;
}

function spellsUnescaped(bytes: Uint8Array, start: number, end: number, text: string): boolean {
  const scratch = scratchFor(end - start + text.length * 3);
  const length = unescapeInto(bytes, start, end, scratch, 0);
  let written = length;
  for (let unit = 0; unit < text.length; unit++) {
    const code = text.codePointAt(unit) ?? 0;
    if (code > 0xffff) unit++;
    written = writeCodePoint(scratch, written, code);
  }
  if (written !== 2 * length) return false;
  for (let at = 0; at < length; at++) if (scratch[at] !== scratch[length + at]) return false;
  return true;
}

/** Whether `bytes[start…]` begins with `text`, which is all ASCII or else never matches ASCII bytes. */
export function spellsAscii(bytes: Uint8Array, start: number, text: string): boolean {
  for (let at = 0; at < text.length; at++) if (bytes[start + at] !== text.charCodeAt(at)) return false;
  return true;
}
