import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TUNING_OPTION } from "../../src/api/runs/run-plan.ts";
import { TUNING } from "../../src/driver/settings.ts";
import { compile } from "../../src/index.ts";
import { evaluate } from "../support/evaluate.js";
import { jsonBytes, mutatedBytes } from "../support/json-arbitraries.js";
import { run } from "../support/run.js";

const encode = (text) => new TextEncoder().encode(text);

test("no result depends on where chunks end", () => {
  const records = fc.array(fc.oneof({ weight: 5, arbitrary: jsonBytes }, mutatedBytes), { maxLength: 5 });
  const programs = fc.constantFrom(".", "[.[]?]", "[., (input? // 0)]", "[inputs?]");
  fc.assert(
    fc.property(records, programs, fc.integer({ min: 1, max: 9 }), (parts, program, chunk) => {
      const bytes = Uint8Array.from(parts.flatMap((part) => [...part, 10]));
      expect(evaluate(program, bytes, { chunk })).toEqual(evaluate(program, bytes));
    }),
    { seed: 7, numRuns: 600 },
  );
});

const log = Array.from(
  { length: 12_000 },
  (_, n) => `{"n":${n},"k":"key ${n % 3000}","o":{"s":"é${n}","l":[${n},"x"]},"pad":"${"p".repeat(n % 90)}"}`,
);
const logBytes = encode(log.join("\n"));
/** Only a long record is skipped on trust. */
const paddedBytes = encode(log.join("\n").replaceAll('"pad":"', `"pad":"${"p".repeat(800)}`));

describe.each([
  "[., inputs]",
  "[inputs | select(.n % 1000 == 0) | .o]",
  "reduce inputs as $r ({}; .[$r.k] += [$r.o.s])",
  "reduce inputs as $r ({}; .[$r.n % 5 | tostring] = ($r | to_entries))",
  "input as $a | .o as $b | last(inputs) | [$a, $b, .]",
  "[input.o[] as $x | limit(5000; inputs) | select(.n % 4000 == 0) | $x]",
  "def later(f; $n): if $n > 0 then input | later(f; $n - 1) else f end; .o as $o | later($o; 5999)",
  "[inputs | .o.l = .k | del(.pad)]",
  "INDEX(limit(3000; inputs); .k) as $table | [inputs | $table[.k].o.s] | unique",
  "[inputs | select(.n % 999 == 0) | .o | tojson | fromjson | .s]",
])("%s", (program) => {
  test("keeps values whole after their window is reused", () => {
    expect(evaluate(program, logBytes, { chunk: 5000 })).toEqual(run(program, logBytes));
  });

  test("keeps them whole if parts of them were skipped on trust", () => {
    expect(evaluate(program, paddedBytes, { trusted: true })).toEqual(run(program, paddedBytes));
  });
});

test("a small kept value does not pin the bytes around it", () => {
  const pinned = new Set();
  const onOutput = (spans) => {
    for (const span of spans.slice(0, -3)) pinned.add(span.source.bytes);
  };
  evaluate("[inputs | select(.n % 1000 == 0) | .o]", logBytes, { nullInput: true, onOutput });
  expect([...pinned].reduce((sum, bytes) => sum + bytes.length, 0)).toBeLessThan(1000);
});

test("slurped records stay readable", () => {
  expect(evaluate("[length, .[0].o.s, .[-1].o.l, (map(.n) | add)]", logBytes, { slurp: true })).toEqual([
    `[12000,"é0",[11999,"x"],${(11_999 * 12_000) / 2}]`,
  ]);
});

test("lookups in kept records do not disturb each other", () => {
  const program = "[.[0].o, .[1].o, .[2]] as [$a, $b, $c] | [$a.s, $b.s, $a.l, $c.o.l[0], $b, ($c | .o.s = $a.s).o]";
  expect(evaluate(program, logBytes, { slurp: true })).toEqual([
    '["é0","é1",[0,"x"],2,{"s":"é1","l":[1,"x"]},{"s":"é0","l":[2,"x"]}]',
  ]);
});

test("trusted mode gives the same results, whichever members the query reads", () => {
  const long = encode(
    log
      .slice(0, 2000)
      .join("\n")
      .replaceAll('"pad":"', `"pad":"${"{}".repeat(400)}`),
  );
  for (const program of [".n", ".o.l[1]", "select(.n % 9 == 0).pad", ".missing", ".", "length", "[inputs.k]"]) {
    expect(evaluate(program, long, { trusted: true, chunk: 20_000 })).toEqual(run(program, long));
  }
});

test("damage is placed by line, column and offset, however far into the file", () => {
  const long = `[${'"x",'.repeat(200_000)}0]`;
  const bytes = encode(`${log.join("\n")}\n${long} {"a":oops}`);
  expect(evaluate("empty", bytes, { chunk: 70_000 })).toEqual([
    `unexpected-token 12001:${long.length + 7} ${bytes.length - 5}`,
  ]);
});

describe("a huge document", () => {
  const tuning = { ...TUNING, hugeBytes: 300_000 };
  const rows = `[${log.slice(0, 6500).join(",\n")}]`;
  const documents = {
    object: `{"meta":{"v":1},"other":[[${rows}]],"rows":${rows},"nested":[{"b":[1,2]},{"c":0,"b":${rows}},{"b":[]}],"z":"end"}`,
    array: rows,
    "wrong types": `{"rows":7,"other":${rows},"nested":[{"b":[1]},{"b":null},{"b":[2]}],"meta":[]}`,
    "object of rows": `{"rows":{${log.slice(0, 6500).map((row, at) => `"k${at}":${row}`)}}}`,
    "harmless duplicates": `{"meta":{"v":0},"rows":null,"z":1,"rows":${rows},"me\\u0074a":{"v":2}}`,
  };
  const streamed = [
    ".",
    ".meta.v",
    ".z",
    ".rows[7].n",
    ".missing[]",
    ".rows[] | select(.n % 500 == 0) | .o",
    ".rows[]?.n?",
    ".nested[].b[] | tojson | length",
    ".rows | map(.n) | add",
    ".rows? | [.[]?] | length",
    ".rows | try ([.[].o.s] | length) catch 0",
    "reduce .rows[] as {$n} (0; . + $n)",
    "[foreach .rows[] as $r (0; . + 1; select(. % 3000 == 0) | $r.o)]",
    "first(.rows[]).n",
    "[limit(3; .rows[].k)]",
    "def big: .rows[] | select(.n > 6497); 5 as $five | {count: [big | $five]}",
    "any(.rows[]; .n == 5)",
    '.rows[] | if .n == 6000 then error("stop") else empty end',
  ];

  describe.each(Object.entries(documents))("%s", (_, document) => {
    const bytes = encode(`{"rows":[{"n":1}]}\n${document} {"rows":[{"n":2}]} 3`);
    test.each(streamed)("streams %s with the result of holding it", (program) => {
      expect(evaluate(program, bytes, { tuning, chunk: 100_000, settlesDuplicates: program === "." })).toEqual(
        run(program, bytes),
      );
    });
  });

  test("gives outputs before its end has been read", () => {
    const positions = [];
    evaluate(".[].n", encode(rows), { tuning, chunk: 50_000, onOutput: (_, at) => positions.push(at) });
    expect(positions[0]).toBeLessThan(400_000);
  });

  test.each([
    [".rows[].n", "duplicate-key", `{"rows":${rows},"rows":[]}`],
    ["limit(2; .[][].n)", "duplicate-key", `{"a":${rows},"b":0,"a":[]}`],
    ["first(.rows[]).n", "bad-separator", `{"rows":${rows},"b":[1,]}`],
    ["first(.rows[]).n", "unexpected-end", `{"rows":${rows}`],
  ])("is still checked after %s is done, for %s", (program, code, document) => {
    expect(evaluate(program, encode(document), { tuning }).at(-1)).toContain(code);
  });
});

test("a record that turns out to be huge while a read is pending is read rightly", async () => {
  const text = `["${"x".repeat(40)}",true]`;
  const chunks = text.match(/.{1,24}/g).map(encode);
  const options = { [TUNING_OPTION]: { ...TUNING, hugeBytes: 8, windowBytes: 64 } };
  const outputs = [];
  for await (const output of compile(".[]").runAsync(chunks, options)) outputs.push(output);
  expect(outputs).toEqual(JSON.parse(text));
});
