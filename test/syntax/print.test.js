import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parse } from "../../src/jq-subset/syntax/parser.ts";
import { print } from "../../src/jq-subset/syntax/print.ts";
import { sharedDir, sharedIsMissing } from "../support/shared.js";
import { errorOf, treeOf } from "./trees.js";

test.each([
  ["((1)+(2*3))", "1 + 2 * 3"],
  ["(1+2)*3", "(1 + 2) * 3"],
  ['.["a"]."b c".[0]?', '.a["b c"][0]?'],
  ["(1).a", '1["a"]'],
  ["(.a)?", "try .a"],
  ["(try .a).b", "(.a)?.b"],
  ["try (try .a) catch 1", "try (.a)? catch 1"],
  ["(. as $x|1),(. as $y|2)", "(. as $x | 1), . as $y | 2"],
  ['{"a":(1|2),"b c",$d,($e):(1,2)}', '{a: 1 | 2, "b c", $d, $e: (1, 2)}'],
  ["1,\n\n$__loc__", "1, \n\n$__loc__"],
  [
    'module{a:1};import"a"as$b{c:2};include"d";def f($x;g):1;',
    'module {a: 1}; import "a" as $b {c: 2}; include "d"; def f($x; g): 1;',
  ],
  ["# nothing", ""],
])("%j prints as %j", (source, printed) => {
  expect(print(parse(source))).toBe(printed);
});

describe("any program", () => {
  const LEAVES = '. .. .a 1 1. .5 $x f a::b null true [] {} @sh $__loc__ "" "é\\n\\\\(" @sh"a"'.split(" ");
  const OPERATORS = "| , // = |= //= or and == < + - * %".split(" ");
  // Each X takes an expression in parentheses, so these reach trees of every shape.
  const FORMS = [
    ...OPERATORS.map((operator) => `X ${operator} X`),
    ...["X | X | X", "X, X, X", "-X", "try X", "try X catch X", "X.a", "X.a?", "X[X]", "X[]", "X[X:]?", "X[:X]"],
    ...["[X]", "f(X; X)", '@sh "a\\(X)"', '{a: X, $b, "\\(X)"}', "{(X | f): X}", "break $l", "label $l | X"],
    ...["X as $x | X", "X as [$a] ?// {$b: $c, (X | f): $d} | X", "def f(g; $v): X; X", "if X then X end"],
    ...["if X then X elif X then X else X end", "reduce X as $x (X; X)", "foreach X as {a: $x} (X; X; X)"],
  ];
  const sourcesOf = (depth) => {
    if (depth === 0) return fc.constantFrom(...LEAVES);
    const operands = fc.array(sourcesOf(depth - 1), { minLength: 5, maxLength: 5 });
    const fill = ([form, [...rest]]) => form.replaceAll("X", () => `(${rest.pop()})`);
    return fc.oneof(sourcesOf(0), { weight: 4, arbitrary: fc.tuple(fc.constantFrom(...FORMS), operands).map(fill) });
  };
  const holds = (numRuns, check) => fc.assert(fc.property(sourcesOf(3), check), { seed: 1, numRuns });

  test("prints as source with the same tree", () => {
    holds(2000, (source) => {
      expect(treeOf(print(parse(source)))).toEqual(treeOf(source));
    });
  });

  test("prints no parentheses that could go", () => {
    holds(500, (source) => {
      const printed = print(parse(source));
      const tree = treeOf(printed);
      const opened = [];
      for (const { 0: text, index } of printed.matchAll(/\\\\\(|[()]/g)) {
        if (text === "(") opened.push(index);
        if (text !== ")") continue;
        const open = opened.pop();
        const bare = `${printed.slice(0, open)} ${printed.slice(open + 1, index)} ${printed.slice(index + 1)}`;
        expect(!errorOf(bare) && isDeepStrictEqual(treeOf(bare), tree), printed).toBe(false);
      }
    });
  });
});

test.skipIf(sharedIsMissing)("the shared cases' programs print as source with the same tree", () => {
  const folder = join(sharedDir, "cases");
  const linesOf = (file) => readFileSync(join(folder, file), "utf8").trim().split("\n");
  const casesOf = (file) => linesOf(file).map((line) => JSON.parse(line));
  const suitePrograms = casesOf("jq-suite.ndjson").flatMap(({ args, status }) => (status === 3 ? [] : args.slice(-1)));
  // Elsewhere the program has no fixed place, so every argument that parses is tried.
  const others = readdirSync(folder).flatMap((file) => casesOf(file).flatMap(({ args }) => args));
  expect(suitePrograms.length).toBeGreaterThan(800);
  for (const source of new Set([...suitePrograms, ...others.filter((argument) => !errorOf(argument))])) {
    expect(treeOf(print(parse(source))), source).toEqual(treeOf(source));
  }
});
