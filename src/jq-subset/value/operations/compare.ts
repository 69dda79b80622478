import { compareStrings } from "../../../text/code-points.ts";
import { MAX_DEPTH } from "../../../tokenizer/layout.ts";
import { ArraySlice } from "../array-slice.ts";
import { isSameSpan, StringSpan } from "../bytes/span.ts";
import { Large } from "../large.ts";
import { compareDigits, NumberLiteral } from "../number.ts";
import type { JqObject } from "../value.ts";
import { force, kindOf, Lazy, LazyContainer, sortedKeys, type Value } from "../value.ts";
import { raise } from "./raise.ts";

const NUMBER = 3;
const STRING = 4;
const ARRAY = 5;
const OBJECT = 6;

function rankOf(value: Value): number {
  if (value === null) return 0;
  if (typeof value === "boolean") return value ? 2 : 1;
  const kind = kindOf(value);
  return kind === "number" ? NUMBER : kind === "string" ? STRING : kind === "array" ? ARRAY : OBJECT;
}

/** jq's order: negative, 0 or positive. NaN is below every number, itself included. */
export function compare(a: Value, b: Value): number {
  if (typeof a === "number" && typeof b === "number")
    return a > b ? 1 : a === b ? 0 : a < b || Number.isNaN(a) ? -1 : 1;
  if (a instanceof StringSpan && typeof b === "string" && a.isAscii) return compareAscii(a, b);
  if (isNumber(a) && isNumber(b)) return compareNumbers(a, b);
  return compareShallow(a, b) ?? compareContainers(a, b, "Comparison too deep");
}

function isNumber(value: Value): value is number | NumberLiteral {
  return typeof value === "number" || value instanceof NumberLiteral;
}

/** Undefined for two arrays or two objects. */
function compareShallow(a: Value, b: Value): number | undefined {
  const rank = rankOf(a);
  const order = rank - rankOf(b);
  if (order !== 0 || rank < NUMBER) return order;
  if (rank === NUMBER) return compareNumbers(a as number | NumberLiteral, b as number | NumberLiteral);
  if (rank !== STRING) return undefined;
  if (a instanceof StringSpan && b instanceof StringSpan && a.isVerbatim && b.isVerbatim) return compareUtf8(a, b);
  return compareStrings(force(a) as string, force(b) as string);
}

function compareNumbers(a: number | NumberLiteral, b: number | NumberLiteral): number {
  const x = typeof a === "number" ? a : a.value;
  const y = typeof b === "number" ? b : b.value;
  if (x === y) return compareDigits(a, b);
  return x < y || Number.isNaN(x) ? -1 : 1;
}

/** Against ASCII, UTF-16 units sort as code points do. */
function compareAscii({ source: { bytes }, start, end }: StringSpan, text: string): number {
  const length = end - start - 2;
  for (let at = 0; at < length && at < text.length; at++) {
    const order = bytes[start + 1 + at] - text.charCodeAt(at);
    if (order !== 0) return order;
  }
  return length - text.length;
}

/** UTF-8 sorts as code points do. */
function compareUtf8(a: StringSpan, b: StringSpan): number {
  const left = a.source.bytes;
  const right = b.source.bytes;
  const length = Math.min(a.end - a.start, b.end - b.start) - 1;
  for (let at = 1; at < length; at++) {
    const order = left[a.start + at] - right[b.start + at];
    if (order !== 0) return order;
  }
  return a.end - a.start - (b.end - b.start);
}

interface Pending {
  readonly left: Value[];
  readonly right: Value[];
  next: number;
  readonly depth: number;
  readonly outer: Pending | undefined;
}

/** Objects compare as their sorted keys, then their values in that order. */
function itemsOf(container: Value, other: Value): Value[] {
  // Past the other array's end, only the length counts.
  if (container instanceof ArraySlice && Array.isArray(other) && other.length < container.length) {
    return container.items.slice(container.start, container.start + other.length + 1);
  }
  const level = force(container) as Value[] | JqObject;
  if (Array.isArray(level)) return level;
  const keys = sortedKeys(level);
  return [keys, ...keys.map((key) => level.get(key) ?? null)];
}

function compareContainers(a: Value, b: Value, tooDeep: string): number {
  let pending: Pending | undefined = { left: itemsOf(a, b), right: itemsOf(b, a), next: 0, depth: 0, outer: undefined };
  while (pending !== undefined) {
    const { left, right, depth }: Pending = pending;
    const at: number = pending.next++;
    if (at === left.length || at === right.length) {
      if (left.length !== right.length) return left.length - right.length;
      pending = pending.outer;
      continue;
    }
    const order = compareShallow(left[at], right[at]);
    if (order === 0) continue;
    if (order !== undefined) return order;
    if (depth === MAX_DEPTH) raise(tooDeep, `the limit is ${MAX_DEPTH} levels`);
    pending = {
      left: itemsOf(left[at], right[at]),
      right: itemsOf(right[at], left[at]),
      next: 0,
      depth: depth + 1,
      outer: pending,
    };
  }
  return 0;
}

export function equals(a: Value, b: Value): boolean {
  if (typeof b === "string")
    return a instanceof StringSpan ? a.equals(b) : a === b || (a instanceof Lazy && isText(a, b));
  if (typeof a === "string") return equals(b, a);
  if (a === b) return true;
  if (a === null || b === null) return false;
  if (typeof a !== "object" && typeof b !== "object") return false;
  if (isNumber(a) && isNumber(b)) return compareNumbers(a, b) === 0;
  const order = compareShallow(a, b);
  if (order !== undefined) return order === 0;
  if (isSameSpan(a, b)) return true;
  const left = a instanceof ArraySlice || a instanceof Large ? a : force(a);
  const right = b instanceof ArraySlice || b instanceof Large ? b : force(b);
  const size = sizeOf(left);
  return size === sizeOf(right) && (size === 0 || compareContainers(left, right, "Equality check too deep") === 0);
}

function isText(value: Lazy, text: string): boolean {
  return value.kind === "string" && value.force() === text;
}

function sizeOf(container: Value): number {
  if (container instanceof LazyContainer) return container.count();
  return Array.isArray(container) ? container.length : (container as JqObject).size;
}
