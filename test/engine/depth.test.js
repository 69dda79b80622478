import { describe, expect, test } from "vitest";
import { LimitError } from "../../src/jq-subset/value/limits.ts";
import { run } from "../support/run.js";

const arrays = `${"[".repeat(10_000)}${"]".repeat(10_000)}`;
const objects = `${'{"a":'.repeat(9_999)}{}${"}".repeat(9_999)}`;
const built = "reduce range(9999) as $_ ({}; {a: .})";

describe("values nested 10,000 deep", () => {
  test.each([
    [".", arrays, arrays],
    [".", objects.replaceAll(":", ": "), objects],
    [built, "null", objects],
    [`. == (${built})`, objects, "true"],
    [`[., (${built})] | sort | unique | length`, objects, "1"],
    [`. * (${built})`, objects, objects],
    [`contains(${built})`, objects, "true"],
    ["tojson | fromjson", arrays, arrays],
    ["[..] | length", arrays, "10000"],
    ["flatten", arrays, "[]"],
    ["walk(.)", arrays, arrays],
    ["getpath([range(9999) | 0])", arrays, "[]"],
    ["setpath([range(9999) | 0]; [])", "null", arrays],
    ["delpaths([range(9998) | 0] | [. + [0], . + [1]]) | tojson | length", arrays, "19998"],
  ])("%s (%#)", (program, input, expected) => expect(run(program, input)).toEqual([expected]));
});

test.each([
  ["==", "Equality check too deep"],
  ["<", "Comparison too deep"],
])("%s refuses values nested past the limit", (operator, message) => {
  const deep = "reduce range(10001) as $_ ([]; [.])";
  expect(run(`(${deep}) ${operator} (${deep})`)).toEqual([`error: ${message}`]);
});

describe("recursion", () => {
  test.each([
    ["def up: if . < 2000000 then . + 1 | up else . end; 0 | up", "2000000"],
    ["def up(f): if . < 2000000 then f | up(f) else . end; 0 | up(. + 1)", "2000000"],
    ["def sum($n): if $n == 0 then 0 else $n + sum($n - 1) end; sum(100000)", "5000050000"],
    ["last(limit(2000000; repeat(1)))", "1"],
  ])("%s", (program, expected) => expect(run(program)).toEqual([expected]));
});

describe("large programs", () => {
  const chain = (count, make, separator = " ") => Array.from({ length: count }, (_, at) => make(at)).join(separator);
  test.each([
    ["a long sum", chain(1000, () => "(. + 1)", "+"), "1000"],
    ["a long chain of bindings", `${chain(500, (at) => `(. + ${at}) as $v${at} |`)} $v499`, "499"],
    ["a long pipe", chain(20_000, () => ". + 1", "|"), "20000"],
    ["a long pipe of generators", chain(20_000, () => "[. + 1][]", "|"), "20000"],
    ["a long list", `[${chain(50_000, (at) => `. + ${at}`, ",")}] | length`, "50000"],
    ["a long elif", `2999 | if false then 0 ${chain(3000, (at) => `elif . == ${at} then ${at}`)} end`, "2999"],
    ["a wide object", `{${chain(500, (at) => `k${at}: [0][]`, ",")}} | length`, "500"],
    ["a chain of functions", `def f0: 0; ${chain(3000, (at) => `def f${at + 1}: f${at} + 1;`)} f3000`, "3000"],
    [
      "functions that double",
      `def f0: 1; ${chain(40, (at) => `def f${at + 1}: if . then f${at} else f${at} end;`)} f40`,
      "1",
    ],
    ["arguments that double", `def either(f): if . then f else f end; ${"either(".repeat(40)}1${")".repeat(40)}`, "1"],
  ])("%s", (_, program, expected) => expect(run(program)).toEqual([expected]));
});

describe("a limit is not caught by try, and is named", () => {
  test.each([
    ["def f: [f]; f", {}, "1000000 nested calls"],
    ["def f: f, 1; f", {}, "unfinished generators"],
    [".[100000000] = 1", {}, "67108864 elements"],
    ["def f: f; f", { steps: 1000 }, "1000 steps"],
    ["[range(1e12)]", { steps: 1000 }, "1000 steps"],
    ["[range(1e12)]", { size: 1000 }, "1000 elements"],
    ['"x" * 1001', { size: 1000 }, "1000 characters"],
    ['reduce range(1001) as $i ({}; .["\\($i)"] = 0)', { size: 1000 }, "1000 keys"],
    ["def f: 1 + f; f", { depth: 50 }, "50 nested calls"],
  ])("%s %o", (program, limits, words) => {
    const attempt = () => run(`try (${program}) catch 0`, "null", { limits });
    expect(attempt).toThrow(LimitError);
    expect(attempt).toThrow(words);
  });
});
