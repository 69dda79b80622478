import { compareStrings } from "../../text/code-points.ts";
import { MAX_DEPTH } from "../../tokenizer/layout.ts";
import { parseNumber } from "../value/number.ts";
import { has, keysOf, lengthOf } from "../value/operations/access.ts";
import { equals } from "../value/operations/compare.ts";
import type { Raised } from "../value/operations/raise.ts";
import { errorAbout, raise, raiseAbout, raiseAboutBoth } from "../value/operations/raise.ts";
import { type Recursion, unwind } from "../value/operations/recursion.ts";
import { includesText, utf8Length } from "../value/operations/strings.ts";
import { toJson, toStringValue } from "../value/print/stringify.ts";
import type { JqObject } from "../value/value.ts";
import { asString, force, isTruthy, kindOf, LazyContainer, sortedKeys, type Value } from "../value/value.ts";
import type { Family } from "./family.ts";

function toNumber(input: Value): Value | Raised {
  if (kindOf(input) === "number") return input;
  return parseNumber(asString(input) ?? "") ?? errorAbout(input, "cannot be parsed as a number");
}

function toBoolean(input: Value): boolean | Raised {
  if (typeof input === "boolean") return input;
  const text = asString(input);
  return text === "true" || (text !== "false" && errorAbout(input, "cannot be parsed as a boolean"));
}

function sortedKeysOf(object: Value): string[] {
  if (object instanceof LazyContainer && object.keys !== undefined) return object.keys().toSorted(compareStrings);
  return sortedKeys(force(object) as JqObject).slice();
}

function contains(whole: Value, part: Value): boolean {
  // To jq, true and false are of different kinds.
  if (typeof whole === "boolean" ? whole !== part : kindOf(whole) !== kindOf(part)) {
    raiseAboutBoth(whole, part, "cannot have their containment checked");
  }
  return containsShallow(whole, part) ?? unwind(containsMembers(whole, part, 1));
}

/** Undefined for two arrays or two objects. */
function containsShallow(whole: Value, part: Value): boolean | undefined {
  const kind = kindOf(whole);
  if (kind !== kindOf(part)) return false;
  if (kind === "string") return includesText(whole, force(part) as string);
  return kind === "array" || kind === "object" ? undefined : equals(whole, part);
}

function* containsMembers(whole: Value, part: Value, depth: number): Recursion<boolean> {
  const outer = force(whole) as Value[] | JqObject;
  const inner = force(part) as Value[] | JqObject;
  const wanted = Array.isArray(inner) ? inner : inner.values;
  for (let slot = 0; slot < wanted.length; slot++) {
    const candidates = Array.isArray(outer) ? outer : [outer.get((inner as JqObject).keys[slot])];
    let isFound = false;
    for (let at = 0; at < candidates.length && !isFound; at++) {
      const candidate = candidates[at];
      if (candidate === undefined) break;
      if (depth > MAX_DEPTH) raise("Containment check too deep", `the limit is ${MAX_DEPTH} levels`);
      isFound = containsShallow(candidate, wanted[slot]) ?? (yield containsMembers(candidate, wanted[slot], depth + 1));
    }
    if (!isFound) return false;
  }
  return true;
}

export const types: Family = {
  natives: {
    "type/0": kindOf,
    "length/0": lengthOf,
    "utf8bytelength/0": (input) => utf8Length(input) ?? raiseAbout(input, "only strings have UTF-8 byte length"),
    "not/0": (input) => !isTruthy(input),
    "keys/0": (input) => (kindOf(input) === "object" ? sortedKeysOf(input) : keysOf(input)),
    // A copy, because an object that is updated in place adds to its own list of keys.
    "keys_unsorted/0": (input) => keysOf(input).slice(),
    "has/1": has,
    "contains/1": contains,
    "tostring/0": toStringValue,
    "tojson/0": toJson,
    "have_decnum/0": () => true,
    "have_literal_numbers/0": () => true,
  },
  fallibleNatives: { "tonumber/0": toNumber, "toboolean/0": toBoolean },
  definitions: {
    "in/1": "def in(container): . as $key | container | has($key);",
    "inside/1": "def inside(whole): . as $part | whole | contains($part);",
    "arrays/0": 'def arrays: select(type == "array");',
    "objects/0": 'def objects: select(type == "object");',
    "booleans/0": 'def booleans: select(type == "boolean");',
    "numbers/0": 'def numbers: select(type == "number");',
    "strings/0": 'def strings: select(type == "string");',
    "nulls/0": "def nulls: select(. == null);",
    "values/0": "def values: select(. != null);",
    "iterables/0": 'def iterables: select(type == "array" or type == "object");',
    "scalars/0": 'def scalars: select(type != "array" and type != "object");',
  },
};
