import { REPLACEMENT_CHARACTER } from "../../text/utf8.ts";
import { checkArrayLength, checkStringLength } from "../value/limits.ts";
import { children } from "../value/operations/access.ts";
import { add, splitString } from "../value/operations/arithmetic.ts";
import { raise, raiseAbout } from "../value/operations/raise.ts";
import { hasAffix, splitBytes, withCaseChanged } from "../value/operations/strings.ts";
import { stringify } from "../value/print/stringify.ts";
import { asArray, asNumber, asString, force, kindOf, type Value } from "../value/value.ts";
import type { Family } from "./family.ts";

/** Unicode's White_Space, which unlike `\s` has U+0085 and lacks U+FEFF. */
const WHITE_SPACE = /[^\S\ufeff]|\x85/;
const NON_ASCII = /[\x80-\uffff]/;
const MAX_CODE_POINT = 0x10ffff;
/** A substring may keep a string of up to this length alive. */
const SHORT_PARENT = 1024;
const IMPLODED_AT_ONCE = 4096;

/** An engine's substring points into its parent. Joining and cutting again makes it copy the characters. */
function detached(part: string, parent: string): string {
  return parent.length > SHORT_PARENT && part.length * 4 < parent.length ? ` ${part}`.slice(1) : part;
}

function testAffix(input: Value, affix: Value, atEnd: boolean): boolean {
  const part = asString(affix);
  if (part !== undefined && kindOf(input) === "string") return hasAffix(input, part, atEnd);
  raise(`${atEnd ? "endswith" : "startswith"}() requires string inputs`);
}

function withoutAffix(input: Value, affix: Value, atEnd: boolean): Value {
  if (!testAffix(input, affix, atEnd)) return input;
  const text = force(input) as string;
  const { length } = force(affix) as string;
  return detached(atEnd ? text.slice(0, text.length - length) : text.slice(length), text);
}

function trim(input: Value, atStart: boolean, atEnd: boolean): Value {
  const text = asString(input) ?? raise("trim input must be a string");
  let start = 0;
  let end = text.length;
  while (atStart && start < end && WHITE_SPACE.test(text[start])) start++;
  while (atEnd && start < end && WHITE_SPACE.test(text[end - 1])) end--;
  return end - start === text.length ? input : detached(text.slice(start, end), text);
}

function textToExplode(input: Value): string {
  return asString(input) ?? raise("explode input must be a string");
}

function changeCase(input: Value, letters: RegExp, change: (text: string) => string): string {
  const text = textToExplode(input);
  return NON_ASCII.test(text) ? text.replace(letters, change) : change(text);
}

function explode(input: Value): number[] {
  const text = textToExplode(input);
  const codes: number[] = [];
  for (let at = 0; at < text.length; at++) {
    const code = text.codePointAt(at) ?? 0;
    if (code > 0xffff) at++;
    checkArrayLength(codes.push(code));
  }
  return codes;
}

function toCodePoint(item: Value): number {
  const code = Math.trunc(asNumber(item) ?? Number.NaN);
  if (Number.isNaN(code)) raiseAbout(item, "can't be imploded, unicode codepoint needs to be numeric");
  return code < 0 || code > MAX_CODE_POINT || (code >= 0xd800 && code <= 0xdfff) ? REPLACEMENT_CHARACTER : code;
}

function implode(input: Value): string {
  const items = asArray(input) ?? raise("implode input must be an array");
  let text = "";
  for (let at = 0; at < items.length; at += IMPLODED_AT_ONCE) {
    text += String.fromCodePoint(...items.slice(at, at + IMPLODED_AT_ONCE).map(toCodePoint));
  }
  return text;
}

function split(input: Value, by: Value): string[] {
  const separator = asString(by);
  const fromBytes = separator === undefined ? undefined : splitBytes(input, separator);
  if (fromBytes !== undefined) return fromBytes;
  const text = asString(input);
  if (text === undefined || separator === undefined) raise("split input and separator must be strings");
  const parts = splitString(text, separator);
  return text.length > SHORT_PARENT ? parts.map((part) => detached(part, text)) : parts;
}

/** Up to this many parts, adding them one by one beats an array's `join`. */
const FEW_PARTS = 8;

function join(input: Value, separator: Value): string {
  const items = children(input);
  const between = separator === null ? "" : asString(separator);
  const parts: string[] | undefined = items.length > FEW_PARTS ? [] : undefined;
  let text = "";
  let length = 0;
  // Whatever is not text fails as it would when added to the text so far.
  for (let at = 0; at < items.length; at++) {
    if (at > 0 && between === undefined) add(parts?.[0] ?? text, separator);
    const item = items[at];
    if (at > 0 && parts === undefined) text += between;
    const part = typeof item === "string" ? item : item === null ? "" : textToJoin(item, parts, between, text);
    length += part.length + (at > 0 && between ? between.length : 0);
    checkStringLength(length);
    if (parts === undefined) text += part;
    else parts.push(part);
  }
  return parts?.join(between) ?? text;
}

function textToJoin(item: Value, parts: string[] | undefined, between: string | undefined, text: string): string {
  const kind = kindOf(item);
  if (kind === "array" || kind === "object") add(parts === undefined ? text : [...parts, ""].join(between), item);
  return asString(item) ?? stringify(item);
}

export const strings: Family = {
  natives: {
    "startswith/1": (input, prefix) => testAffix(input, prefix, false),
    "endswith/1": (input, suffix) => testAffix(input, suffix, true),
    "ltrimstr/1": (input, prefix) => withoutAffix(input, prefix, false),
    "rtrimstr/1": (input, suffix) => withoutAffix(input, suffix, true),
    "trimstr/1": (input, affix) => withoutAffix(withoutAffix(input, affix, false), affix, true),
    "trim/0": (input) => trim(input, true, true),
    "ltrim/0": (input) => trim(input, true, false),
    "rtrim/0": (input) => trim(input, false, true),
    "ascii_downcase/0": (input) =>
      withCaseChanged(input, "A") ?? changeCase(input, /[A-Z]+/g, (text) => text.toLowerCase()),
    "ascii_upcase/0": (input) =>
      withCaseChanged(input, "a") ?? changeCase(input, /[a-z]+/g, (text) => text.toUpperCase()),
    "explode/0": explode,
    "implode/0": implode,
    "split/1": split,
    "join/1": join,
  },
};
