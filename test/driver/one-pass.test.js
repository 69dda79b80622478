import { describe, expect, test } from "vitest";
import { TUNING } from "../../src/driver/settings.ts";
import { evaluate, memoryStorage, TINY } from "../support/evaluate.js";
import { run } from "../support/run.js";

const tuning = { ...TUNING, hugeBytes: 2000, windowBytes: 1024, spoolBytes: 0, fewElements: 4 };
const rows = Array.from({ length: 4000 }, (_, n) => ({ n, k: `k${n % 7}`, d: (n * 7919) % 100, pad: "p".repeat(200) }));
const document = JSON.stringify({ meta: { run: 7 }, key: "rows", rows, tail: 1 });
const nested = JSON.stringify({
  groups: [
    { id: 0, rows: [] },
    { id: 1, rows },
  ],
});
const lines = rows.map((row) => JSON.stringify(row)).join("\n");

/** The outputs, and the share of the input that was put aside to be read again. */
function spooling(query, text, options) {
  let spooled = 0;
  const storage = () => {
    const { read, write } = memoryStorage();
    const counting = (bytes, position) => {
      spooled += bytes.length;
      write(bytes, position);
    };
    return { read, write: counting };
  };
  return { outputs: evaluate(query, text, { tuning, storage, ...options }), share: spooled / text.length };
}

describe("nothing is put aside for", () => {
  test.each([
    ".meta as $m | .rows[] | [$m.run, .n]",
    ". as {$meta, $rows} | $rows[] | [$meta, .n]",
    ". as $whole | .rows[] | [$whole.meta, .n]",
    ".meta, .rows[].n, .tail",
    ".key as $key | .[$key][].n",
    "(.rows // [])[].n",
    "if .meta.run == 7 then .rows[].n else .meta end",
    'keys, has("tail"), (.rows | length)',
    ".rows[-3:]",
    ".rows | map(.n) | add",
    ".rows | max_by(.d)",
    ".rows | sort_by(.d) | .[:3]",
    "limit(3; .rows | sort_by(.d)[])",
    ".rows | unique_by(.k)",
    "reduce .rows[] as $row ({}; .[$row.k] += 1)",
    ".",
    "[.. | numbers] | length",
    "[paths] | length",
    ".meta.run = 8",
    "del(.rows[].pad)",
    ".rows |= map(select(.d == 1))",
  ])("%s", (query) => expect(spooling(query, document)).toEqual({ outputs: run(query, document), share: 0 }));

  test("a huge array in a huge array's element", () => {
    const query = ".groups[] | .id as $id | .rows[] | [$id, .n]";
    expect(spooling(query, nested)).toEqual({ outputs: run(query, nested), share: 0 });
  });

  test.each([
    ["length", { slurp: true }],
    ["[inputs] | length", { nullInput: true }],
  ])("%s of a slurp", (query, options) =>
    expect(spooling(query, lines, options)).toEqual({ outputs: ["4000"], share: 0 }),
  );
});

test("a field that comes after the rows costs only the parts of them that are used", () => {
  const query = ".tail as $tail | .rows[] | [$tail, .n]";
  const { outputs, share } = spooling(query, document);
  expect(outputs).toEqual(run(query, document));
  expect(share).toBeGreaterThan(0);
  expect(share).toBeLessThan(0.1);
});

test("what can be read again from its file is not put aside, even to be sorted or checked", () => {
  const query = ".rows | sort_by(.d)[]";
  const options = { seekable: true, skipInvalid: true };
  expect(spooling(query, document, options)).toEqual({ outputs: run(query, document), share: 0 });
});

test("rows that are kept from a sort stay right once their batch has gone", () => {
  const query = ".rows | [sort_by(.d)[] | select(.n % 500 == 0)], (group_by(.k) | map(sort_by(-.n) | map(.n) | add))";
  for (const seekable of [true, false])
    expect(spooling(query, document, { seekable }).outputs).toEqual(run(query, document));
});

test("a dense array that must be held costs no more than its text", () => {
  const dense = JSON.stringify(Array.from({ length: 200_000 }, (_, n) => n % 10));
  const { outputs, share } = spooling("(.[] | select(. > 9)), add", dense);
  expect(outputs).toEqual(["900000"]);
  expect(share).toBeGreaterThan(0.5);
  expect(share).toBeLessThanOrEqual(1);
});

test.each(["new", "old"])("a fold's state keeps a record under a %s key, after windows of numbers alone", (key) => {
  const text = Array.from({ length: 300 }, (_, n) => `{"n":${n},"s":"record ${n}"}`).join("\n");
  const query = `reduce inputs as $r ({old: 0}; .sum += $r.n | if $r.n == 200 then .${key} = $r else . end) | .${key}, .sum`;
  const outputs = evaluate(query, text, { tuning: { ...tuning, windowBytes: 1024 }, nullInput: true });
  expect(outputs).toEqual(['{"n":200,"s":"record 200"}', "44850"]);
});

const LONG = Array.from({ length: 30 }, (_, n) => n);

test.each([
  [
    "[{row: .[][0], last: .[-1][0]}]",
    [
      [1, LONG],
      [2, LONG],
      [3, LONG],
    ],
    [1, 2, 3].map((row) => ({ row, last: 3 })),
  ],
  ["[try (., .c) catch 0]", { a: LONG, c: [LONG] }, [{ a: LONG, c: [LONG] }, [LONG]]],
  ["[try (.[], .) catch 0]", { a: { c: LONG } }, [{ c: LONG }, { a: { c: LONG } }]],
])("what a loop has taken is still there for %s", (query, input, expected) => {
  expect(evaluate(query, JSON.stringify(input), { tuning: TINY, seekable: true })).toEqual([JSON.stringify(expected)]);
});
