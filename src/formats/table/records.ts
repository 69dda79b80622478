// What every table makes of an output: the keys and values of a row, and the text of a cell.

import { describe } from "../../jq-subset/value/operations/raise.ts";
import { stringify } from "../../jq-subset/value/print/stringify.ts";
import { asString, force, JqObject, kindOf, type Value } from "../../jq-subset/value/value.ts";
import { compareStrings } from "../../text/code-points.ts";
import { OutputError, type OutputSettings } from "../writer.ts";

/** As many as a spreadsheet has. It binds only the columns that are made by flattening or gathered from all rows. */
export const MAX_COLUMNS = 16_384;

const INDEX = /^\d+$/;

export function tooManyColumns(): OutputError {
  return new OutputError(`a table cannot have more than ${MAX_COLUMNS} columns; name them in the filter, as in {a, b}`);
}

/** An object's values go under their keys, and an array's are in order. `format` is for a message. */
export function recordOf(value: Value, format: string, { flatten }: OutputSettings): JqObject | Value[] {
  const record = force(value);
  if (record instanceof JqObject) return flatten ? flattened(record) : record;
  if (Array.isArray(record)) return record;
  throw new OutputError(`${describe(value)} cannot be a ${format} row: it takes an object or an array`);
}

/** With a key for each scalar and each empty container. */
function flattened(record: JqObject): JqObject {
  const flat = new JqObject();
  const pending: [name: string, value: Value][] = [];
  const enter = (prefix: string, level: JqObject | Value[]): number => {
    const values = Array.isArray(level) ? level : level.values;
    if (flat.size + pending.length + values.length > MAX_COLUMNS) throw tooManyColumns();
    for (let slot = values.length - 1; slot >= 0; slot--) {
      pending.push([prefix + (Array.isArray(level) ? slot : level.keys[slot]), values[slot]]);
    }
    return values.length;
  };
  enter("", record);
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [name, value] = next;
    const level = kindOf(value) === "string" ? null : force(value);
    if ((Array.isArray(level) || level instanceof JqObject) && enter(`${name}.`, level) > 0) continue;
    if (flat.get(name) !== undefined) {
      throw new OutputError(`two paths flatten to the column ${stringify(name)}; rename one of them in the filter`);
    }
    flat.set(name, value);
  }
  return flat;
}

/** Step by step, so that `a.2` comes before `a.10`. */
function compareFlattened(a: string, b: string): number {
  const [left, right] = [a.split("."), b.split(".")];
  for (let step = 0; step < left.length && step < right.length; step++) {
    const [x, y] = [left[step], right[step]].map((name) => (INDEX.test(name) ? name.length : Number.MAX_SAFE_INTEGER));
    const order = x - y || compareStrings(left[step], right[step]);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

export function headerOf(keys: Iterable<string>, { sortKeys, flatten }: OutputSettings): string[] {
  return sortKeys ? [...keys].sort(flatten ? compareFlattened : compareStrings) : [...keys];
}

export function cellText(cell: Value, { sortKeys = false }: OutputSettings): string {
  if (cell === null || Number.isNaN(cell)) return "";
  return asString(cell) ?? stringify(cell, sortKeys ? { sortKeys } : undefined);
}
