// Writing into values. Only the containers on the path are copied; with `owning`, see ownership.ts, not even those.

import { MAX_DEPTH } from "../../../tokenizer/layout.ts";
import { edited } from "../bytes/edited-span.ts";
import { isWorthDecoding, pathMemoryOf } from "../bytes/path-memory.ts";
import { checkArrayLength, MAX_ARRAY_LENGTH } from "../limits.ts";
import { release, writableArray, writableObject } from "../ownership.ts";
import { NO_KEYS, Shape } from "../shape.ts";
import { asArray, asNumber, asString, force, JqObject, kindOf, LazyContainer, type Value } from "../value.ts";
import { index, raiseSliceBounds, sliceBounds } from "./access.ts";
import { compare, equals } from "./compare.ts";
import { Raised, raise } from "./raise.ts";
import { type Recursion, unwind } from "./recursion.ts";

/** jq refuses an index past this with an error that can be caught. */
const JQ_MAX_INDEX = 2 ** 29 - 1;
const NO_MEMBERS = new JqObject(NO_KEYS, []);

function opened(value: Value): Value {
  return value instanceof LazyContainer ? value.force() : value;
}

/** `target` with `key` set to `child`. */
export function withChild(target: Value, key: Value, child: Value, owning: boolean): Value {
  const name = asString(key);
  const lazy = name === undefined || owning ? undefined : edited(target, name, child);
  if (lazy !== undefined) return lazy;
  const level = opened(target);
  if (name !== undefined && (level instanceof JqObject || level === null)) {
    return writableObject(level ?? NO_MEMBERS, owning).set(name, child);
  }
  const position = asNumber(key);
  if (Array.isArray(level) || level === null) {
    if (position !== undefined) return withElement(level ?? [], position, child, owning);
    if (kindOf(key) === "object") return withSlice(level ?? [], key, child, owning);
  }
  if (kindOf(key) === "object" && kindOf(level) === "string") raise("Cannot update string slices");
  raise(`Cannot update field at ${kindOf(key)} index of ${kindOf(level)}`);
}

function withElement(items: Value[], position: number, child: Value, owning: boolean): Value[] {
  if (Number.isNaN(position)) raise("Cannot set array element at NaN index");
  const at = Math.trunc(position) + (position <= -1 ? items.length : 0);
  if (at < 0) raise("Out of bounds negative array index");
  if (at > JQ_MAX_INDEX) raise("Array index too large", `the limit is ${MAX_ARRAY_LENGTH} elements`);
  checkArrayLength(at + 1);
  const result = writableArray(items, owning);
  while (result.length < at) result.push(null);
  result[at] = child;
  return result;
}

function withSlice(items: Value[], key: Value, child: Value, owning: boolean): Value[] {
  const [start, end] = sliceBounds(key, items.length) ?? raiseSliceBounds();
  const inserted = asArray(child) ?? raise("A slice of an array can only be assigned another array");
  checkArrayLength(items.length + inserted.length - (end - start));
  release(inserted);
  const result = writableArray(items, owning);
  const rest = inserted.length === end - start ? [] : result.splice(start).slice(end - start);
  for (let at = 0; at < inserted.length; at++) result[start + at] = inserted[at];
  for (const item of rest) result.push(item);
  return result;
}

/** A container like `level`, with these children in place of its own. Undefined drops one. The array is used up. */
export function withChildren(level: Value[] | JqObject, children: (Value | undefined)[]): Value {
  const kept = children.includes(undefined) ? children.filter((child) => child !== undefined) : (children as Value[]);
  if (Array.isArray(level)) return kept;
  if (kept === children) return level.copy(kept);
  const keys = level.keys.filter((_, slot) => children[slot] !== undefined);
  return new JqObject(new Shape(keys, false), kept);
}

export function toPath(value: Value): Value[] {
  const path = asArray(value) ?? raise("Path must be specified as an array");
  return path.length > MAX_DEPTH ? raise("Path too deep", `the limit is ${MAX_DEPTH} steps`) : path;
}

export function getPath(root: Value, path: Value[]): Value {
  const memory = path.length > 1 ? pathMemoryOf(root) : undefined;
  let value = root;
  if (memory === undefined) {
    for (let depth = 0; depth < path.length; depth++) value = index(value, path[depth]);
    return value;
  }
  const { keys, containers } = memory;
  let depth = 0;
  while (depth + 1 < memory.depth && depth + 1 < path.length && keys[depth] === path[depth]) depth++;
  for (value = memory.depth > 0 ? containers[depth] : root; depth < path.length; depth++) {
    containers[depth] = isWorthDecoding(value) ? opened(value) : value;
    keys[depth] = path[depth];
    memory.depth = depth + 1;
    value = index(containers[depth], path[depth]);
  }
  return value;
}

/** `root` with the value at `path` replaced by `change(old value, context)`, or undefined if that gives undefined. */
export function updatePath<Context, Result extends Value | undefined>(
  root: Value,
  path: Value[],
  change: (old: Value, context: Context) => Result,
  context: Context,
  owning: boolean,
): Value | Result {
  const containers: Value[] = new Array(path.length);
  let value = root;
  for (let depth = 0; depth < path.length; depth++) {
    const key = path[depth];
    // An array is about to be decoded anyway, and then need not be walked as well.
    containers[depth] = typeof key === "string" && !owning ? value : opened(value);
    value = index(containers[depth], key);
  }
  const changed = change(value, context);
  if (changed === undefined) return changed;
  value = changed;
  for (let depth = path.length - 1; depth >= 0; depth--)
    value = withChild(containers[depth], path[depth], value, owning);
  return value;
}

/** As `updatePath`, for one key. With `overwrites`, `change` does not look at the old value. */
export function updateChild<Context>(
  parent: Value,
  lazyKey: Value,
  change: (old: Value, context: Context) => Value,
  context: Context,
  owning: boolean,
  overwrites: boolean,
): Value {
  const name = asString(lazyKey);
  if (name !== undefined && owning && parent instanceof JqObject && parent.owned)
    return parent.update(name, change, context);
  const key = name ?? lazyKey;
  const container = name !== undefined && !owning ? parent : opened(parent);
  // Setting one key of an object cannot fail, so its old value need not be looked up.
  const old = overwrites && name !== undefined && kindOf(parent) === "object" ? null : index(container, key);
  return withChild(container, key, change(old, context), owning);
}

const replacement = (_: Value, value: Value): Value => value;

export function setPath(root: Value, path: Value[], value: Value, owning: boolean): Value {
  try {
    return updatePath(root, path, replacement, value, owning);
  } catch (error) {
    // Where several steps are wrong, jq names the first, even if it can be read and only not written.
    if (error instanceof Raised) path.reduce(checkedStep, root);
    throw error;
  }
}

function checkedStep(target: Value, key: Value): Value {
  const child = index(target, key);
  if (kindOf(key) !== "object") withChild(target, key, null, false);
  return child;
}

export function deletePaths(root: Value, value: Value, owning: boolean): Value {
  const list = asArray(value) ?? raise("Paths must be specified as an array");
  const paths = (list.length > 1 ? list.slice().sort(compare) : list).map((path) =>
    toPath(asArray(path) ?? raise(`Path must be specified as array, not ${kindOf(path)}`)),
  );
  if (paths.length === 0) return root;
  if (paths[0].length === 0) return null;
  if (paths.length === 1) return deletePath(root, paths[0], owning, false);
  return unwind(deleteSorted(owning ? release(root) : root, paths, 0));
}

function removeKey(parent: Value, { key, owning, readFirst }: Removal): Value | undefined {
  const lazy = typeof key === "string" && !owning ? edited(parent, key, undefined) : undefined;
  if (lazy !== undefined) return lazy;
  const level = opened(parent);
  if (typeof key === "string" && level instanceof JqObject) return writableObject(level, owning).delete(key);
  if (readFirst) index(level, key);
  return level === null ? undefined : withoutKeys(level, [key], owning);
}

interface Removal {
  readonly key: Value;
  readonly owning: boolean;
  readonly readFirst: boolean;
}

function deletePath(root: Value, path: Value[], owning: boolean, readFirst: boolean): Value {
  const removal = { key: path[path.length - 1], owning, readFirst };
  return updatePath(root, path.slice(0, -1), removeKey, removal, owning) ?? root;
}

/** `del(…)` of one path that is not empty. A wrong last step fails as reading it would, unlike in `delpaths`. */
export function deleteFound(root: Value, path: Value[], owning: boolean): Value {
  return deletePath(root, path, owning, true);
}

/** The paths are sorted, agree before `depth`, and all go further. Keys refer to the value as it was. */
function* deleteSorted(root: Value, paths: Value[][], depth: number): Recursion<Value> {
  let value = opened(root);
  const doomed: Value[] = [];
  for (let first = 0, next = 1; first < paths.length; first = next++) {
    const key = paths[first][depth];
    while (next < paths.length && equals(paths[next][depth], key)) next++;
    if (paths[first].length === depth + 1) doomed.push(key);
    else {
      const child = index(value, key);
      if (child === null) continue;
      value = withChild(value, key, yield deleteSorted(child, paths.slice(first, next), depth + 1), true);
    }
  }
  return release(doomed.length > 0 ? withoutKeys(value, doomed, true) : value);
}

function withoutKeys(target: Value, keys: Value[], owning: boolean): Value {
  const level = force(target);
  if (level === null) return null;
  if (Array.isArray(level)) return withoutElements(level, keys, owning);
  if (!(level instanceof JqObject)) raise(`Cannot delete fields from ${kindOf(level)}`);
  const object = writableObject(level, owning);
  for (const key of keys) object.delete(asString(key) ?? raise(`Cannot delete ${kindOf(key)} field of object`));
  return object;
}

function withoutElements(items: Value[], keys: Value[], owning: boolean): Value[] {
  const ranges = keys.map((key): [number, number] => {
    if (kindOf(key) === "object") return sliceBounds(key, items.length) ?? raiseSliceBounds();
    const position = asNumber(key) ?? raise(`Cannot delete ${kindOf(key)} element of array`);
    const at = Math.trunc(position) + (position < 0 ? items.length : 0);
    return at >= 0 && at < items.length ? [at, at + 1] : [items.length, items.length];
  });
  ranges.sort((a, b) => a[0] - b[0]);
  const result = writableArray(items, owning);
  let kept = ranges[0][0];
  let read = kept;
  for (const [start, end] of [...ranges, [items.length, items.length]]) {
    while (read < start) result[kept++] = result[read++];
    read = Math.max(read, end);
  }
  result.length = kept;
  return result;
}
