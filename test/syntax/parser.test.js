import { loadJq } from "jq-wasm";
import { describe, expect, test } from "vitest";
import { parse } from "../../src/jq-subset/syntax/parser.ts";
import { print } from "../../src/jq-subset/syntax/print.ts";
import { QuerySyntaxError } from "../../src/jq-subset/syntax/syntax-error.ts";
import { errorOf, treeOf } from "./trees.js";

const jq = await loadJq();
const COMPILE_ERROR = 3;
const ask = (program) => jq.raw('{"a":1,"b":2}', program, ["-c", "--"]);
const identity = { type: "identity" };
const string = (value) => ({ type: "string", value });
const field = (name, optional) => ({ type: "index", target: identity, key: string(name), optional });

describe("grouping", () => {
  test.each([
    ["1 + 2 * 3", "1 + (2 * 3)"],
    ["1 - 2 - 3", "(1 - 2) - 3"],
    ["1 // 2 // 3", "1 // (2 // 3)"],
    [".a = null // 3", "(.a = null) // 3"],
    [".a = 1 or 2", ".a = (1 or 2)"],
    ["true or false and false", "true or (false and false)"],
    ["1 < 2 and 2 + 1 == 3", "(1 < 2) and ((2 + 1) == 3)"],
    ["1, 2 | 3, 4", "(1, 2) | (3, 4)"],
    ["1 + 2 as $x | $x * 10", "(1 + 2) as $x | ($x * 10)"],
    ["1, 2 as $x | $x, 3 | -.", "1, (2 as $x | (($x, 3) | -.))"],
    ["1, def f: 2; f | . + 10", "1, (def f: 2; (f | . + 10))"],
    ["1, label $a | 2 | . + 10", "1, (label $a | (2 | . + 10))"],
    ['-"a" * 2', '(-"a") * 2'],
    ['-"a"?', '-("a"?)'],
    ["-[1][0]", "-([1][0])"],
    ["try 1 * error", "(try 1) * error"],
    ["try 1 catch (2).a", "try 1 catch ((2).a)"],
    ["try try error catch 1", "try (try error catch 1)"],
    ['try error("x") catch . + "y"', '(try error("x") catch .) + "y"'],
    ["reduce 1 + 2 as $x (.; .).a", "(reduce (1 + 2) as $x (.; .)).a"],
    ["{a: 1 | 2, b: 3}", "{a: (1 | 2), b: 3}"],
    ['.a.[0]."b".[]?', '.["a"][0]["b"][]?'],
    ["1 # \\\n+ 2\n+ 3", "1 + 3"],
    ["1 # \\\r\n+ 2\r\n+ 3", "1 + 3"],
    ["1 # \\\\\n+ 2", "1 + 2"],
    ["1 # \r+ 2\n+ 3 # \\", "1 + 3"],
    ['"\\(1 # )"\n)"', '"\\(1)"'],
  ])("%j is %j", (source, explicit) => {
    expect(treeOf(source)).toEqual(treeOf(explicit));
    expect(ask(source)).toEqual(ask(explicit));
  });
});

describe("acceptance", () => {
  test.each([
    ...[".1", "1.", "1.e2", "007", "1and 2", "1..a", "..[0]?", ".. .a?", ".if", ".e1", ".a??", '. "a"', '.@text "a"'],
    ...["{a,}", "{if, and: 1}", "{a::b}", "{$__loc__}", '{@base64 "a"}', '{"a\\(1)"}', "{(-1): 2}", "{a: .a = 3}"],
    ...["1 as $a::b | $a::b", "1 as $if | {$if}", "1 as $a | $$$$a", "def a::b: 1; a::b", "def true(f): 5; true(1)"],
    ...[". as {$a: [$b], if: $c} ?// $d | 1", '@none "a"', '"a\n\tb"', "if 1 then . end.a", "- try 1"],
    ...["module {a: 1 + 2}; 1", "module {a: [(1, 2), 3]} + {$__loc__}; 1", "module . | {a: (1 < 2)}; 1"],
  ])("accepts %j, as jq does", (source) => {
    expect(ask(source).exitCode).not.toBe(COMPILE_ERROR);
    expect(errorOf(source)).toBeUndefined();
  });

  test.each([
    ...["1 < 2 < 3", "1 == 2 < 3", ".a = .b = 1", "1 + def f: 2; f", "1 + label $a | 2", "reduce 1, 2 as $x (0; 1)"],
    ...["..a", ". a", ".[:]", ".a?//1", ".a::b", "1.a", "1e", "1.2.3", "[1,]", "$ a", "break", "1\f", "é"],
    ...["{,}", "{a,,}", "{1: 2}", "{(1)}", "{@text: 1}", "{$__loc__: 1}", "{a: 1 as $x | 2}", "{a: def f: 1; f}"],
    ...["{(1): 2}", "{(1 + 1): 2}", "{([]): 2}", "{(def f: 1; . | null): 2}", ". as {(true): $x} | 1"],
    ...[". as [] | 1", ". as {} | 1", ". as {$a,} | 1", ". as {a} | 1", "1 as $__loc__ | 1", "1 as $x"],
    ...["def if: 1; 2", "def f(): 1; f", "if 1 then 2", "reduce 1 as $x (0; 1; 2)", "(def f: 1;)"],
    ...['"a', '"a\\', '"\\q"', '"\\u12"', '"\\ud800"', '"\\ud800\\u0041"', '"\\()"', '"\\(1"', '"a\\\nb"'],
    ...["module 1; 1", "module {a: .}; 1", "module {a: -1}; 1", "module {a: 1 / 0}; 1", "module {a: [1, (2, 3)]}; 1"],
    ...['import "\\(1)" as a; 1', 'import "a" as if; 1', 'include "a" []; 1', 'def f: 1; include "a"; 1'],
  ])("refuses %j, as jq does", (source) => {
    expect(ask(source).exitCode).toBe(COMPILE_ERROR);
    expect(errorOf(source)).toBeInstanceOf(QuerySyntaxError);
  });
});

describe("nodes", () => {
  test.each([
    [".a?", field("a", true)],
    ["(.a)?", { type: "try", body: field("a", false) }],
    [".a??", { type: "try", body: field("a", true) }],
    [".[:.]?", { type: "slice", target: identity, to: identity, optional: true }],
    ["1.50e3", { type: "number", text: "1.50e3" }],
    ['"\\ud83d\\ude00\\udc00\\/\\n\ud800"', string("😀\ufffd/\n\ufffd")],
    [
      '@sh "a\\(.)\\(.)"',
      { type: "template", parts: ["a", identity, identity], format: { type: "format", name: "sh" } },
    ],
    ["{a, $b}", { type: "object", entries: [{ key: string("a") }, { key: { type: "variable", name: "b" } }] }],
    ["\n[$__loc__]", { type: "array", body: { type: "location", line: 2 } }],
    [". | . | .", { type: "pipe", stages: [identity, identity, identity] }],
    ["constructor", { type: "call", name: "constructor", args: [] }],
  ])("%j", (source, body) => {
    expect(treeOf(source).body).toEqual(body);
  });

  test("a module has directives and definitions, and no body", () => {
    expect(treeOf('module {}; import "a" as $b {}; include "c"; def f(g; $v): .;')).toEqual({
      type: "program",
      metadata: { type: "object", entries: [] },
      imports: [
        { type: "import", path: "a", alias: "b", data: true, metadata: { type: "object", entries: [] } },
        { type: "include", path: "c" },
      ],
      definitions: [
        {
          type: "definition",
          name: "f",
          parameters: [
            { type: "filterParameter", name: "g" },
            { type: "valueParameter", name: "v" },
          ],
          body: identity,
        },
      ],
    });
  });

  test("ranges cover what an error would point at", () => {
    const source = 'include "m" ; def f: g(1), $v , break $l , @sh , {( .k ): 1, "q" };';
    const texts = [];
    JSON.stringify(parse(source), (_, node) => {
      if (node.start !== undefined) texts.push(source.slice(node.start, node.end));
      return node;
    });
    expect(texts).toEqual(['include "m" ;', "f", "g", "$v", "break $l", "@sh", ".k", '"q"']);
  });
});

describe("limits", () => {
  const nested = (open, close) => (count) => `${open.repeat(count)}.${close.repeat(count)}`;

  test.each([
    ["(", ")"],
    ["[", "]"],
    ["{a:", "}"],
    ["{(", "):1}"],
    ['"\\(', ')"'],
    ["f(", ")"],
    [".[", "]"],
    ["-", ""],
    ["try ", ""],
    ["def f: ", "; f"],
    ["if . then ", " end"],
    ["reduce ", " as $x (.; .)"],
    ["[1, 2 | 3, ", "]"],
  ])("%s…%s nests 256 deep and no deeper", (open, close) => {
    const source = nested(open, close);
    expect(() => print(parse(source(256)))).not.toThrow();
    for (const count of [257, 50_000]) expect(errorOf(source(count)).reason).toMatch("limit of 256");
  });

  test.each([
    ["1 + ", ""],
    ["1 // ", ""],
    ["", "[0]"],
    ["", "?"],
    [". as $x | ", ""],
    ["label $x | ", ""],
  ])("%s…%s chains 1,000 times but not without end", (before, after) => {
    const source = nested(before, after);
    expect(print(parse(source(1000)))).toBe(source(1000));
    expect(errorOf(source(50_000)).reason).toMatch("limit of 1024");
  });

  test.each([
    ["patterns", `. as ${"[".repeat(50_000)}`],
    ["chains inside chains", nested("(", `)${"+1".repeat(500)}`)(200)],
    ["nesting at the end of a chain", ". as $x | ".repeat(1020) + "{(".repeat(50_000)],
    ["definitions between stages", nested("def f: 1; . | ", "")(50_000)],
  ])("%s meet a limit", (_, source) => {
    expect(errorOf(source).reason).toMatch("the limit of");
  });

  test.each([
    ["elements", `[${"1, ".repeat(50_000)}1]`],
    ["stages", `${".a | ".repeat(50_000)}.`],
    ["entries", `{${"a: $__loc__, ".repeat(50_000)}a}`],
    ["definitions", `${"def f: 1; ".repeat(50_000)}f`],
    ["branches", `if ${". then . elif ".repeat(50_000)}. then . end`],
    ["escapes", `"${"a\\n".repeat(50_000)}"`],
  ])("50,000 %s are fine", (_, source) => {
    expect(print(parse(source)) === source).toBe(true);
  });

  test("a huge constant key is left to the run", () => {
    expect(errorOf('{("a" * 5e8 / ""): 1}')).toBeUndefined();
  });
});
