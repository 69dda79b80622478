// The matcher's work counts as steps, so a limit in proportion to the text shows that the work is linear.
import { describe, expect, test } from "vitest";
import { compile } from "../../../src/index.ts";
import { LimitError } from "../../../src/jq-subset/value/limits.ts";
import { run } from "../../support/run.js";

const raw = String.raw;
const N = 30_000;
const runOn = (program, input, steps) => run(program, JSON.stringify(input), { limits: steps ? { steps } : {} });

describe("a search, and a series of them, is linear", () => {
  const as = "a".repeat(N);
  test.each([
    ["^(?:a+)+$", "", `${as}!`, 0],
    ["^(a*)*$", "", `${as}!`, 0],
    ["^(?:a|aa?)+?$", "i", `${as}!`, 0],
    ["(?:a{1,3}){2,}[bc]", "", as, 0],
    [raw`.*\d`, "", as, 0],
    [raw`a.*a.*\d`, "", as, 0],
    [raw`\w+@\w+`, "", `@ ${as}`, 0],
    [raw`[A-Za-z]([A-Za-z0-9+.-]+)+://`, "", `:// ${as}`, 0],
    ["a*b|a", "", as, N],
    ["a*b|", "", as, N + 1],
    ["a*b|a??", "n", as, N],
    ["a*b|a", "l", as, N],
    ["a+", "l", "a aa ".repeat(N / 5), N / 5],
    [raw`\G(?:a*b|a)`, "l", as, N],
    [raw`a*b|a\K`, "", as, N / 2],
    ["a++[bc]", "", as, 0],
    ["(?>(?>a*)a?)[bc]|a", "", as, N],
    [raw`\g<x>+[bc](?<x>a+){0}`, "", as, 0],
    ["(?=.*x)(?=.*y)", "", `${as}x`, 0],
    ["(?<=b.*)a", "", as, 0],
    ["^(?:a|aa){1,300}$", "", as, 0],
    [raw`é*\d|é`, "", "é".repeat(N), N],
  ])("%s with %j", (source, flags, text, count) => {
    const program = '. as [$re, $flags, $text] | $text | _match_impl($re; $flags + "g"; false) | length';
    expect(runOn(program, [source, flags, text], 20 * N)).toEqual([`${count}`]);
  });

  test.each([
    ['test("a*[bc]|^$")', "false"],
    ['[capture("(?<x>a*b|a)"; "g")] | length', `${N}`],
    ['[scan("a*b|a")] | length', `${N}`],
    ['[splits("a*b|a")] | length', `${N + 1}`],
    ['sub("a+a+[bc]|$"; "x") | length', `${N + 1}`],
    ['gsub("a*b|a"; "xx") | length', `${2 * N}`],
  ])("%s", (program, output) => expect(runOn(program, as, 20 * N)).toEqual([output]));
});

describe("a pattern that needs backtracking", () => {
  const runaway = [`${"a".repeat(60)}!`, raw`^(a+)+\1$`];
  const program = ". as [$text, $re] | $text | try test($re) catch .";

  test("raises jq's error past its budget, and works again after that", () => {
    const outputs = runOn(`.[] | ${program}`, [runaway, ["aaa", runaway[1]]]);
    expect(outputs).toEqual(['"Regex failure: retry-limit-in-match over"', "true"]);
  }, 60_000);

  test("stops at the limit of steps, which is not caught", () => {
    expect(() => runOn(program, runaway, 10_000)).toThrow(LimitError);
  });

  test("heeds an abort in the middle of a match", () => {
    const controller = new AbortController();
    const outcomes = [];
    const functions = {
      abort: { call: () => controller.abort(new Error("enough")) ?? runaway },
      note: { call: (outcome) => outcomes.push(outcome) },
    };
    const query = compile(`abort | (${program}) | note`, { functions });
    expect(() => query.first({ value: null }, { signal: controller.signal })).toThrow("enough");
    expect(outcomes).toEqual([]);
  });
});

test.each(['test("b")', 'test("[bc]")', '[scan("[bc]")]'])("%s pays steps for a long text", (program) => {
  expect(() => runOn(program, "a".repeat(100_000), 1000)).toThrow(LimitError);
  expect(runOn(program, "a".repeat(100_000), 10_000)).toHaveLength(1);
});

test("counts too large to write out are counted", () => {
  expect(runOn('test("^(?:(?:a|b){1000}){1000}$")', "ab".repeat(500_000))).toEqual(["true"]);
});
