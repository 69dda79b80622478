// jq counts, slices and sorts strings by code point; JS does so by UTF-16 unit. Strings here have no lone surrogates.

/** Without these units, JS's order of strings is jq's, and so is its count. */
export const SURROGATE = /[\ud800-\udfff]/;

/** A slice may keep this much more than four times its length alive. */
const SLACK_UNITS = 128;

function isLowSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xdc00;
}

/** Code points in the first `units` UTF-16 units. */
export function countCodePoints(text: string, units = text.length): number {
  if (!SURROGATE.test(text)) return units;
  let count = units;
  for (let at = 0; at < units; at++) if (isLowSurrogate(text.charCodeAt(at))) count--;
  return count;
}

/** With `0 <= start <= end <= length`, all in code points. */
export function sliceCodePoints(text: string, start: number, end: number, length: number): string {
  const from = length === text.length ? start : advance(text, 0, start);
  const part = text.slice(from, length === text.length ? end : advance(text, from, end - start));
  return text.length > SLACK_UNITS + 4 * part.length ? detached(part) : part;
}

/** A copy of a slice, which does not keep the whole string alive as the slice may. */
function detached(text: string): string {
  return ` ${text}`.slice(1);
}

function advance(text: string, from: number, codePoints: number): number {
  let at = from;
  for (let left = codePoints; left > 0; left--) at += isLowSurrogate(text.charCodeAt(at + 1)) ? 2 : 1;
  return at;
}

export function compareStrings(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let at = 0; at < length; at++) {
    const x = a.charCodeAt(at);
    const y = b.charCodeAt(at);
    if (x !== y) return x >= 0xd800 && y >= 0xd800 ? rank(x) - rank(y) : x - y;
  }
  return a.length - b.length;
}

/** A surrogate stands for a code point above every other unit. */
function rank(unit: number): number {
  return unit < 0xe000 ? unit + 0x10000 : unit;
}
