import { MAX_DEPTH } from "../../../tokenizer/layout.ts";
import { ArraySlice, SHORTEST_VIEW } from "../array-slice.ts";
import { edited } from "../bytes/edited-span.ts";
import { checkArrayLength, checkStringLength, MAX_STRING_LENGTH } from "../limits.ts";
import { LONG_TEXT, LongText } from "../long-text.ts";
import { NumberLiteral, negateNumber } from "../number.ts";
import { isOwned, writableArray, writableObject } from "../ownership.ts";
import { asArray, asNumber, asObject, asString, force, JqObject, kindOf, type Value } from "../value.ts";
import { equals } from "./compare.ts";
import { raise, raiseAbout, raiseAboutBoth } from "./raise.ts";
import { type Recursion, unwind } from "./recursion.ts";

const INT64_LIMIT = 2 ** 63;

export function add(a: Value, b: Value): Value {
  return typeof a === "number" && typeof b === "number" ? a + b : combine(a, b, false);
}

/** `a + b` for an `a` that may be owned; see ownership.ts. */
export function addOwning(a: Value, b: Value): Value {
  return typeof a === "number" && typeof b === "number" ? a + b : combine(a, b, true);
}

function combine(a: Value, b: Value, owning: boolean): Value {
  if (a === null) return b;
  if (b === null) return a;
  const x = asNumber(a);
  const y = asNumber(b);
  if (x !== undefined && y !== undefined) return x + y;
  const more = a instanceof ArraySlice && !(owning && a.isHead) ? asArray(b) : undefined;
  if (a instanceof ArraySlice && more !== undefined) return a.concat(more);
  const ending = a instanceof LongText ? asString(b) : undefined;
  if (a instanceof LongText && ending !== undefined) return a.concat(ending);
  const lazy = b instanceof JqObject && !owning ? editedBy(a, b) : undefined;
  if (lazy !== undefined) return lazy;
  if (kindOf(a) === kindOf(b)) {
    const left = force(a);
    const right = force(b);
    if (typeof left === "string" && typeof right === "string") {
      checkStringLength(left.length + right.length);
      return isGrowing(left, right, LONG_TEXT) ? LongText.of(left).concat(right) : left + right;
    }
    if (Array.isArray(left) && Array.isArray(right)) {
      checkArrayLength(left.length + right.length);
      if (!(owning && (isOwned(left) || a instanceof ArraySlice)) && isGrowing(left, right, SHORTEST_VIEW))
        return new ArraySlice(left, 0, left.length, false).concat(right);
      if (!owning) return left.concat(right);
      const items = writableArray(left, true);
      for (let at = 0; at < right.length; at++) items.push(right[at]);
      return items;
    }
    if (left instanceof JqObject && right instanceof JqObject) {
      const merged = owning ? undefined : left.merged(right);
      if (merged !== undefined) return merged;
      const object = writableObject(left, owning);
      const { keys, values } = right;
      for (let slot = 0; slot < keys.length; slot++) object.set(keys[slot], values[slot]);
      return object;
    }
  }
  raiseAboutBoth(a, b, "cannot be added");
}

/** A little that is added to something long is likely to be followed by more. */
function isGrowing(whole: string | Value[], more: string | Value[], least: number): boolean {
  return whole.length >= least && more.length * 4 <= whole.length;
}

function editedBy(target: Value, { keys, values }: JqObject): Value | undefined {
  let result = keys.length > 0 ? target : undefined;
  for (let slot = 0; slot < keys.length && result !== undefined; slot++)
    result = edited(result, keys[slot], values[slot]);
  return result;
}

export function subtract(a: Value, b: Value): Value {
  const x = asNumber(a);
  const y = asNumber(b);
  if (x !== undefined && y !== undefined) return x - y;
  const items = asArray(a);
  const unwanted = asArray(b);
  if (items === undefined || unwanted === undefined) raiseAboutBoth(a, b, "cannot be subtracted");
  return items.filter((item) => !unwanted.some((other) => equals(item, other)));
}

/** With `owning`, `a` may be owned; see ownership.ts. */
export function multiply(a: Value, b: Value, owning = false): Value {
  const x = asNumber(a);
  const y = asNumber(b);
  if (x !== undefined && y !== undefined) return x * y;
  const times = x ?? y;
  const text = times === undefined ? undefined : asString(x === undefined ? a : b);
  if (times !== undefined && text !== undefined) return repeat(text, times);
  const left = asObject(a);
  const right = asObject(b);
  if (left === undefined || right === undefined) raiseAboutBoth(a, b, "cannot be multiplied");
  return unwind(merge(left, right, 0, owning));
}

function repeat(text: string, times: number): string | null {
  if (!(times >= 0)) return null;
  if (text === "") return text;
  if (text.length * Math.trunc(times) > MAX_STRING_LENGTH) {
    raise("Repeat string result too long", `the limit is ${MAX_STRING_LENGTH} characters`);
  }
  checkStringLength(text.length * Math.trunc(times));
  return text.repeat(times);
}

function* merge(left: JqObject, right: JqObject, depth: number, owning: boolean): Recursion<JqObject> {
  if (depth > MAX_DEPTH) raise("Object merge too deep", `the limit is ${MAX_DEPTH} levels`);
  const merged = writableObject(left, owning);
  const { keys, values } = right;
  for (let slot = 0; slot < keys.length; slot++) {
    const old = asObject(merged.get(keys[slot]) ?? null);
    const inner = old && asObject(values[slot]);
    merged.set(keys[slot], old && inner ? yield merge(old, inner, depth + 1, owning) : values[slot]);
  }
  return merged;
}

export function divide(a: Value, b: Value): Value {
  const x = asNumber(a);
  const y = asNumber(b);
  if (x !== undefined && y !== undefined) {
    return y === 0 ? raiseAboutBoth(a, b, "cannot be divided because the divisor is zero") : x / y;
  }
  const text = asString(a);
  const separator = asString(b);
  if (text === undefined || separator === undefined) raiseAboutBoth(a, b, "cannot be divided");
  return splitString(text, separator);
}

export function splitString(text: string, separator: string): string[] {
  if (text === "") return [];
  return separator === "" ? [...text] : text.split(separator);
}

/** On the operands cut to 64-bit integers, as jq has it. */
export function remainder(a: Value, b: Value): Value {
  const x = asNumber(a);
  const y = asNumber(b);
  if (x === undefined || y === undefined) raiseAboutBoth(a, b, "cannot be divided (remainder)");
  if ((x | 0) === x && (y | 0) === y && y > 0) return ((x | 0) % (y | 0)) | 0;
  if (Number.isNaN(x) || Number.isNaN(y)) return Number.NaN;
  if (Math.abs(y) < 1) raiseAboutBoth(a, b, "cannot be divided (remainder) because the divisor is zero");
  if (Math.abs(x) < INT64_LIMIT && Math.abs(y) < INT64_LIMIT) return (Math.trunc(x) % Math.trunc(y)) + 0;
  return Number(toInt64(x) % toInt64(y));
}

function toInt64(number: number): bigint {
  return number >= INT64_LIMIT ? 2n ** 63n - 1n : BigInt(Math.trunc(Math.max(number, -INT64_LIMIT)));
}

export function negate(value: Value): Value {
  if (typeof value === "number" || value instanceof NumberLiteral) return negateNumber(value);
  raiseAbout(value, "cannot be negated");
}
