import fc from "fast-check";
import { expect, test } from "vitest";
import { JsonError, jsonPath, patch, selector, slice } from "../../src/selectors/index.ts";
import { embedded, errorOf, textOf } from "../tokenizer/both-scanners.js";

test.each([
  [' { "a" : 1.50 , "b":3e2 }\n', ".a", ' { "a" : "x" , "b":3e2 }\n', 1],
  [" 1 ", ".", ' "x" ', 1],
  ['{"a":1}', ".b", '{"a":1}', 0],
  ["[1, [2], 3]", ".[1:][]", '[1, "x", "x"]', 2],
  ['{"a":1,"b":2,"a":3}', ".[]", '{"a":1,"b":"x","a":"x"}', 2],
  ['{"p":1,"q":[{"p":{"p":2}}]}', jsonPath("$..p"), '{"p":"x","q":[{"p":"x"}]}', 2],
  ["[1,2,3]", jsonPath("$[2,0,0]"), '["x",2,"x"]', 2],
  ["[1,2,3]", jsonPath("$[?@>1]"), '[1,"x","x"]', 2],
])("case %#: patching %j changes only the matches", (text, target, expected, count) => {
  const input = embedded(text);
  const result = patch(input, target, () => '"x"');
  expect([textOf(result.bytes), result.count, textOf(input)]).toEqual([expected, count, text]);
});

test("a match that is left alone is not counted, and the matches inside it are offered", () => {
  const seen = [];
  const { bytes, count } = patch(embedded("[[1],2]"), jsonPath("$..*"), (match) => {
    seen.push(textOf(match));
    return match.length === 1 ? selector(".[0]").apply(embedded("[0]")) : undefined;
  });
  expect([seen, textOf(bytes), count]).toEqual([["[1]", "1", "2"], "[[0],0]", 2]);
});

test("the callback may reuse its buffer", () => {
  const answer = Buffer.alloc(1);
  const { bytes } = patch(embedded("[1,2]"), ".[]", (match) => answer.fill(match[0] + 1));
  expect(textOf(bytes)).toBe("[2,3]");
});

test("a range is replaced as splice replaces it", () => {
  const numbers = fc.array(fc.nat(9), { maxLength: 4 });
  const property = fc.property(numbers, numbers, fc.nat(5), fc.nat(5), (array, inserted, from, length) => {
    const input = embedded(JSON.stringify(array, null, 1));
    const { bytes } = patch(input, slice(from, from + length), () => ` [ ${inserted} ] `);
    expect(JSON.parse(textOf(bytes))).toEqual(array.toSpliced(from, length, ...inserted));
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test.each([
  [".a", "", "bad-json"],
  [".a", "nope", "bad-json"],
  [".a", '1,"admin":true', "bad-json"],
  [".a[:1]", "1", "wrong-type"],
  [".s[:1]", '"x"', "not-patchable"],
  [".s | fromjson? | .[0]", "1", "not-patchable"],
])("patching %s with %j is refused", (target, replacement, code) => {
  expect(errorOf(() => patch(embedded('{"a":[1],"s":"[2]"}'), target, () => replacement))).toMatchObject({ code });
});

test("the input is validated even for a trusted selector", () => {
  expect(() => patch(embedded("[1,nope]"), selector(".[0]", { trusted: true }), () => "0")).toThrow(JsonError);
});
