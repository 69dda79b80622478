import { expect, test } from "vitest";
import { compile, parse, QuerySyntaxError } from "../../src/index.ts";

test("compile takes a tree, also one that has been through JSON or changed", () => {
  const tree = JSON.parse(JSON.stringify(parse('def f: . * $n; [.[] | f], $__loc__.line, test("x")?')));
  expect([...compile(tree, { variables: ["n"] }).run({ value: [1, 2] }, { variables: { n: 3 } })]).toEqual([[3, 6], 1]);
  const sum = parse("(1 + 2) * 3");
  expect(compile({ ...sum, body: { ...sum.body, right: parse("4 - 2").body } }).first({ value: null })).toBe(6);
});

test("a tree's faults are reported", () => {
  expect(() => compile(parse("nothing"))).toThrow(QuerySyntaxError);
  for (const tree of [null, 1, {}, parse(".").body]) expect(() => compile(tree)).toThrow("a string or a tree");
  expect(() => compile({ type: "program" })).toThrow("the syntax tree is malformed");
  expect(() => compile({ ...parse("."), body: { type: "other" } })).toThrow("the syntax tree is malformed");
});
