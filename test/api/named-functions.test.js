import { expect, test } from "vitest";
import { compileFunctions, JsonError, NamedFunctionError, QueryError } from "../../src/index.ts";

const define = (query, params) => compileFunctions({ jq: { f: { query, params } } }).f;

test.each([
  [".price * (1 + $rate)", '{"price":100}', "150"],
  [".price * (1 + $rate)", { price: 100 }, 150],
  [".a", '{"a":"x\\"y"}', 'x"y'],
  [".a", '{"a":""}', ""],
  [".a", '{"a": {"b": 12345678901234567890}}', '{"b":12345678901234567890}'],
  [".[]", "[]", "null"],
  [".[]", [], null],
  [".[]", '["a",1]', '["a",1]'],
  [".[]", ["a", 1], ["a", 1]],
  [".[]", [false], false],
])("%s on %j gives %j", (query, input, expected) => expect(define(query, ["rate"])(input, 0.5)).toEqual(expected));

test("blocks may have any type, and come in arrays", () => {
  const config = [{ fn: [{ a: { query: "1", "//": "note" } }, { b: [{ query: "2" }] }], jq: 0 }, { other: {} }];
  const functions = compileFunctions(config, { block: "fn" });
  expect(Object.entries(functions).map(([name, call]) => [name, call(null)])).toEqual([
    ["a", 1],
    ["b", 2],
  ]);
});

test.each([
  [{ query: ".a |\n  )" }, /^function f: .* line 2, column 3/],
  [{ query: "$rate" }, /^function f: \$rate is not defined .* line 1, column 1/],
  [{}, /^function f: "query"/],
  [{ query: ".", param: [] }, /^function f: "param" is not expected/],
  [{ query: ".", params: ["a", "a"] }, /^function f: "params"/],
  [{ query: ".", params: [1] }, /^function f: 1 cannot name a variable/],
  [[{ query: "1" }, { query: "2" }], /^function f: it is defined twice/],
  [".", /^function f: its definition must be an object/],
])("the definition %j is refused", (f, message) => expect(() => compileFunctions({ jq: { f } })).toThrow(message));

test.each([
  [[1, 0], QueryError],
  [["not json", 0], JsonError],
  [["1 2", 0], JsonError],
  [[{}], TypeError],
])("a call with %j fails under the function's name", (args, type) => {
  const call = () => define(".a", ["x"])(...args);
  expect(call).toThrow(NamedFunctionError);
  expect(call).toThrow(expect.objectContaining({ functionName: "f", cause: expect.any(type) }));
});

test.each([
  [".a | .b | .c", { a: 1 }, "stage 2: .b"],
  [".a | .b | .c", '{"a":{"b":1}}', "stage 3: .c"],
  [".[] |\n  1 / . |\n  floor", [1, 0], "stage 2: 1 / ."],
  ['"😀" | -.', null, "stage 2: -."],
  [".a as $x | $x | keys", { a: 1 }, "stage 3: keys"],
  [".a | . as [$x] | $x", { a: 1 }, "stage 2: . as [$x] | $x"],
  ["def f: error({a: 1}); 1 | f", null, "stage 2: f"],
  ["try error(1) catch . | error(null)", null, "stage 2: error(null)"],
  ["first(1, 2) | label $out | ., break $out | error", null, "stage 2: label $out | ., break $out | error"],
])("%j on %j fails in %s", (query, input, place) => expect(() => define(query)(input)).toThrow(`(in ${place})`));

test("a failure calls no custom function twice", () => {
  let calls = 0;
  const functions = { count: { call: () => ++calls } };
  const config = { jq: { f: { query: 'count | error("no")' }, g: { query: '1 | error("no")' } } };
  const { f, g } = compileFunctions(config, { functions });
  expect(() => f(null)).toThrow(/^function f: no$/);
  expect(calls).toBe(1);
  expect(() => g(null)).toThrow('function g: no (in stage 2: error("no"))');
});

test("a parameter may be spelt as HCL's JSON syntax spells a bare name", () => {
  const template = (text) => `$\{${text}}`;
  expect(define("[$a, $b, $c]", [template("a"), template(" b "), "c"])(null, 1, 2, 3)).toEqual([1, 2, 3]);
  expect(() => define("1", [template("a"), "a"])).toThrow("different names");
  expect(() => define("1", [template("a.b")])).toThrow("cannot name a variable");
  expect(() => define("1", [1])).toThrow("cannot name a variable");
});
