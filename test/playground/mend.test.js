import fc from "fast-check";
import { expect, test } from "vitest";
import { mended } from "../../playground/src/worker/mend.ts";

const mend = (text, length) => new TextDecoder().decode(mended(new TextEncoder().encode(text).subarray(0, length)));

test.each([
  ['{"a":1,"b":2}\n{"a":3,"b":4}\n{"a":5,"b', '{"a":1,"b":2}\n{"a":3,"b":4}'],
  ['{"rows":[{"a":1,"b":2},{"a":3,"b":4},{"a":5,"b', '{"rows":[{"a":1,"b":2},{"a":3,"b":4}]}'],
  ['1\n{"rows":[10,20,30,40,50,6', '1\n{"rows":[10,20,30,40,50]}'],
  ['["\\\\","],\\",{', '["\\\\"]'],
  ['{"a":"one long str', ""],
])("the start %j is mended to %j", (start, expected) => {
  expect(mend(start)).toBe(expected);
});

test("any start of JSON Lines is mended to valid JSON that differs only by its closing brackets", () => {
  const property = fc.property(fc.array(fc.jsonValue(), { minLength: 1 }), fc.nat(), (values, cut) => {
    const text = values.map((value) => `${JSON.stringify(value)}\n`).join("");
    const result = mend(text, cut % text.length);
    if (result !== "") for (const line of result.split("\n")) JSON.parse(line);
    expect(text.startsWith(result.replace(/[\]}]+$/, ""))).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
