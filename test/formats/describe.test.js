import fc from "fast-check";
import { expect, test } from "vitest";
import { TUNING_OPTION } from "../../src/api/runs/run-plan.ts";
import { compile as compileCore } from "../../src/core.ts";
import { TUNING } from "../../src/driver/settings.ts";
import { tables } from "../../src/features/tables.ts";
import { compile } from "../../src/index.ts";
import { command, shell } from "../command/harness.js";
import { jsonText } from "../support/json-arbitraries.js";

const identity = compile(".");
const lines = (count, make) => Array.from({ length: count }, (_, n) => JSON.stringify(make(n))).join("\n");
const rowsOf = (text, options) => [...identity.run({ text }, { describe: true, ...options })];
const byPath = (text, options) => Object.fromEntries(rowsOf(text, options).map((row) => [row.path, row]));
const pathsOf = (text) => rowsOf(text).map(({ path }) => path);
const typeOf = (value) => (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);

test("a row has a path's counts, range and commonest values", () => {
  expect(byPath('{"a":2} {"a":"x"} {"a":-1.50} {"a":2.0} {"a":null} {"b":1} {} {}')[".a"]).toEqual({
    path: ".a",
    count: 5,
    present: 5 / 8,
    types: { number: 3, null: 1, string: 1 },
    min: -1.5,
    max: 2,
    distinct: 4,
    estimated: false,
    top: [2, "x", -1.5, null].map((value) => ({ value, count: value === 2 ? 2 : 1 })),
    example: 2,
  });
});

test("paths come in the order of the data, as filters that give their values", () => {
  const text = String.raw`{"z":[{"sha":1}],"a b":{"":2,"\\(1)":3},"and":[[4]],"é\n":5,"1":6,"__proto__":7,"none":[]}`;
  const numbers = rowsOf(text).filter(({ types }) => types.number);
  expect(numbers.slice(0, 2).map(({ path }) => path)).toEqual([".z[].sha", '.["a b"][""]']);
  expect(numbers.map(({ path }) => compile(path).first({ text }))).toEqual([1, 2, 3, 4, 5, 6, 7]);
  expect(pathsOf("[[1]]")).toEqual([".", ".[]", ".[][]"]);
  expect(pathsOf("")).toEqual([]);
});

/** Every value at each path, by a plain walk. */
function model(value, steps, found) {
  const path = steps.startsWith(".") ? steps : `.${steps}`;
  found.set(path, [...(found.get(path) ?? []), value]);
  if (Array.isArray(value)) for (const element of value) model(element, `${steps}[]`, found);
  else if (typeOf(value) === "object") {
    for (const [key, member] of Object.entries(value)) {
      model(
        member,
        steps + (/^[a-z_]\w*$/i.test(key) ? `.${key}` : `[${compile("tojson").first({ value: key })}]`),
        found,
      );
    }
  }
}

function* chunksOf(text) {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at += 24) yield bytes.subarray(at, at + 24);
}

const records = fc.array(jsonText, { maxLength: 6 }).map((texts) => texts.join("\n"));

test("counts are those of a plain walk", () => {
  const holds = (text) => {
    const found = new Map();
    for (const value of identity.run({ text }, { bigint: true })) model(value, "", found);
    const rows = rowsOf(text);
    expect(rows.map(({ path }) => path).sort()).toEqual([...found.keys()].sort());
    for (const { path, count, types, distinct } of rows) {
      const values = found.get(path);
      const expected = {};
      for (const type of values.map(typeOf).map((name) => name.replace("bigint", "number"))) {
        expected[type] = (expected[type] ?? 0) + 1;
      }
      const scalars = new Set(values.filter((value) => value === null || typeof value !== "object"));
      expect({ count, types, distinct }).toEqual({ count: values.length, types: expected, distinct: scalars.size });
    }
  };
  fc.assert(fc.property(records, holds), { seed: 1, numRuns: 300 });
});

test("it is the same for bytes, for built values, and for a huge document in pieces", async () => {
  const rebuilt = compile('walk(if type == "string" then explode | implode else . end)');
  const huge = { [TUNING_OPTION]: { ...TUNING, hugeBytes: 32, windowBytes: 32 } };
  const holds = async (text) => {
    const expected = rowsOf(text);
    expect([...rebuilt.run({ text }, { describe: true })]).toEqual(expected);
    const all = `[${[...identity.run({ text })].length === 0 ? "" : identity.text({ text }).trim().replaceAll("\n", ",")}]`;
    const streamed = [];
    for await (const row of identity.runAsync(chunksOf(all), { describe: true, ...huge })) streamed.push(row);
    expect(streamed).toEqual(rowsOf(all));
  };
  await fc.assert(fc.asyncProperty(records, holds), { seed: 2, numRuns: 80 });
});

test("a value is the same however it is spelt, and the last duplicate key wins", () => {
  const rows = byPath(String.raw`{"s":"é/"} {"\u0073":"\u00e9\/"} {"s":1,"s":"é/"} {"n":[100,1e2,100.0]} {"z":[0,-0]}`);
  expect(rows[".s"].top).toEqual([{ value: "é/", count: 3 }]);
  expect([rows[".n[]"].distinct, rows[".z[]"].distinct]).toEqual([1, 1]);
  const bytes = Buffer.from('["\xff","\xfe","\xef\xbf\xbd"]', "latin1");
  expect([...identity.run(bytes, { describe: true })][1].top).toEqual([{ value: "\ufffd", count: 3 }]);
});

test("long integers keep their digits", () => {
  const [row] = rowsOf("9007199254740993 9007199254740992 9007199254740993 -9007199254740995 1", { bigint: true });
  expect(row).toMatchObject({ min: -9007199254740995n, max: 9007199254740993n, distinct: 4 });
  expect(row.top[0]).toEqual({ value: 9007199254740993n, count: 2 });
});

test("long strings are told apart whole, and shown by their start", () => {
  const [row] = rowsOf(lines(3, (n) => `x${"é".repeat(100)}${n % 2}`));
  expect(row.distinct).toBe(2);
  expect(row.top[0]).toEqual({ value: `x${"é".repeat(59)}`, count: 2, truncated: true });
});

test("distinct is exact to 1,000, and then a marked estimate", () => {
  expect(rowsOf(lines(3000, (n) => `v${n % 1000}`))[0]).toMatchObject({ distinct: 1000, estimated: false });
  for (const count of [1001, 10_000, 100_000]) {
    const rows = byPath(
      lines(count, (n) => ({ n, x: n / 8, t: new Date(7 * n).toISOString() }))
        .concat("\n")
        .repeat(2),
    );
    for (const { distinct, estimated } of [rows[".n"], rows[".x"], rows[".t"]]) {
      expect(estimated).toBe(true);
      expect(Math.abs(distinct / count - 1)).toBeLessThan(0.05);
    }
  }
});

test("a common value is found among endless others, even if it starts late", () => {
  const [{ top }] = rowsOf(lines(60_000, (n) => (n % 10 === 0 ? "often" : n > 50_000 && n % 10 === 1 ? "late" : n)));
  expect(top).toEqual([
    { value: "often", count: 6000 },
    { value: "late", count: 1000 },
  ]);
});

test.each([
  ["one key a record", lines(5000, (n) => ({ by: { [`u${n}`]: { n } } })), 5000],
  [
    "all in one object",
    JSON.stringify({ by: Object.fromEntries(Array.from({ length: 1500 }, (_, n) => [`u${n}`, { n }])) }),
    1500,
  ],
  ["a lookup table", lines(200, (n) => ({ by: { [`u${n}`]: { n } } })), 200],
])("endless keys collapse, and nothing is left uncounted: %s", (_, text, count) => {
  expect(pathsOf(text)).toEqual([".", ".by", ".by[]", ".by[].n"]);
  expect(byPath(text)[".by[].n"]).toMatchObject({ count, present: 1, min: 0, max: count - 1 });
});

test("a wide record does not collapse", () => {
  const record = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`c${n}`, n]));
  expect(pathsOf(lines(3, () => record))).toHaveLength(301);
});

test.each([
  ["records", (text) => text],
  ["one record", (text) => `[${text.replaceAll("\n", ",")}]`],
])("paths are bounded though no object has many keys: %s", (_, wrap) => {
  const rows = rowsOf(
    wrap(lines(40 ** 3, (n) => ({ [n % 40]: { [Math.floor(n / 40) % 40]: { [Math.floor(n / 1600)]: n } } }))),
  );
  expect(rows.length).toBeLessThan(16_000);
  expect(rows.reduce((sum, { types }) => sum + (types.number ?? 0), 0)).toBe(40 ** 3);
});

test("when memory runs short, values that were seen once go before any path does", () => {
  const record = (n) => Object.fromEntries(Array.from({ length: 300 }, (_, key) => [`c${key}`, `${n}`.padEnd(120)]));
  const values = Array.from({ length: 1000 }, (_, n) => record(n < 999 ? n : 500));
  const rows = [...identity.run({ values }, { describe: true })];
  expect(rows).toHaveLength(301);
  expect(rows[300]).toMatchObject({ distinct: 999, estimated: false });
  expect(rows[300].top.map(({ value, count }) => `${value.trim()}:${count}`).join()).toBe("500:2,0:1,1:1,2:1,3:1");
});

test("paths stop at 64 steps", () => {
  expect(pathsOf(`${"[".repeat(9000)}${"]".repeat(9000)}`).at(-1)).toBe(`.${"[]".repeat(64)}`);
});

test("what came before damage is described, and then the error is thrown", () => {
  const results = identity.run({ text: '{"a":1} {"b"' }, { describe: true });
  expect([results.next().value.path, results.next().value.path]).toEqual([".", ".a"]);
  expect(() => results.next()).toThrow(/ends inside/);
});

test("bytejq/core needs the feature", () => {
  expect(() => compileCore(".").first({ text: "1" }, { describe: true })).toThrow(/bytejq\/tables/);
  expect(() => compileCore(".").text({ text: "[1]" }, { outputFormat: "table" })).toThrow(/bytejq\/tables/);
  expect(() => compileCore(".").text({ text: "{}" }, { outputFormat: "csv", allColumns: true })).toThrow(
    /bytejq\/tables/,
  );
  expect(compileCore(".", { features: [tables] }).first({ text: "1" }, { describe: true }).count).toBe(1);
});

const LOG = '{"level":"info","ms":3} {"level":"info","ms":12.5,"tags":["\\u001b[2J"]} {"level":"warn","ms":null}';

test("the command prints a table, or rows in another format", async () => {
  expect((await command(["--describe", "."], { stdin: LOG })).stdout.split("\n")).toEqual([
    "path     types        count  present  distinct  range; commonest",
    ".        object           3",
    '.level   string           3     100%         2  "info" 67%, "warn" 33%',
    ".ms      number|null      3     100%         3  3 to 12.5",
    ".tags    array            1      33%",
    '.tags[]  string           1                  1  "\\u001b[2J"',
    "",
  ]);
  const json = await command(["--describe", "--to", "json", "-c", ".ms"], { stdin: LOG });
  expect(JSON.parse(json.stdout)).toMatchObject({ path: ".", types: { number: 2, null: 1 }, max: 12.5 });
  const csv = await command(["--describe", "--to", "csv", "--flatten", "--all-columns", "."], { stdin: LOG });
  expect(csv.stdout).toMatch(/^path,count,present,types\.object,.*,types\.string,.*\n\.,3,,3,/);
});

test.each([20, 60, 80])("the table fits %d columns, and no path is cut", async (width) => {
  const key = "k".repeat(90);
  const stdin = JSON.stringify({ [key]: { a: 1 }, text: "long ".repeat(99) });
  const { stdout } = await command(["--describe", "."], { stdin, terminal: true, env: { COLUMNS: String(width) } });
  expect(stdout.split("\n").filter((line) => line.length > width)).toEqual([`.${key}`, `.${key}.a`]);
});

test("a description never replaces a file", async () => {
  const files = { "a.json": "1" };
  expect(await command(["--describe", "--in-place", ".", "a.json"], { files })).toMatchObject({ status: 2 });
  expect(files["a.json"]).toBe("1");
});

test("a huge document is described in a small heap, from a pipe or a file", () => {
  const make = `(echo '{"rows":['; seq -f '{"id":%.0f,"tags":["a","b"]},' 400000; echo '{}]}')`;
  const describe = "NODE_OPTIONS=--max-old-space-size=32 bytejq --describe --to json -c .";
  const { stdout, status } = shell(`${make} | tee ~/a.json | ${describe} && ${describe} ~/a.json`);
  const counts = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).count);
  const expected = [1, 1, 400_001, 400_000, 400_000, 800_000];
  expect({ status, counts }).toEqual({ status: 0, counts: [...expected, ...expected] });
});
