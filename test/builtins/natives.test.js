import { describe, expect, it } from "vitest";
import { collections } from "../../src/jq-subset/builtins/collections.ts";
import { decoders } from "../../src/jq-subset/builtins/decoders.ts";
import { formats } from "../../src/jq-subset/builtins/formats.ts";
import { sorting } from "../../src/jq-subset/builtins/sorting.ts";
import { strings } from "../../src/jq-subset/builtins/strings.ts";
import { types } from "../../src/jq-subset/builtins/types.ts";
import { stringify } from "../../src/jq-subset/value/print/stringify.ts";
import { force } from "../../src/jq-subset/value/value.ts";
import { decoded, differences, lazy, nativesOf, outcome } from "./natives.js";

const SAMPLES = String.raw`
  null true false 0 -0 1 -1 2 0.5 -2.50 1e3 1e1000 100000000000000000001 nan
  "" "a" "aa" "ab" "," "a,b,,c," "aBc_É_zZ" "é" "😀a😀" "\uffff" "a\u0000b" "true" "false" "12" "-0" "007" "1.50" "1e2"
  "nan" "\u00201" "\u0020\t\u0085a\u00a0b\ufeff\u3000\n" "<'\"&\\>\r" "%C3%A9+%41" "%e9" "%4" "!*()~._-" "YQ" "YWI=" "w6k=x"
  "/w==" "csv" "base64" "@json" "[1,{\"a\":2.0}]" "a_string_that_is_longer_than_an_error_message_shows"
  [] [1] [null] [[]] [3,1,2,1.0] [1,2,3] [0,1,1,1,1,2] ["b","a","😀","\uffff"] [null,1.0,null] [true,false,null] ["a",1]
  [1,null,"a'\"\t\u0000",true,1.50,1e1000] [[1,[2,[3]]],4,[]] [[1,2],[3]] [[1],null,[2],[3],{}] ["a",{}] [null,"a",null,"b"]
  [65,233,128512,-1,55296,1114112,66.9] [{"a":1},{"b":2},null,{"a":3}] [{"key":"a","value":null,"Value":1},{"Name":"b"}]
  [{"key":false,"name":"b","Value":2},{"Key":"1","value":false}] [{"key":1}] [{"k":"a"}]
  {} {"a":1} {"a":"ab"} {"b":[1,[2]],"a":[3],"1":[]} {"a":1,"a":2} {"😀":1,"\uffff":2} {"b":[[2]]} {"a":null}
`
  .trim()
  .split(/\s+/);

const ALONE = SAMPLES.map((input) => [input]);
const PAIRS = SAMPLES.flatMap((input) => SAMPLES.map((argument) => [input, argument]));
/** jq refuses the URL-safe alphabet. */
const isShared = (name) => (texts) => !/base64d/.test(name) || !/[-_]/.test(texts[0]);

describe.each(Object.entries({ types, collections, sorting, strings, formats, decoders }))("%s", (_, family) => {
  const names = Object.keys(nativesOf(family)).filter((name) => !name.startsWith("_"));
  it.each(names)("%s gives jq's result or error for every kind of value", (name) => {
    const cases = (name.endsWith("/0") ? ALONE : PAIRS).filter(isShared(name));
    expect(differences(family, name, cases).slice(0, 5)).toEqual([]);
  });
});

describe("deep values", () => {
  const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);

  it("flattens 100,000 levels", () => {
    expect(collections.natives["flatten/0"](nested(100000))).toEqual([1]);
  });

  it.each([
    [10000, "[true]"],
    [10001, '"Containment check too deep"'],
  ])("checks containment at %i levels", (depth, expected) => {
    expect(outcome(() => types.natives["contains/1"](nested(depth), nested(depth)))).toBe(expected);
  });
});

it.each(["[[1],[2],[3]]", '[null,{"a":1},{"b":2},{"c":3}]'])("add leaves the terms of %s unchanged", (json) => {
  const terms = decoded(lazy(json));
  collections.natives["add/0"](terms);
  expect(stringify(terms)).toBe(json);
});

it("reads URL-safe base64", () => {
  expect(outcome(() => formats.natives["@base64d/0"]("Pz8_Pj4-"))).toBe('["???>>>"]');
});

it("encodes decoded bytes as the string that jq would hold", () => {
  expect(formats.natives["@base64/0"](formats.natives["@base64d/0"]("/w=="))).toBe("77+9");
});

it("formats text longer than its buffers", () => {
  const text = 'é"x'.repeat(50000);
  expect(force(formats.natives["@csv/0"]([text, 1]))).toBe(`"${text.replaceAll('"', '""')}",1`);
  expect(formats.natives["@base64/0"](text)).toBe(Buffer.from(text).toString("base64"));
  expect(strings.natives["implode/0"](strings.natives["explode/0"](text))).toBe(text);
  expect(strings.natives["split/1"](text, '"')).toEqual(text.split('"'));
});
