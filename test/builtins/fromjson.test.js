import fc from "fast-check";
import { expect, it } from "vitest";
import { decoders } from "../../src/jq-subset/builtins/decoders.ts";
import { formats } from "../../src/jq-subset/builtins/formats.ts";
import { findJqParseError } from "../../src/jq-subset/builtins/jq-parse-error.ts";
import { LazyContainer } from "../../src/jq-subset/value/value.ts";
import { differences, jqOutcomes, outcome } from "./natives.js";

const fromJson = decoders.fallibleNatives["fromjson/0"];
const asCases = (texts) => texts.map((text) => [JSON.stringify(text)]);
const joined = (pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 7 }).map((chosen) => chosen.join(""));

it.each([
  ["punctuation", [..."[]{}:, 1", '"a"', '{"a":', "[1,", '{"a":1,']],
  ["words", [..."[],\n '-.e1xné\x1e\f", "true", "nul", "null", "nan", '"a"', "\ufeff"]],
  ["strings", [...'"""\\\\un\n\x1f\x7fé ', "00e9", "12", "\\u"]],
  ["NUL", [...'[]" a\0', "true"]],
])("words faults in %s as jq does", (_, pieces) => {
  const texts = fc.sample(joined(pieces), { seed: 3, numRuns: 4000 });
  expect(differences(decoders, "fromjson/0", asCases(texts)).slice(0, 8)).toEqual([]);
});

it("names the depth limit as jq does", () => {
  expect(differences(decoders, "fromjson/0", asCases(["[".repeat(10000), "[".repeat(10001)]))).toEqual([]);
});

it("refuses a number followed by NUL, where jq drops the rest of the word", () => {
  expect(outcome(() => fromJson("1\0x"))).toMatch(/^"Invalid numeric literal at EOF at line 1, column 3/);
});

it("leaves the value lazy", () => {
  expect(fromJson('{"a":[1]}')).toBeInstanceOf(LazyContainer);
});

it.each(['{"a":"caf\xe9s"}', '"\xe9"', '["\xf0a",1]', "\xff"])(
  "replaces invalid UTF-8 in %j before parsing",
  (text) => {
    const encoded = btoa(text);
    const actual = outcome(() => fromJson(formats.natives["@base64d/0"](encoded)));
    expect([actual]).toEqual(jqOutcomes("@base64d | fromjson", [`"${encoded}"`]));
  },
);

it.each([
  ["1 2 [3]", {}, undefined],
  ["1 [2 3] 4", {}, { message: "Expected separator between values at line 1, column 7", end: 7 }],
  ["[1,", { line: 4, column: 10 }, { message: "Unfinished JSON term at EOF at line 4, column 13", end: 3 }],
])("finds the first fault in the stream %j", (text, options, expected) => {
  expect(findJqParseError(new TextEncoder().encode(text), options)).toEqual(expected);
});
