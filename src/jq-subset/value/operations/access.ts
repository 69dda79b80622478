// Reading into values. Each `try…` function gives undefined where jq raises an error, which is what `?` needs.

import { countCodePoints, sliceCodePoints } from "../../../text/code-points.ts";
import { sliceOf } from "../array-slice.ts";
import { MAX_LAYOUT_KEYS } from "../bytes/keys/layouts.ts";
import type { Lookup } from "../bytes/keys/lookup.ts";
import { ContainerSpan, StringSpan } from "../bytes/span.ts";
import { absoluteNumber, NumberLiteral } from "../number.ts";
import { isOwned, release } from "../ownership.ts";
import { Shape } from "../shape.ts";
import { asArray, asNumber, asObject, asString, force, JqObject, kindOf, LazyContainer, type Value } from "../value.ts";
import { equals } from "./compare.ts";
import { describe, Raised, raise, raiseAbout } from "./raise.ts";

const BAD_SLICE = "Array/string slice indices must be integers";
const SLICE_SHAPE = new Shape(["start", "end"], true);

/** `.[start:end]` is `.[{start, end}]`. */
export function sliceKey(start: Value, end: Value): JqObject {
  return new JqObject(SLICE_SHAPE, [start, end]);
}

/** `.key`, with the key prepared ahead. */
export function tryField(target: Value, lookup: Lookup): Value | undefined {
  // A layout serves a constant key better than a decoded object does, where there can be one.
  if (target instanceof ContainerSpan)
    return target.isObject ? (target.find(lookup, MAX_LAYOUT_KEYS) ?? null) : undefined;
  return tryMember(target, lookup.text);
}

export function field(target: Value, lookup: Lookup): Value {
  const found = tryField(target, lookup);
  return found === undefined ? raiseIndex(target, lookup.text) : found;
}

function tryMember(target: Value, key: string): Value | undefined {
  if (target instanceof JqObject) return target.get(key) ?? null;
  if (target instanceof LazyContainer && target.kind === "object") return target.member(key) ?? null;
  return target === null ? null : undefined;
}

function tryElement(target: Value, position: number): Value | undefined {
  const at = Math.trunc(position);
  if (Array.isArray(target)) {
    const slot = at < 0 ? at + target.length : at;
    return slot >= 0 && slot < target.length ? target[slot] : null;
  }
  if (target instanceof LazyContainer && target.kind === "array") {
    return Number.isFinite(at) ? (target.element(at + 0) ?? null) : null;
  }
  return target === null ? null : undefined;
}

export function tryIndex(target: Value, key: Value): Value | undefined {
  if (typeof key === "string") return tryMember(target, key);
  if (typeof key === "number") return tryElement(target, key);
  if (key instanceof NumberLiteral) return tryElement(target, key.value);
  const kind = kindOf(key);
  if (kind === "string") return tryMember(target, force(key) as string);
  if (kind === "object") return trySlice(target, key);
  const items = kind === "array" ? asArray(target) : undefined;
  return items && positionsOf(items, force(key) as Value[]);
}

export function index(target: Value, key: Value): Value {
  const found = tryIndex(target, key);
  return found === undefined ? raiseIndex(target, key) : found;
}

export function indexError(target: Value, key: Value): Raised {
  const kind = kindOf(target);
  if (kindOf(key) === "object" && (kind === "array" || kind === "string")) return new Raised(BAD_SLICE);
  return new Raised(() => `Cannot index ${kind} with ${describe(key)}`);
}

export function raiseIndex(target: Value, key: Value): never {
  throw indexError(target, key);
}

export function raiseSliceBounds(): never {
  raise(BAD_SLICE);
}

/** Where `part` occurs in `items`. */
function positionsOf(items: Value[], part: Value[]): number[] {
  const positions: number[] = [];
  for (let at = 0; part.length > 0 && at + part.length <= items.length; at++) {
    if (part.every((item, offset) => equals(items[at + offset], item))) positions.push(at);
  }
  return positions;
}

/** A slice's `[start, end]`, within `length`: the start rounds down and the end up. */
export function sliceBounds(key: Value, length: number): [number, number] | undefined {
  const bounds = asObject(key);
  const first = bounds?.get("start");
  const last = bounds?.get("end");
  if (first === undefined || last === undefined) return undefined;
  const from = first === null ? 0 : asNumber(first);
  const to = last === null ? length : asNumber(last);
  if (from === undefined || to === undefined) return undefined;
  const clamp = (at: number): number => Math.min(Math.max(at < 0 ? at + length : at, 0), length);
  const start = Number.isNaN(from) ? 0 : Math.floor(clamp(from));
  return [start, Math.max(start, Number.isNaN(to) ? length : Math.ceil(clamp(to)))];
}

function trySlice(target: Value, key: Value): Value | undefined {
  if (target === null) return null;
  const text = asString(target);
  if (text !== undefined) {
    const length = countCodePoints(text);
    const bounds = sliceBounds(key, length);
    return bounds && sliceCodePoints(text, ...bounds, length);
  }
  const whole = target instanceof LazyContainer && target.slice !== undefined ? target : asArray(target);
  if (whole === undefined || kindOf(whole) !== "array") return undefined;
  const length = Array.isArray(whole) ? whole.length : whole.count();
  const bounds = sliceBounds(key, length);
  if (bounds === undefined) return undefined;
  const [start, end] = bounds;
  if (!Array.isArray(whole)) return whole.slice?.(start, end);
  // A slice is a second reference to the elements. Copying a few of them lets the array stay owned.
  if ((end - start) * 2 < length && isOwned(whole)) return whole.slice(start, end).map(release);
  // As in jq, a slice of everything is the array itself, which a path expression can tell.
  return end - start === length && length > 0 ? release(target) : sliceOf(release(whole) as Value[], start, end);
}

/** `index` that may use an owned target up: a stack loses its top in place. */
export function indexOwning(target: Value, key: Value): Value {
  if (!Array.isArray(target) || !isOwned(target)) return index(target, key);
  const bounds = sliceBounds(key, target.length);
  if (bounds?.[0] !== 0) return index(target, key);
  target.length = bounds[1];
  return target;
}

/** What `.[]` gives. Never change the array. */
export function tryChildren(target: Value): Value[] | undefined {
  const level = target instanceof LazyContainer ? target.force() : target;
  if (Array.isArray(level)) return level;
  return level instanceof JqObject ? level.values : undefined;
}

export function children(target: Value): Value[] {
  return tryChildren(target) ?? raiseIterate(target);
}

export function raiseIterate(target: Value): never {
  throw new Raised(() => `Cannot iterate over ${describe(target)}`);
}

/** An object's keys in their own order, or an array's indices. Never change the array. */
export function keysOf(target: Value): Value[] {
  const kind = kindOf(target);
  if (kind === "array") return Array.from({ length: lengthOf(target) as number }, (_, at) => at);
  if (kind !== "object") raiseAbout(target, "has no keys");
  return target instanceof LazyContainer && target.keys ? target.keys() : (force(target) as JqObject).keys;
}

export function has(target: Value, key: Value): boolean {
  const kind = kindOf(target);
  const name = kind === "object" ? asString(key) : undefined;
  if (name !== undefined) {
    if (target instanceof LazyContainer) return target.has?.(name) ?? target.member(name) !== undefined;
    return (target as JqObject).get(name) !== undefined;
  }
  const position = kind === "array" ? asNumber(key) : undefined;
  if (position !== undefined) return Math.trunc(position) >= 0 && position < (lengthOf(target) as number);
  return target === null ? false : raise(`Cannot check whether ${kind} has a ${kindOf(key)} key`);
}

export function lengthOf(target: Value): number | NumberLiteral {
  if (target instanceof LazyContainer) return target.count();
  if (target instanceof StringSpan && target.isAscii) return target.end - target.start - 2;
  const solid = force(target);
  if (Array.isArray(solid)) return solid.length;
  if (solid instanceof JqObject) return solid.size;
  if (typeof solid === "string") return countCodePoints(solid);
  if (typeof solid === "boolean") raiseAbout(solid, "has no length");
  return solid === null ? 0 : absoluteNumber(solid);
}
