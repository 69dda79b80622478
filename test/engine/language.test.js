import { loadJq } from "jq-wasm";
import { describe, expect, test } from "vitest";
import { run } from "../support/run.js";

const jq = await loadJq();

function agrees(program, input = "null") {
  const source = `[try (${program}) catch {error: .}]`;
  expect(run(source, input)).toEqual(jq.raw(input, source, ["-c"]).stdout.split("\n"));
}

describe("control flow is jq's", () => {
  test.each([
    "label $out | 1, (break $out)?, 2",
    "label $out | try break $out catch .",
    "(try (1, 2) catch 3) | if . == 1 then error else . end",
    "[1, 2] | reduce .[] as $x (0, 1; . + $x)",
    "foreach (1, 2, 3) as $x (0; select($x != 2) | . + 1)",
    '([[1]][] as [$a] ?// $a | $a) | if type == "number" then error else . end',
    "[1, 2] as [$a, $a] | {a: 3, b: 4} as {a: $b, b: $b} | [$a, $b]",
    "def f($a; $b): [$a, $b, a]; f(1, 2; 3, 4)",
    "def f($n): def g: if . > 0 then . - 1 | g else $n end; if $n > 0 then g, f($n - 1) else empty end; 2 | f(3)",
    "def f(g): def h: g, (select(. < 2) | . + 1 | f(h | select(. > 5))); limit(3; h); 0 | f(.)",
    '{a: 1, b: 2} | {x: (1, 2), "\\("a", "b")", y: (3, 4)}',
    "limit(3; range(0; nan)), range(0.0; 2), range(5; 0; -2), skip(1.5; 1, 2, 3)",
    '{a: [1, 2]} | path(limit(2; ..)), path(.a | first, last), path(getpath(["x", 0])), path(.a as $v | .a | $v)',
    "{a: [1]} | path([.a[]] | empty), path([[1][]])",
    '{a: {b: 1}} | path(reduce ("a", "b") as $k (.; .[$k]))',
    "{a: {b: 1}} | path(. as {a: {$b}} | $b), path(. as {$a} | .a)",
    "def unused: nothing; 1",
    'reduce {a: 1, b: 2} as {("a", "b"): $x} (0; . + $x)',
    'foreach ({a: 1, b: 2}, {a: 3}) as {("a", "b"): $x} ([]; . + [$x]; [$x, .])',
    'reduce ({a: 1, b: 2}, {a: 3}) as {("a", "b"): $x, ("b", "a"): $y} ({}; .["\\($x)\\($y)"] += 1)',
    "reduce ([1], [2]) as [$a] ?// $a ([]; if $a == 2 then error else . + [$a] end)",
    "foreach ([1], [2], 3) as [$a] ?// $a ([]; . + [$a]; if $a == 1 then error else . end)",
    "[4, 5, 6] | .[1:] as $x | path(.[1:] | $x[0])",
    "[[4], [5], [6]] | .[:2] as $x | path(.[:2] | $x | .[1][0])",
    "[4, 5, 6] | .[1:] as $x | path(.[:2] | $x[0])",
  ])("%s", (program) => agrees(program));
});

describe("an update in place never shows", () => {
  test.each([
    "[foreach (1, 2, 3) as $i ({}; .a.b += [$i]; .a)]",
    "reduce (1, 2) as $i ({}; .a += [$i] | .b = .a | .a += [0])",
    "reduce (1, 2) as $i ([]; .[0].n = $i | .[:5] | . as $old | .[0].n = 9 | .[1] = $old)",
    'reduce (1, 2) as $i ({}; .a += [$i] | (.[("a", "b")] += [0]))',
    '[foreach (1, 2) as $i ({}; .n = $i | ("a", "b") as $k | .[$k] = $i)]',
    "reduce (1, 2) as $i ({}; .a = [$i] | if (reduce 0 as $_ (.; .a[0] = 7)).a == [7] then . else 0 end)",
    "reduce (1, 2) as $i ({}; .a += [$i] | try (.a += [0] | error) catch {failed: ., a: .a} | .a += [5])",
    "reduce (1, 2) as $i ({}; .a += [$i] | (.a += [0] | .none) // .)",
    "{a: []} | [while(.a | length < 3; .a += [1])]",
    "{a: {n: 0}} | (.a, .a) |= {n: (.n + 1), was: .}",
    "[[1], [2]] | . as $all | .[] += [$all]",
    'reduce range(40) as $i ({}; .["k\\($i)"] = $i) | reduce range(0; 40; 3) as $i (.; del(.["k\\($i)"]) | .k1 = $i) | .k0 = 0',
  ])("%s", (program) => agrees(program));
});

describe("literals keep their digits", () => {
  const numbers = `[0, -0, 0.0, -0.0, 1.0, 1.10, -2.50, 0.000001, 0.0000001, 1e2, 1E+2, 100e-2, 0e5, 1e1000, -1e-1000, 4294967296.5,
    123456789012345, 1234567890123456, 9007199254740993, 9007199254740992, 0.1, 0.10000000000000001, 1.00000000000000000001,
    123456789012345678, 7300000000000000123, 0.30000000000000004, 1761019822.3152757, 5e-324, 1.5e300, 2147483648, -2147483648]`;
  test.each([
    ".",
    "map(.)",
    "map(tostring)",
    "map(-.)",
    "map(. * 1)",
    "map(. / 3)",
    "map(length)",
    "sort",
    "unique",
    "map(. + 0 | -.)",
    "map(. == . + 0 or . == 1.00000000000000000001)",
  ])("%s", (program) => agrees(program, numbers));
});

test("a container that holds NaN equals itself, and no other", () =>
  agrees(".a == .a, .a == .b", '{"a":[NaN],"b":[NaN]}'));

test("a container with many members answers alike before and after it is indexed", () => {
  const object = JSON.stringify(Object.fromEntries(Array.from({ length: 700 }, (_, at) => [`k${at}`, [at, { at }]])));
  agrees(
    '. as $o | ([.[]] | tojson | fromjson) as $a | [range(-3; 703) | [$o["k\\(.)"][0], $a[.][1].at]], length, .',
    object.replace(/}$/, ',"k5":[0,{}]}'),
  );
});

describe("an edited object that is still bytes prints as jq's", () => {
  const edits = [
    ".a = 9",
    "del(.a)",
    "del(.c)",
    ".z = [1]",
    ".b.x = 2",
    "del(.b.y)",
    ". + {c: 0, n: 1}",
    ".b |= .",
    ".w = .b",
  ];
  const inputs = [
    '{"a":1,"b":{"x":"s","y":[{}]},"c":"é"}',
    '{"a":1}',
    "{}",
    '{"a": 1, "b": {"y": 3e2}}',
    '{"a":1,"b":{"x":1,"x":2},"\\u0061":2}',
    '{"c":{"k":1,"k":2},"b":null}',
  ].join("\n");
  test.each(edits)("%s, then two more", (first) => {
    const programs = edits.flatMap((second) =>
      edits.map((third) => `(${first} | ${second} | ${third} | ., .a, length)`),
    );
    agrees(programs.join(","), inputs);
  });
});

describe("a long slice shares its array unseen", () => {
  test.each([
    ".[1:] as $a | ($a + [1]) as $b | [$b + [2], $b + [3], $a + [4], $b, $a, .] | map([length, .[0], .[-2:], add])",
    "[foreach range(300) as $i (.; .[1:] + [$i]; select($i % 97 == 0))]",
    "[foreach range(30) as $i (.; .[:-2] + [$i]; select($i % 7 == 0))]",
    'reduce range(9) as $i ({s: .}; .s |= .[:-1] | .["k\\($i)"] = .s | .s += [$i] | .s[0] = $i)',
    "until(length < 3; .[1:]), (.[2:][:-2] | .[-1], .[500], has(95), . == [range(2; 98)], tojson, bsearch(7), path(.[1:][0]))",
    ".[1:] |= map(. + 1) | .[:90] = .[5:] | del(.[1:][3])",
    "map([.]) | .[1:] | sort_by(.)[0], group_by(.[0] % 2 | [range(70)][.:])[0][0], flatten[0]",
  ])("%s", (program) => agrees(program, JSON.stringify([...Array(100).keys()])));
});

test.each([
  "[foreach (1, 2) as $i ({}; . * {a: {b: {c: $i}}, was: .a})]",
  "[foreach (1, 2) as $i ({}; . as {$a, b: [$b]} | .a += [$i] | .b = [$a, $b])]",
  '{k: "a", a: 1} | . as {(.k): $v, $k} | [$v, $k]',
])("merging and destructuring a state leave earlier ones alone: %s", (program) => agrees(program));

test("a program needs a main expression", () => expect(() => run("# nothing")).toThrow("Top-level program not given"));
