// Sorting, grouping and dropping duplicates all start by turning each key into a small integer, once.

import { compareStrings, SURROGATE } from "../../../text/code-points.ts";
import { NumberLiteral } from "../../value/number.ts";
import { compare } from "../../value/operations/compare.ts";
import type { JqObject } from "../../value/value.ts";
import { asNumber, asString, force, kindOf, sortedKeys, type Value } from "../../value/value.ts";
import type { Ranking } from "./doubles.ts";
import { rankDoubles } from "./doubles.ts";
import { leadsOf } from "./leads.ts";

/** Undefined stands for a place past the end of an array, and is below every value. */
type Key = Value | undefined;

/** With fewer keys, comparing them costs less than setting anything up. */
const FEW_KEYS = 48;
const MANY_TEXTS = 4096;
/** If most of so many are repeats, hashing is quicker. */
const SAMPLE = 256;
const MAX_TEXT_DEPTH = 8;
const MAX_COLUMNS = 32;
const MAX_COLUMN_DEPTH = 4;
/** A Map throws past this size. */
const MAX_HASHED = 2 ** 24;

export function rank(keys: Key[], depth = 0): Ranking {
  const isMany = keys.length >= FEW_KEYS;
  return (isMany && (rankNumbers(keys) ?? rankTexts(keys, depth) ?? rankColumns(keys, depth))) || rankDistinct(keys);
}

/** From a list's ranking, that of its keys at these indices. Each of them is there at least once. */
export function spread({ ranks: ofList, count }: Ranking, indices: Uint32Array): Ranking {
  const ranks = new Uint32Array(indices.length);
  for (let at = 0; at < ranks.length; at++) ranks[at] = ofList[indices[at]];
  return { ranks, count };
}

/** The positions of the keys, sorted; equal keys keep their order. `starts` is left with where each rank's positions end. */
export function sortedPositions({ ranks, count }: Ranking, starts = new Uint32Array(count + 1)): Uint32Array {
  for (let at = 0; at < ranks.length; at++) starts[ranks[at] + 1]++;
  for (let place = 1; place < count; place++) starts[place] += starts[place - 1];
  const positions = new Uint32Array(ranks.length);
  for (let at = 0; at < ranks.length; at++) positions[starts[ranks[at]]++] = at;
  return positions;
}

/** Undefined unless every key is a number that its double orders rightly. */
function rankNumbers(keys: Key[]): Ranking | undefined {
  if (asNumber(keys[0] ?? null) === undefined) return undefined;
  const doubles = new Float64Array(keys.length);
  let hasLong = false;
  for (let at = 0; at < keys.length; at++) {
    const double = asNumber(keys[at] ?? null);
    if (double === undefined || Number.isNaN(double)) return undefined;
    doubles[at] = double;
    hasLong ||= isLong(keys[at]);
  }
  const ranking = rankDoubles(doubles);
  if (!hasLong) return ranking;
  // Literals that round to one double may still differ.
  const samples: Value[] = new Array(ranking.count);
  const agree = keys.every((key = null, at) => {
    const sample = samples[ranking.ranks[at]] ?? key;
    samples[ranking.ranks[at]] = key;
    return sample === key || (isLong(key) && isLong(sample) && key.text === sample.text) || compare(key, sample) === 0;
  });
  return agree ? ranking : undefined;
}

function isLong(key: Key): key is NumberLiteral {
  return key instanceof NumberLiteral && key.decimals < 0;
}

/**
 * Many strings that differ are put in order by a few characters, as doubles, and only the ties by more. Undefined for any
 * other keys.
 */
function rankTexts(keys: Key[], depth: number): Ranking | undefined {
  if (depth >= MAX_TEXT_DEPTH || keys.length < (depth === 0 ? MANY_TEXTS : FEW_KEYS)) return undefined;
  if (!keys.every((key = null) => kindOf(key) === "string")) return undefined;
  const textOf = (key: Key): string => asString(key ?? null) ?? "";
  const sample = keys.slice(0, SAMPLE).map(textOf);
  if (2 * new Set(sample).size < sample.length) return undefined;
  const texts = keys.map(textOf);
  const rough = rankDoubles(leadsOf(texts));
  if (rough.count === 1) return rankDistinct(texts);
  const ends = new Uint32Array(rough.count + 1);
  const positions = sortedPositions(rough, ends);
  const { ranks } = rough;
  let count = 0;
  for (let lead = 0, start = 0; lead < rough.count; start = ends[lead++]) {
    if (ends[lead] - start === 1) {
      ranks[positions[start]] = count++;
      continue;
    }
    const ties: string[] = [];
    for (let at = start; at < ends[lead]; at++) ties.push(texts[positions[at]]);
    const fine = rank(ties, depth + 1);
    for (let at = 0; at < ties.length; at++) ranks[positions[start + at]] = count + fine.ranks[at];
    count += fine.count;
  }
  return { ranks, count };
}

/** Ranks short arrays, or objects with the same keys, one column at a time. Undefined for any other keys. */
function rankColumns(keys: Key[], depth: number): Ranking | undefined {
  const kind = kindOf(keys[0] ?? null);
  if (depth >= MAX_COLUMN_DEPTH || (kind !== "array" && kind !== "object")) return undefined;
  if (keys.some((key) => kindOf(key ?? null) !== kind)) return undefined;
  const rows = kind === "array" ? keys.map((key) => force(key ?? null) as Value[]) : objectRows(keys);
  const width = rows?.reduce((most, row) => Math.max(most, row.length), 1) ?? Infinity;
  if (rows === undefined || width > MAX_COLUMNS) return undefined;
  const rankColumn = (column: number): Ranking =>
    rank(
      rows.map((row) => row[column]),
      depth + 1,
    );
  let ranking = rankColumn(0);
  for (let column = 1; column < width && ranking.count < keys.length; column++) {
    const { ranks, count } = rankColumn(column);
    const pairs = new Float64Array(keys.length);
    for (let at = 0; at < pairs.length; at++) pairs[at] = ranking.ranks[at] * count + ranks[at];
    ranking = rankDoubles(pairs);
  }
  return ranking;
}

/** Each object's values in the order of its sorted keys, unless the objects' keys differ. */
function objectRows(objects: Key[]): Value[][] | undefined {
  const names = sortedKeys(force(objects[0] ?? null) as JqObject);
  const rows: Value[][] = [];
  for (const key of objects) {
    const object = force(key ?? null) as JqObject;
    const row = names.map((name) => object.get(name));
    if (object.size !== names.length || row.includes(undefined)) return undefined;
    rows.push(row as Value[]);
  }
  return rows;
}

/** Folds equal scalars by hashing, so that only what is left has to be sorted. */
function rankDistinct(keys: Key[]): Ranking {
  const ranks = new Uint32Array(keys.length);
  const ids = new Map<Key, number>();
  const distinct: Key[] = [];
  for (let at = 0; at < keys.length; at++) {
    const lazy = keys[at];
    const key = lazy instanceof NumberLiteral && lazy.decimals >= 0 ? lazy.value : lazy && force(lazy);
    const isHashable = (typeof key !== "object" || key === null) && !Number.isNaN(key);
    let id = isHashable ? ids.get(key) : undefined;
    if (id === undefined) {
      id = distinct.push(lazy instanceof NumberLiteral ? lazy : key) - 1;
      if (isHashable && ids.size < MAX_HASHED) ids.set(key, id);
    }
    ranks[at] = id;
  }
  const places = new Uint32Array(distinct.length);
  let count = 0;
  if (ids.size === distinct.length && distinct.every((key) => typeof key === "string")) {
    distinct.sort(distinct.some((key) => SURROGATE.test(key)) ? compareStrings : undefined);
    for (const key of distinct) places[ids.get(key) ?? 0] = count++;
  } else {
    // The earlier key is always on the left, where a NaN is lower.
    const order = (a: number, b: number): number => (a > b ? -order(b, a) : compareKeys(distinct[a], distinct[b]));
    let previous = -1;
    for (const id of distinct.map((_, id) => id).sort(order)) {
      if (previous < 0 || order(previous, id) !== 0) count++;
      places[id] = count - 1;
      previous = id;
    }
  }
  for (let at = 0; at < ranks.length; at++) ranks[at] = places[ranks[at]];
  return { ranks, count };
}

function compareKeys(a: Key, b: Key): number {
  if (a === undefined || b === undefined) return Number(b === undefined) - Number(a === undefined);
  return compare(a, b);
}
