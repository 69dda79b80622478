// What can be told of a string without decoding it, or looking at all of it.
import { CASE_BIT, DELETE } from "../../../text/ascii.ts";
import { findByte } from "../../../text/four-bytes.ts";
import { spellsAscii } from "../../../text/keys.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import { buildText, writeText } from "../bytes/built-text.ts";
import { asciiString } from "../bytes/short-strings.ts";
import { StringSpan } from "../bytes/span.ts";
import { LongText } from "../long-text.ts";
import type { ByteWriter } from "../print/byte-writer.ts";
import type { Value } from "../value.ts";
import { asString, force } from "../value.ts";

/** From this length on, a string's size in UTF-8 is worth remembering. */
const WORTH_REMEMBERING = 4096;

let measured = "";
let measuredBytes = 0;

export function utf8Length(value: Value): number | undefined {
  if (value instanceof StringSpan && value.isVerbatim) return value.end - value.start - 2;
  if (value instanceof LongText) return value.byteLength;
  const text = asString(value);
  if (text === undefined || text.length < WORTH_REMEMBERING) return text === undefined ? text : encodeUtf8(text).length;
  // It is let go once the run gives way.
  if (measured === "") Promise.resolve().then(() => (measured = ""));
  if (text !== measured) measuredBytes = encodeUtf8(text).length;
  // Even if they are equal: the next comparison is quick only with the very same string.
  measured = text;
  return measuredBytes;
}

/** `value` is a string. */
export function hasAffix(value: Value, affix: string, atEnd: boolean): boolean {
  if (value instanceof StringSpan && value.isAscii) {
    const { source, start, end } = value;
    return (
      affix.length <= end - start - 2 && spellsAscii(source.bytes, atEnd ? end - 1 - affix.length : start + 1, affix)
    );
  }
  const text = value instanceof LongText ? value.end(affix.length, atEnd) : (force(value) as string);
  return atEnd ? text.endsWith(affix) : text.startsWith(affix);
}

/** Whether the value is a string that still lies in its source as valid UTF-8, with no escape or control character. */
export function isVerbatim(value: Value): boolean {
  return value instanceof StringSpan && value.isVerbatim;
}

/** Up to this many bytes, a search by hand beats decoding, however badly it goes. */
const SHORT_SEARCH = 256;

/** `value` is a string. */
export function includesText(value: Value, part: string): boolean {
  if (!(value instanceof StringSpan && value.isAscii) || value.end - value.start > SHORT_SEARCH)
    return (force(value) as string).includes(part);
  const { bytes, view, kernel } = value.source;
  const first = part.charCodeAt(0);
  const distance = part.length - 1;
  const stop = value.end - part.length;
  for (let at = value.start + 1; first <= DELETE && at < stop; at++) {
    at = kernel?.findPair(first, distance, part.charCodeAt(distance), at, stop) ?? findByte(view, first, at, stop);
    if (at < stop && spellsAscii(bytes, at, part)) return true;
  }
  return part === "";
}

/** The parts of a short ASCII string between the separators, which are one character. Undefined for anything else. */
export function splitBytes(value: Value, separator: string): string[] | undefined {
  if (!(value instanceof StringSpan && value.isAscii) || separator.length !== 1) return undefined;
  const { source, start, end } = value;
  if (end - start === 2 || end - start > SHORT_SEARCH) return undefined;
  const { bytes } = source;
  const cut = separator.charCodeAt(0);
  let count = 1;
  for (let at = start + 1; at < end - 1; at++) if (bytes[at] === cut) count++;
  const parts: string[] = new Array(count);
  for (let slot = 0, from = start + 1; slot < count; slot++) {
    let at = from;
    while (at < end - 1 && bytes[at] !== cut) at++;
    parts[slot] = asciiString(source, from, at);
    from = at + 1;
  }
  return parts;
}

function writeInOtherCase(out: ByteWriter, value: Value, firstLetter: number): void {
  const start = out.length;
  writeText(out, value);
  const { bytes, length } = out;
  for (let at = start; at < length; at++) if ((bytes[at] - firstLetter) >>> 0 < LETTERS) bytes[at] ^= CASE_BIT;
}

const LETTERS = 26;

/** A string that is bytes, with the letters from `firstLetter` on in the other case. Undefined for any other value. */
export function withCaseChanged(value: Value, firstLetter: string): Value | undefined {
  return isVerbatim(value) ? buildText(writeInOtherCase, value, firstLetter.charCodeAt(0)) : undefined;
}

/**
 * Whether the value is a string that lies in its source as printable ASCII, with no quote or backslash, and no byte for
 * which `marks` is 2, nor a first byte for which it is 1.
 */
export function isAsciiWithout(value: Value, marks: Uint8Array): boolean {
  if (!(value instanceof StringSpan && value.flags === 0)) return false;
  const { bytes } = value.source;
  let found = 0;
  for (let at = value.start + 1; at < value.end - 1; at++) found |= marks[bytes[at]];
  return found < 2 && marks[bytes[value.start + 1]] === 0;
}
