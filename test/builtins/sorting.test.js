import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { sorting } from "../../src/jq-subset/builtins/sorting.ts";
import { force } from "../../src/jq-subset/value/value.ts";
import { jqOutcomes, lazy, outcome } from "./natives.js";

const json = (arbitrary) => arbitrary.map((value) => JSON.stringify(value));
const list = (item, limits) => fc.array(item, limits).map((items) => `[${items}]`);
const oneOf = (texts) => fc.constantFrom(...texts.split(" "));

const small = json(fc.integer({ min: -3, max: 3 }));
const text = json(fc.string({ unit: fc.constantFrom("a", "b", "é", "\n"), maxLength: 3 }));
const scalar = fc.oneof(small, text, oneOf("null true false 1.0 1e0"));

const KEYS = {
  integers: json(fc.integer()),
  doubles: json(fc.double({ noNaN: true, noDefaultInfinity: true })),
  "equal numbers in many spellings": oneOf("0 -0 0.0 1 1.0 1.00 1e0 -1 -1.0 0.5 5e-1"),
  "literals that share a double": oneOf("9007199254740992 9007199254740993 1 1.00000000000000000001 1e1000 2e1000"),
  strings: text,
  "strings beyond the basic plane": json(fc.string({ unit: fc.constantFrom("a", "😀", "\uffff"), maxLength: 3 })),
  scalars: scalar,
  "short arrays": list(scalar, { maxLength: 3 }),
  "nested arrays": list(list(small, { maxLength: 2 }), { maxLength: 2 }),
  "objects with the same keys": fc
    .tuple(small, text, fc.boolean())
    .map(([b, a, swap]) => (swap ? `{"b":${b},"a":${a}}` : `{"a":${a},"b":${b}}`)),
  "any values": fc.oneof(scalar, list(small, { maxLength: 1 }), oneOf('{} {"a":1} {"b":0} {"a":1,"b":0}')),
};

describe.each(Object.entries(KEYS))("keys that are %s", (_, key) => {
  const arrays = (item) =>
    [0, 5, 60, 200].flatMap((minLength) => fc.sample(list(item, { minLength }), { seed: 7, numRuns: 4 }));

  it.each(["sort", "unique", "min", "max"])("%s agrees with jq", (name) => {
    const inputs = arrays(key);
    const actual = inputs.map((input) => outcome(() => sorting.natives[`${name}/0`](lazy(input))));
    expect(actual).toEqual(jqOutcomes(name, inputs));
  });

  it.each(["sort_by", "group_by", "unique_by", "min_by", "max_by"])("%s agrees with jq, ties included", (name) => {
    const inputs = [...arrays(list(key, { minLength: 1, maxLength: 1 })), ...arrays(list(key, { maxLength: 2 }))];
    const actual = inputs.map((input) => {
      const outputs = force(lazy(input)).map(force);
      return outcome(() => sorting.natives[`_${name}/1`]([...outputs.keys()], outputs));
    });
    expect(actual).toEqual(jqOutcomes(`. as $outputs | keys | ${name}($outputs[.][])`, inputs));
  });
});

it("puts NaN keys first, apart and in their own order", () => {
  const keys = Array.from({ length: 100 }, (_, at) => [at % 2 ? Number.NaN : 1]);
  const positions = [...keys.keys()];
  expect(sorting.natives["_group_by/1"](positions, keys)).toEqual([
    ...positions.filter((at) => at % 2).map((at) => [at]),
    positions.filter((at) => at % 2 === 0),
  ]);
});
