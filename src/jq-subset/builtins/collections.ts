import { countCodePoints } from "../../text/code-points.ts";
import { PackedNumbers } from "../value/huge/packed-arrays.ts";
import { Large } from "../value/large.ts";
import { checkArrayLength, checkStringLength } from "../value/limits.ts";
import { children, has, index, keysOf, lengthOf } from "../value/operations/access.ts";
import { add, subtract } from "../value/operations/arithmetic.ts";
import { compare, equals } from "../value/operations/compare.ts";
import { describe, raise, raiseAbout } from "../value/operations/raise.ts";
import { NO_KEYS, Shape } from "../value/shape.ts";
import { asArray, asNumber, asString, force, isTruthy, JqObject, kindOf, type Value } from "../value/value.ts";
import type { Family } from "./family.ts";

const ENTRY_SHAPE = new Shape(["key", "value"], true);
const KEY_NAMES = ["key", "Key", "name", "Name"];

function addAll(input: Value): Value {
  // A sum of one number is that number, as it was spelt.
  if (input instanceof PackedNumbers && input.count() > 1) return input.doubles.reduce((sum, double) => sum + double);
  const items = children(input);
  let total: Value = null;
  // The total, once it is a container that was made here and so may grow in place.
  let made: Value[] | JqObject | undefined;
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    if (typeof total === "string" && kindOf(item) === "string") {
      total += force(item) as string;
      checkStringLength(total.length);
    } else if (made === undefined || kindOf(item) !== kindOf(made)) {
      const sum = add(total, item);
      if (total !== null && item !== null && (Array.isArray(sum) || sum instanceof JqObject)) made = sum;
      total = sum;
    } else if (Array.isArray(made)) {
      const more = force(item) as Value[];
      checkArrayLength(made.length + more.length);
      for (let slot = 0; slot < more.length; slot++) made.push(more[slot]);
    } else {
      const { keys, values } = force(item) as JqObject;
      for (let slot = 0; slot < keys.length; slot++) made.set(keys[slot], values[slot]);
    }
  }
  return total;
}

/** jq indexes anything that has a length, so what is empty gives `[]` and the rest fails at its last index. */
function reverse(input: Value): Value {
  if (input instanceof Large && input.kind === "array") {
    return input.select(new Uint32Array(input.count()).map((_, at, { length }) => length - 1 - at));
  }
  const length = kindOf(input) === "array" ? 0 : asNumber(lengthOf(input));
  return length === 0 ? (asArray(input)?.slice().reverse() ?? []) : index(input, (length ?? 0) - 1);
}

export function flatten(input: Value, depth: Value): Value[] {
  const flat: Value[] = [];
  const outer: [Value[], number, Value][] = [[children(input), 0, depth]];
  for (let level = outer.pop(); level !== undefined; level = outer.pop()) {
    const [items, from, left] = level;
    const opens = !equals(left, 0);
    let at = from;
    for (; at < items.length && !(opens && kindOf(items[at]) === "array"); at++) checkArrayLength(flat.push(items[at]));
    if (at < items.length) outer.push([items, at + 1, left], [children(items[at]), 0, subtract(left, 1)]);
  }
  return flat;
}

export function toEntries(input: Value): Value[] {
  const level = force(input);
  const keys = keysOf(level);
  const values = children(level);
  const entries: Value[] = new Array(values.length);
  for (let slot = 0; slot < values.length; slot++)
    entries[slot] = new JqObject(ENTRY_SHAPE, [keys[slot], values[slot]]);
  return entries;
}

function fromEntries(input: Value): JqObject {
  const object = new JqObject(NO_KEYS, []);
  for (const entry of children(input)) {
    let key: Value = null;
    for (let at = 0; at < KEY_NAMES.length && !isTruthy(key); at++) key = index(entry, KEY_NAMES[at]);
    const name = asString(key) ?? raise(`Cannot use ${describe(key)} as object key`);
    object.set(name, index(entry, "value") ?? (has(entry, "value") ? null : index(entry, "Value")));
  }
  return object;
}

function transpose(input: Value): Value[] {
  const rows = children(input).map(force);
  const width = rows.reduce((most: number, row) => Math.max(most, asNumber(lengthOf(row)) ?? 0), 0);
  const columns: Value[] = [];
  for (let at = 0; at < width; at++) columns.push(rows.map((row) => index(row, at)));
  return columns;
}

/** In code points, overlaps included. */
function textPositions(input: Value, sought: Value): number[] {
  const text = asString(input) ?? raiseAbout(input, "cannot be searched, as it is not a string");
  const part = asString(sought) ?? raiseAbout(sought, "is not a string");
  const positions: number[] = [];
  let position = 0;
  let counted = 0;
  for (let at = part === "" ? -1 : text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) {
    position += countCodePoints(text.slice(counted, at));
    counted = at;
    checkArrayLength(positions.push(position));
  }
  return positions;
}

function textPosition(input: Value, sought: Value, isLast: Value): Value {
  const text = asString(input) ?? raiseAbout(input, "is not a string");
  const part = asString(sought) ?? raiseAbout(sought, "is not a string");
  const at = part === "" ? -1 : isLast ? text.lastIndexOf(part) : text.indexOf(part);
  return at < 0 ? null : countCodePoints(text, at);
}

export const collections: Family = {
  natives: {
    "add/0": addAll,
    "reverse/0": reverse,
    "flatten/0": (input) => flatten(input, Infinity),
    "flatten/1": (input, depth) =>
      compare(depth, 0) < 0 ? raise("flatten depth must not be negative") : flatten(input, depth),
    "to_entries/0": toEntries,
    "from_entries/0": fromEntries,
    "transpose/0": transpose,
    "_both_strings/1": (input, other) => kindOf(input) === "string" && kindOf(other) === "string",
    // Programs that jq accepts call this one by name.
    "_strindices/1": textPositions,
    "_text_position/2": textPosition,
    "_index_key/1": (input, sought) => (kindOf(input) === "array" && kindOf(sought) !== "array" ? [sought] : sought),
  },
  definitions: {
    "add/1": "def add(terms): reduce terms as $term (null; . + $term);",
    "with_entries/1": "def with_entries(change): [to_entries[] | change] | from_entries;",
    "indices/1": "def indices($x): if _both_strings($x) then _strindices($x) else .[_index_key($x)] end;",
    "index/1": "def index($x): if _both_strings($x) then _text_position($x; false) else .[_index_key($x)][0] end;",
    "rindex/1":
      "def rindex($x): if _both_strings($x) then _text_position($x; true) else .[_index_key($x)][-1:][0] end;",
    "combinations/0": `def combinations: . as $sets | length as $count
      | def extend: if length < $count then . + ($sets[length][] | [.]) | extend else . end; [] | extend;`,
    "combinations/1": "def combinations(count): [range(count) as $_ | .] | combinations;",
    "IN/1": "def IN(candidates): _in(candidates; . as $x | any(candidates; . == $x));",
    "IN/2": "def IN(source; candidates): any(candidates as $x | source == $x; .);",
    "INDEX/1": "def INDEX(key): INDEX(.[]; key);",
    "INDEX/2": "def INDEX(rows; key): reduce rows as $row ({}; .[$row | key | tostring] = $row);",
    "JOIN/2": "def JOIN($table; key): [JOIN($table; .[]; key)];",
    "JOIN/3": "def JOIN($table; rows; key): rows | [., $table[key]];",
    "JOIN/4": "def JOIN($table; rows; key; merge): JOIN($table; rows; key) | merge;",
  },
};
