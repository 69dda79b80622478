import { loadJq } from "jq-wasm";
import { expect, test } from "vitest";
import { nearestName } from "../../src/jq-subset/syntax/nearest-name.ts";
import { QuerySyntaxError } from "../../src/jq-subset/syntax/syntax-error.ts";
import { errorOf } from "./trees.js";

const jq = await loadJq();

test.each(["1 |\n  {(1 + 1): 2}\n| 3", "module {a: .}; 1", "module []; 1", 'import "\\(1)" as a; 1'])(
  "the message for %j is jq's",
  (source) => {
    expect(jq.raw("null", source).stderr).toContain(`jq: error: ${errorOf(source).message}\n`);
  },
);

test.each([
  ["1 +\r\n  ]", { offset: 7, token: "]", line: 2, column: 3, reason: expect.stringContaining("unexpected ']'") }],
  [".a | # why\n", { offset: 4, token: "", line: 1, column: 5, reason: expect.stringContaining("end of file") }],
  ['"😀" x', { offset: 5, token: "x", column: 5 }],
  ['1, "a\\(2)b', { offset: 3, reason: "syntax error, unterminated string" }],
  ['"a\\qb"', { token: "\\q", reason: "Invalid escape" }],
  [".a\u00a0", { reason: expect.stringContaining("U+00A0") }],
  ["'.a'", { reason: expect.stringContaining("double quotes") }],
])("%j is placed and explained", (source, fields) => {
  expect(errorOf(source)).toMatchObject(fields);
});

test("a module's error names its file", () => {
  expect(errorOf("def f: );", "lib/a.jq")).toMatchObject({
    file: "lib/a.jq",
    message: expect.stringContaining("at lib/a.jq, line 1, column 8:"),
  });
});

test("carets keep tabs and stop at the end of the line", () => {
  expect(new QuerySyntaxError("bad", "\tab\r\ncd", 1, 7).message).toBe(
    "bad at <top-level>, line 1, column 2:\n    \tab\n    \t^^",
  );
});

test("a long line is clipped around the place", () => {
  const [, line, carets] = errorOf(`${"1,".repeat(5000)})${",1".repeat(5000)}`).message.split("\n");
  expect(line.length).toBeLessThan(200);
  expect(carets.indexOf("^")).toBe(line.indexOf(")"));
});

test.each([
  ["lenght", "length"],
  ["toString", "tostring"],
  ["to_string", "tostring"],
  ["mpa", "map"],
  ["key", "keys"],
  ["mix", "min"],
  ["f", undefined],
  ["frobnicate", undefined],
])("the name nearest to %s is %s", (name, nearest) => {
  expect(nearestName(name, ["g", "keys", "length", "map", "min", "max", "tostream", "tostring"])).toBe(nearest);
});
