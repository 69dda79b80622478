import { expect, test } from "vitest";
import { TUNING_OPTION } from "../../src/api/runs/run-plan.ts";
import { TUNING } from "../../src/driver/settings.ts";
import { compile } from "../../src/index.ts";
import { command } from "../command/harness.js";

const identity = compile(".");
const run = (flags, stdin, options) => command([...flags.split(" "), "."], { stdin, ...options });

test.each([
  ["--flatten", '{"a":{"b":[1,{"c":null}],"d":{}},"e":"x"}', "a.b.0,a.b.1.c,a.d,e\n1,,{},x\n"],
  ["--flatten", '{"a":{"x":1,"y":2}} {"a":{"y":3}}', "a.x,a.y\n1,2\n,3\n"],
  ["--flatten", '[1,{"a":2}]', '1,"{""a"":2}"\n'],
  ["--flatten", '{"=a":{"b":"=1"}}', "'=a.b\n'=1\n"],
  [
    "--flatten -S",
    '{"b":1,"a":[0,1,2,3,4,5,6,7,8,9,10]}',
    "a.0,a.1,a.2,a.3,a.4,a.5,a.6,a.7,a.8,a.9,a.10,b\n0,1,2,3,4,5,6,7,8,9,10,1\n",
  ],
  ["--all-columns", '{"b":1.50} {} {"a":"x,\\ny","b":-2} {"@c":"-2"}', "b,a,'@c\n1.50,,\n,,\n-2,\"x,\ny\",\n,,'-2\n"],
  ["--all-columns -S", '{"c":1} {"a":2,"b":3}', "a,b,c\n,,1\n2,3,\n"],
  ["--all-columns", '{} {"a":null}', 'a\n""\n""\n'],
  ["--all-columns", "[1,2] [3]", "1,2\n3\n"],
  ["--all-columns", "", ""],
])("--to csv %s on %s", async (flags, stdin, stdout) => {
  expect(await run(`--to csv ${flags}`, stdin)).toEqual({ stdout, stderr: "", status: 0 });
});

const WIDE = JSON.stringify({ a: new Array(16_385).fill(0) });
const keysFrom = (first) => JSON.stringify(Object.fromEntries(Array.from({ length: 9000 }, (_, n) => [first + n, 0])));

test.each([
  ["--to csv", '{"a":1} {"b":2}', "a\n1\n", "--all-columns", 5],
  ["--to csv --flatten --all-columns", '{"x":1} {"a":[1],"a.0":2}', "x\n1\n", '"a.0"', 5],
  ["--to csv --all-columns", '{"a":1} {"b":2} {"c"', "a,b\n1,\n,2\n", "ends inside", 5],
  ["--to table", '{"a":1} 7', "a\n-\n1\n", "number (7) cannot be a table row", 5],
  ["--to csv --flatten", WIDE, "", "16384 columns", 5],
  [
    "--to tsv --all-columns",
    keysFrom("a") + keysFrom("b"),
    expect.stringMatching(/\ta8999\n[0\t]+\n$/),
    "16384 columns",
    5,
  ],
  ["--flatten", "{}", "", "--flatten needs --to", 2],
  ["--to json --all-columns", "{}", "", "--all-columns needs --to", 2],
])("a refusal names its cause, and loses no earlier row: %s (%#)", async (flags, stdin, stdout, cause, status) => {
  expect(await run(flags, stdin)).toEqual({ stdout, stderr: expect.stringContaining(cause), status });
});

test("flattening takes any depth", () => {
  const text = `${'{"a":'.repeat(9000)}1${"}".repeat(9000)}`;
  expect(identity.text({ text }, { outputFormat: "tsv", flatten: true })).toBe(`${"a.".repeat(8999)}a\n1\n`);
});

test("gathered rows wait in storage, which is then closed", async () => {
  const held = Buffer.alloc(4 << 20);
  const seen = { written: 0, closed: 0 };
  const storage = () => ({
    write(bytes, position) {
      held.set(bytes, position);
      seen.written += bytes.length;
    },
    read: (into, position) => into.set(held.subarray(position, position + into.length)),
    close: () => seen.closed++,
  });
  const values = [...Array.from({ length: 50_000 }, (_, n) => ({ n, s: "é" })), { last: true }];
  const options = { outputFormat: "csv", allColumns: true, storage, [TUNING_OPTION]: { ...TUNING, spoolBytes: 1000 } };
  const chunks = [];
  for await (const chunk of identity.transform({ values }, options)) chunks.push(chunk);
  const rows = values.slice(0, -1).map(({ n }) => `${n},é,\n`);
  expect(Buffer.concat(chunks).toString()).toBe(`n,s,last\n${rows.join("")},,true\n`);
  expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(66_000);
  expect(seen.written).toBeGreaterThan(500_000);
  expect(seen.closed).toBe(1);
});

test("the library gives the gathered rows before an error, and names its own option", async () => {
  const chunks = identity.transform({ text: '{"a":1} {"b":2} {' }, { outputFormat: "csv", allColumns: true });
  expect(Buffer.from((await chunks.next()).value).toString()).toBe("a,b\n1,\n,2\n");
  await expect(chunks.next()).rejects.toThrow(/ends inside/);
  expect(() => identity.text({ text: '{"a":1} {"b":2}' }, { outputFormat: "csv" })).toThrow(/allColumns/);
});

const table = (values, options) =>
  identity
    .text({ values }, { outputFormat: "table", ...options })
    .split("\n")
    .slice(0, -1);

test("a table has the keys of all rows, with numbers to the right", () => {
  expect(table([{ name: "ann", n: 7 }, { n: 1234, tags: ["x"], name: null }, { name: "=b" }])).toEqual([
    "name     n  tags",
    "----  ----  -----",
    "ann      7",
    '      1234  ["x"]',
    "=b",
  ]);
  expect(table([["a", 1], ["bcd", 22, true], []])).toEqual(["a     1", "bcd  22  true", ""]);
});

test.each([
  ["日本語", 6],
  ["ｶﾅ", 2],
  ["e\u0301", 1],
  ["\u1112\u1161\u11ab", 2],
  ["😀", 2],
  ["👩‍👩‍👧", 2],
  ["👍🏽", 2],
  ["🇯🇵", 2],
  ["❤️", 2],
  ["e\u0301😀".repeat(60), 180],
])("%s is %d columns wide", (text, width) => {
  expect(
    table([
      [text, "|"],
      ["", "|"],
    ]),
  ).toEqual([`${text}  |`, `${" ".repeat(width)}  |`]);
});

test("control characters are made visible, in the header too", () => {
  expect(table([{ "\x1b[1m": "a\tb\r\n\0\x7f\x9b\u202e\u2028" }]).toSpliced(1, 1)).toEqual([
    String.raw`\u001b[1m`,
    String.raw`a\tb\r\n\u0000\u007f\u009b\u202e\u2028`,
  ]);
});

test("a terminal's table has its widest text cut, and a pipe's is whole", async () => {
  const stdin = `{"id":123456789012345,"text":"${"語".repeat(20)}","ok":true}`;
  const env = { COLUMNS: "35" };
  expect((await run("--to table", stdin, { terminal: true, env })).stdout.split("\n")).toEqual([
    "             id  text          ok",
    "---------------  ------------  ----",
    "123456789012345  語語語語語…   true",
    "",
  ]);
  expect((await run("--to table", stdin, { env })).stdout).toContain("語".repeat(20));
});

test("one long cell does not pad every row", () => {
  const [long, short] = table([
    ["x".repeat(100_000), 1],
    ["y", 2],
  ]);
  expect(long).toBe(`${"x".repeat(100_000)}  1`);
  expect(short.length).toBeLessThan(210);
});

test.each([0, 1.5, 1e9, "80"])("a width of %j is refused", (width) => {
  expect(() => table([[1]], { width })).toThrow(RangeError);
});
