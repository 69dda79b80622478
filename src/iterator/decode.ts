// Each function validates the value at `index`, and throws a JsonError if it is of another kind.
import { BACKSLASH, DELETE, DOT, LOWER_T, MINUS, NINE, ZERO } from "../text/ascii.ts";
import { spells } from "../text/keys.ts";
import { unescapeInto, unescapeText } from "../text/unescape.ts";
import { decodeAscii } from "../text/utf8.ts";
import { JsonError } from "../tokenizer/json-error.ts";
import { describeKind, Kind, wrongKind } from "../tokenizer/kind.ts";
import { positionOf } from "../tokenizer/position.ts";
import { skip, tokenStart, type } from "./navigate.ts";

/** With this many digits, the digits and the power of ten are exact doubles, so their quotient rounds correctly. */
const EXACT_DIGITS = 15;

function startOf(bytes: Uint8Array, index: number, kind: Kind): number {
  const start = tokenStart(bytes, index);
  if (type(bytes, start) !== kind) throw wrongKind(bytes, start, describeKind(kind));
  return start;
}

/** The string or key at `index`. A lone surrogate becomes U+FFFD. */
export function decodeString(bytes: Uint8Array, index: number): string {
  const start = startOf(bytes, index, Kind.String) + 1;
  const end = skip(bytes, start - 1) - 1;
  for (let at = start; at < end; at++) {
    if (bytes[at] === BACKSLASH || bytes[at] > DELETE) return unescapeText(bytes, start, end);
  }
  return decodeAscii(bytes, start, end);
}

/** Writes the string or key at `index` as UTF-8 to `target[offset…]`, and returns the offset after it in `target`. */
export function decodeStringInto(bytes: Uint8Array, index: number, target: Uint8Array, offset = 0): number {
  const start = startOf(bytes, index, Kind.String);
  if (!Number.isInteger(offset) || offset < 0) throw new RangeError(`offset ${offset} is outside the target`);
  const written = unescapeInto(bytes, start + 1, skip(bytes, start) - 1, target, offset);
  if (written <= target.length) return written;
  throw new RangeError(`the string takes ${written - offset} bytes, and the target has ${target.length - offset} left`);
}

/** Whether the key or string at `index` is `text`, however it is escaped. */
export function keyEquals(bytes: Uint8Array, index: number, text: string): boolean {
  const start = startOf(bytes, index, Kind.String);
  return spells(bytes, start + 1, skip(bytes, start) - 1, text);
}

/** The nearest double to a valid number. */
export function toDouble(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let digits = 0;
  let scale = 0;
  for (let at = first; at < end; at++) {
    const byte = bytes[at];
    if (byte > NINE || at - first === EXACT_DIGITS) return Number(decodeAscii(bytes, start, end));
    if (byte === DOT) scale = 1;
    else {
      digits = digits * 10 + (byte - ZERO);
      scale *= 10;
    }
  }
  if (scale > 0) digits /= scale;
  return first === start ? digits : -digits;
}

/** A valid number's exact value, if it is written with no fraction and no exponent. */
export function toBigInt(bytes: Uint8Array, start: number, end: number): bigint | undefined {
  const text = decodeAscii(bytes, start, end);
  return /[.eE]/.test(text) ? undefined : BigInt(text);
}

/** The number at `index`, rounded as JSON.parse rounds it. */
export function decodeNumber(bytes: Uint8Array, index: number): number {
  const start = startOf(bytes, index, Kind.Number);
  return toDouble(bytes, start, skip(bytes, start));
}

/** The integer at `index`, with all its digits. */
export function decodeBigInt(bytes: Uint8Array, index: number): bigint {
  const start = startOf(bytes, index, Kind.Number);
  const integer = toBigInt(bytes, start, skip(bytes, start));
  if (integer !== undefined) return integer;
  throw new JsonError("bad-number", "expected an integer, found a fraction or an exponent", positionOf(bytes, start));
}

export function decodeBoolean(bytes: Uint8Array, index: number): boolean {
  const start = startOf(bytes, index, Kind.Boolean);
  skip(bytes, start);
  return bytes[start] === LOWER_T;
}
