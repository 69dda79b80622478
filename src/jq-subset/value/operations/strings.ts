// What can be told of a string without decoding it, or looking at all of it.

import { spellsAscii } from "../../../text/keys.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import { StringSpan } from "../bytes/span.ts";
import { LongText } from "../long-text.ts";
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
