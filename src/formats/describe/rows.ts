// A profile as rows: one for each path, with each path before those below it.

import type { NumberLiteral } from "../../jq-subset/value/number.ts";
import { stringify } from "../../jq-subset/value/print/stringify.ts";
import { JqObject, type Value } from "../../jq-subset/value/value.ts";
import { Beginning, type Frequent, type Sample } from "./frequencies.ts";
import type { PathProfile } from "./path-profile.ts";

const PLAIN_KEY = /^[a-z_]\w*$/i;

export interface Row {
  readonly path: string;
  readonly count: number;
  /** The share of the objects above that have the key; null for a path that ends in no key. */
  readonly present: number | null;
  /** The commonest first. */
  readonly types: readonly (readonly [kind: string, count: number])[];
  readonly range: readonly [min: number | NumberLiteral, max: number | NumberLiteral] | undefined;
  /** Of the scalars. */
  readonly distinct: number;
  readonly estimated: boolean;
  readonly top: readonly Frequent[];
  readonly example: Sample;
}

/** `steps` lead to the profile from the root. `objects` is how many could have had the last of them, if it is a key. */
export function* rowsOf(profile: PathProfile, steps = "", objects?: number): Generator<Row> {
  const { count, types, range, values, byKey, each } = profile;
  if (count === 0) return;
  yield {
    path: steps.startsWith(".") ? steps : `.${steps}`,
    count,
    present: objects === undefined ? null : count / objects,
    types: Object.entries(types)
      .filter(([, times]) => times > 0)
      .sort((a, b) => b[1] - a[1]),
    range,
    distinct: Math.min(values.distinct, count - types.array - types.object),
    estimated: !values.isExact,
    top: values.top(),
    example: values.example,
  };
  for (const [key, child] of byKey) {
    yield* rowsOf(child, steps + (PLAIN_KEY.test(key) ? `.${key}` : `[${stringify(key)}]`), types.object);
  }
  if (each !== undefined) yield* rowsOf(each, `${steps}[]`);
}

const objectOf = (members: Record<string, Value>): JqObject => JqObject.from(Object.entries(members));

export function rowValue({ path, count, present, types, range, distinct, estimated, top, example }: Row): Value {
  return objectOf({
    path,
    count,
    present,
    types: JqObject.from(types),
    min: range?.[0] ?? null,
    max: range?.[1] ?? null,
    distinct,
    estimated,
    top: top.map(({ value, count }) =>
      objectOf(value instanceof Beginning ? { value: value.text, count, truncated: true } : { value, count }),
    ),
    example: example instanceof Beginning ? `${example.text}…` : example,
  });
}
