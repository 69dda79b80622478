import { ListedKeys, PackedNumbers } from "../value/huge/packed-arrays.ts";
import { Large } from "../value/large.ts";
import { lengthOf } from "../value/operations/access.ts";
import { compare } from "../value/operations/compare.ts";
import { raiseAbout, raiseAboutBoth } from "../value/operations/raise.ts";
import { asArray, force, kindOf, LazyContainer, type Value } from "../value/value.ts";
import type { Family, Native } from "./family.ts";
import { type Ranking, rankDoubles } from "./ranking/doubles.ts";
import { rank, sortedPositions, spread } from "./ranking/keys.ts";

/** Gives the elements at some positions, or at a stretch of them. */
type Picker = (positions: Uint32Array, start?: number, end?: number) => Value;
type Arrangement = (pick: Picker, ranking: Ranking) => Value;

const sorted: Arrangement = (pick, ranking) => pick(sortedPositions(ranking));

const grouped: Arrangement = (pick, ranking) => {
  const ends = new Uint32Array(ranking.count + 1);
  const positions = sortedPositions(ranking, ends);
  return Array.from({ length: ranking.count }, (_, group) =>
    pick(positions, group > 0 ? ends[group - 1] : 0, ends[group]),
  );
};

const firstOfEach: Arrangement = (pick, { ranks, count }) => {
  const firsts = new Uint32Array(count);
  for (let at = ranks.length - 1; at >= 0; at--) firsts[ranks[at]] = at;
  return pick(firsts);
};

/** Of a large array, only the positions are kept. */
function picker(array: Value): Picker {
  if (array instanceof Large) return (positions, start, end) => array.select(positions, start, end);
  const items = force(array) as Value[];
  return (positions, start = 0, end = positions.length) => {
    const picked: Value[] = new Array(end - start);
    for (let at = 0; at < picked.length; at++) picked[at] = items[positions[start + at]];
    return picked;
  };
}

/**
 * The outputs of a key filter that has just one. They are `[key]`, but a key that is no array stands for that, which
 * saves millions of small arrays; and a string is decoded now, so that its span need not be kept.
 */
export function loneKey(key: Value): Value {
  const kind = kindOf(key);
  return kind === "array" ? [key] : kind === "string" ? force(key) : key;
}

/** `outputs` holds, for each element, an array of the key filter's outputs. Lone outputs order as their arrays do. */
function keysFrom(items: Value, outputs: Value): Value[] {
  const lists = asArray(outputs);
  if (lists === undefined || lists.length !== lengthOf(items)) raiseAboutBoth(items, outputs, "have wrong length");
  return withoutLoneLists(lists);
}

function withoutLoneLists(lists: Value[]): Value[] {
  if (!lists.some(Array.isArray)) return lists;
  const areLone = lists.every((list) => !Array.isArray(list) || list.length === 1);
  return areLone ? lists.map((list) => (Array.isArray(list) ? list[0] : list)) : lists;
}

function raiseAboutKeys(input: Value, outputs: Value, complaint: string): never {
  const lists = asArray(outputs)?.map((list) => (Array.isArray(list) ? list : [list])) ?? outputs;
  raiseAboutBoth(input, lists, complaint);
}

function byElements(arrange: Arrangement): Native {
  return (input) => {
    if (input instanceof PackedNumbers) return arrange(picker(input), rankDoubles(input.doubles));
    const items = asArray(input) ?? raiseAbout(input, "cannot be sorted, as it is not an array");
    return arrange(picker(items), rank(items));
  };
}

function rankOutputs(items: Value, outputs: Value): Ranking {
  const isComplete = outputs instanceof Large && outputs.count() > 0 && outputs.count() === lengthOf(items);
  if (isComplete && outputs instanceof PackedNumbers) return rankDoubles(outputs.doubles);
  if (isComplete && outputs instanceof ListedKeys) return spread(rank(withoutLoneLists(outputs.list)), outputs.indices);
  return rank(keysFrom(items, outputs));
}

function byKeys(arrange: Arrangement): Native {
  return (input, outputs) => {
    if (kindOf(input) !== "array") raiseAboutKeys(input, outputs, "cannot be sorted, as they are not both arrays");
    return arrange(picker(input), rankOutputs(input, outputs));
  };
}

/** The first of the least elements, or the last of the greatest. */
function extreme(input: Value, outputs: Value | undefined, isLeast: boolean): Value {
  const keys = outputs ?? input;
  if (input instanceof Large && keys instanceof PackedNumbers && keys.count() === input.count()) {
    const { doubles } = keys;
    return input.child(doubles.reduce((best, double, at) => (double < doubles[best] === isLeast ? at : best), 0));
  }
  // Only the one element that wins has to be read.
  if (input instanceof Large && input.kind === "array" && outputs !== undefined)
    return input.element(placeOfExtreme(keysFrom(input, outputs), isLeast)) ?? null;
  const items =
    asArray(input) ?? (outputs ? raiseAboutKeys : raiseAboutBoth)(input, outputs ?? input, "cannot be iterated over");
  return items[placeOfExtreme(outputs === undefined ? items : keysFrom(items, outputs), isLeast)] ?? null;
}

function placeOfExtreme(keys: Value[], isLeast: boolean): number {
  let best = 0;
  for (let at = 1; at < keys.length; at++) if (compare(keys[at], keys[best]) < 0 === isLeast) best = at;
  return best;
}

function binarySearch(input: Value, target: Value): number {
  if (kindOf(input) !== "array") raiseAbout(input, "cannot be searched from");
  const items = input instanceof LazyContainer ? input : (force(input) as Value[]);
  let low = 0;
  let high = Array.isArray(items) ? items.length : items.count();
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compare(target, Array.isArray(items) ? items[middle] : (items.element(middle) ?? null));
    if (order === 0) return middle;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return -1 - low;
}

export const sorting: Family = {
  natives: {
    "sort/0": byElements(sorted),
    "unique/0": byElements(firstOfEach),
    "min/0": (input) => extreme(input, undefined, true),
    "max/0": (input) => extreme(input, undefined, false),
    "bsearch/1": binarySearch,
    "_sort_by/1": byKeys(sorted),
    "_group_by/1": byKeys(grouped),
    "_unique_by/1": byKeys(firstOfEach),
    "_min_by/1": (input, outputs) => extreme(input, outputs, true),
    "_max_by/1": (input, outputs) => extreme(input, outputs, false),
  },
  definitions: {
    "sort_by/1": "def sort_by(key): _sort_by([.[] | _outputs(key)]);",
    "group_by/1": "def group_by(key): _group_by([.[] | _outputs(key)]);",
    "unique_by/1": "def unique_by(key): _unique_by([.[] | _outputs(key)]);",
    "min_by/1": "def min_by(key): _min_by([.[] | _outputs(key)]);",
    "max_by/1": "def max_by(key): _max_by([.[] | _outputs(key)]);",
  },
};
