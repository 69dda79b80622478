// Questions about a whole value. It is validated once, and then read without checks.
import { BACKSLASH, LOWER_U, OPEN_BRACE, OPEN_BRACKET } from "../text/ascii.ts";
import { spells } from "../text/keys.ts";
import { unescapeInto } from "../text/unescape.ts";
import { Kind, kindOf, wrongKind } from "../tokenizer/kind.ts";
import { stringEnd, valueEnd } from "../tokenizer/token-ends.ts";
import { firstItem, memberValue, nextItem } from "./items.ts";
import { placeKey, startKeys } from "./key-table.ts";
import { skip, tokenStart } from "./navigate.ts";

/** Keys and array indices, outermost first. A negative index counts from the end. */
export type Path = readonly (string | number)[];

function itemAfter(bytes: Uint8Array, item: number, isMember: boolean): number {
  return nextItem(bytes, valueEnd(bytes, isMember ? memberValue(bytes, item) : item));
}

function countItems(bytes: Uint8Array, container: number): number {
  const isObject = bytes[container] === OPEN_BRACE;
  let count = 0;
  for (let item = firstItem(bytes, container); item >= 0; item = itemAfter(bytes, item, isObject)) count++;
  return count;
}

function lastMember(bytes: Uint8Array, object: number, name: string): number {
  let found = -1;
  for (let item = firstItem(bytes, object); item >= 0; item = itemAfter(bytes, item, true)) {
    if (spells(bytes, item + 1, stringEnd(bytes, item) - 1, name)) found = memberValue(bytes, item);
  }
  return found;
}

function element(bytes: Uint8Array, array: number, index: number): number {
  let left = index < 0 ? index + countItems(bytes, array) : index;
  let item = firstItem(bytes, array);
  for (; item >= 0 && left > 0; left--) item = itemAfter(bytes, item, false);
  return left === 0 ? item : -1;
}

/** `seek`, in a value that has been validated. */
export function follow(bytes: Uint8Array, start: number, path: Path): number {
  if (!Array.isArray(path)) throw new TypeError('expected a path as an array of keys and indices, such as ["a", 0]');
  let at = start;
  for (let depth = 0; depth < path.length && at >= 0; depth++) {
    const step = path[depth];
    if (typeof step === "string") at = bytes[at] === OPEN_BRACE ? lastMember(bytes, at, step) : -1;
    else at = bytes[at] === OPEN_BRACKET ? element(bytes, at, step) : -1;
  }
  return at;
}

/** Validates the value at `index`, and returns the index of what lies at `path` in it, or -1. */
export function seek(bytes: Uint8Array, index: number, path: Path): number {
  skip(bytes, index);
  return follow(bytes, tokenStart(bytes, index), path);
}

function countDistinctKeys(bytes: Uint8Array, object: number): number {
  let count = 0;
  startKeys(countItems(bytes, object));
  for (let item = firstItem(bytes, object); item >= 0; item = itemAfter(bytes, item, true)) {
    if (placeKey(bytes, item + 1, stringEnd(bytes, item) - 1) === count) count++;
  }
  return count;
}

const HEX_ESCAPE_BYTES = 6;
const pair = new Uint8Array(2 * HEX_ESCAPE_BYTES);

function countCodePoints(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; count++) {
    if (bytes[at] !== BACKSLASH) {
      do at++;
      while ((bytes[at] & 0xc0) === 0x80);
    } else if (bytes[at + 1] !== LOWER_U) at += 2;
    else {
      // Only a surrogate pair decodes to a four-byte character.
      const hasTwo = bytes[at + HEX_ESCAPE_BYTES] === BACKSLASH && bytes[at + HEX_ESCAPE_BYTES + 1] === LOWER_U;
      if (hasTwo) unescapeInto(bytes, at, at + pair.length, pair, 0);
      at += hasTwo && pair[0] >= 0xf0 ? pair.length : HEX_ESCAPE_BYTES;
    }
  }
  return count;
}

/** The elements of the array at `index`, the distinct keys of the object, or the code points of the string. */
export function length(bytes: Uint8Array, index: number): number {
  const start = tokenStart(bytes, index);
  const end = skip(bytes, start);
  const kind = kindOf(bytes[start]);
  if (kind === Kind.Array) return countItems(bytes, start);
  if (kind === Kind.Object) return countDistinctKeys(bytes, start);
  if (kind === Kind.String) return countCodePoints(bytes, start + 1, end - 1);
  throw wrongKind(bytes, start, "an array, an object or a string");
}
