// Inside `path(…)`, each value travels with the path that led to it. The pair is itself a value, so that the
// evaluator needs no second set of operations.

import { isSameSpan } from "../bytes/span.ts";
import { NumberLiteral } from "../number.ts";
import { preview } from "../print/stringify.ts";
import { asArray, force, kindOf, type Value } from "../value.ts";
import { keysOf, raiseIndex, raiseIterate, tryChildren, tryIndex } from "./access.ts";
import { equals } from "./compare.ts";
import { raise } from "./raise.ts";
import { getPath, toPath } from "./update.ts";

/** A path as a chain, last key first, so that a step shares what went before. */
type Trail = null | [Trail, Value];

/** `found` is what lies at the path. The pair is `intact` while the value is that very thing. */
type Located = [value: Value, trail: Trail, found: Value, intact: boolean];

export function locate(value: Value): Value {
  return [value, null, value, true];
}

export function unlocate(located: Value): Value {
  return (located as Located)[0];
}

function stepInto(trail: Trail, key: Value, child: Value): Located {
  return [child, [trail, key], child, true];
}

/**
 * A value that came from elsewhere, at `located`'s path. jq tells by address whether it is the value found there; a
 * `fresh` number or string never is.
 */
export function relocate(value: Value, located: Value, fresh: boolean): Value {
  const [, trail, found] = located as Located;
  const hasNoAddress = typeof value === "number" || typeof value === "string";
  if (Object.is(value, found)) return [value, trail, found, !(fresh && hasNoAddress)];
  const isSlice = !fresh && trail !== null && kindOf(trail[1]) === "object";
  return [value, trail, found, isSameSpan(value, found) || (isSlice && isSameSlice(value, found))];
}

/** Each slicing makes a new array here, so one is known by its elements. To jq, no two empty slices are the same. */
function isSameSlice(value: Value, found: Value): boolean {
  const [items = [], wanted = []] = [asArray(value), asArray(found)];
  const isSame = (item: Value, at: number): boolean =>
    item instanceof NumberLiteral
      ? equals(item, wanted[at])
      : Object.is(item, wanted[at]) || isSameSpan(item, wanted[at]);
  return items.length > 0 && items.length === wanted.length && items.every(isSame);
}

export function locatedIndex(located: Value, key: Value, optional: boolean): Value | undefined {
  const [value, trail, , intact] = located as Located;
  if (!intact) raise(`Invalid path expression near attempt to access element ${preview(key)} of ${preview(value)}`);
  const child = tryIndex(value, key);
  if (child === undefined) return optional ? undefined : raiseIndex(value, key);
  return stepInto(trail, key, child);
}

export function locatedChildren(located: Value, optional: boolean): Value[] {
  const [value, trail, , intact] = located as Located;
  if (!intact) raise(`Invalid path expression near attempt to iterate through ${preview(value)}`);
  const level = kindOf(value) === "string" ? value : force(value);
  const children = tryChildren(level) ?? (optional ? [] : raiseIterate(value));
  if (children.length === 0 || Array.isArray(level)) return children.map((child, at) => stepInto(trail, at, child));
  const keys = keysOf(level);
  return children.map((child, slot) => stepInto(trail, keys[slot], child));
}

export function locatedGetPath(located: Value, pathValue: Value): Value {
  const [value, trail, , intact] = located as Located;
  const path = toPath(pathValue);
  const child = getPath(value, path);
  if (!intact) return relocate(child, located, true);
  return [child, path.reduce<Trail>((earlier, key) => [earlier, key], trail), child, true];
}

export function pathOf(located: Value): Value[] {
  const [value, trail, , intact] = located as Located;
  if (!intact) raise(`Invalid path expression with result ${preview(value)}`);
  const path: Value[] = [];
  for (let step = trail; step !== null; step = step[0]) path.push(step[1]);
  return path.reverse();
}
