// Sorting, grouping and picking from a huge array, with more rows than a sieve or a batch holds.

import { join } from "node:path";
import { loadJq } from "jq-wasm";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { runCommand } from "../../src/command/index.ts";
import { FileShelf } from "../../src/driver/input/input-file.ts";
import { TUNING } from "../../src/driver/settings.ts";
import { Column } from "../../src/jq-subset/value/huge/columns.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { collector, folderWith } from "../command/harness.js";
import { seededRandom } from "../engine/program-generator.js";
import { evaluate, memoryStorage, TINY } from "../support/evaluate.js";

const jq = await loadJq();

const KEYS = {
  "few numbers": ["1", "2", "1.0", "2.50", "-0", "0"],
  strings: ['"a"', '"b"', '"\\u0061"', '""', '"🙂"', '"\\uffff"', `"${"z".repeat(300)}"`],
  "numbers that one double cannot tell apart": ["9007199254740993", "9007199254740992", "9007199254740991.9", "3"],
  "arrays and objects, spelt in several ways": [
    "[1,2]",
    "[1.0, 2]",
    "[1]",
    '{"a":1,"b":2}',
    '{"b":2,"a":1}',
    '["é"]',
    '["\\u00e9"]',
  ],
  "numbers, and now and then anything": [
    ...Array.from({ length: 60 }, (_, n) => n / 4),
    "null",
    "true",
    '"a"',
    "[1]",
    "{}",
  ],
};

const QUERIES = [
  "sort_by(.k) | .[:3]",
  "sort_by(.k) | .[-3:]",
  "sort_by(.k) | .[:2] + .[-1:]",
  "sort_by(.k, -.n) | .[:3]",
  "[min_by(.k)]",
  "[max_by(.k)]",
  "unique_by(.k)",
  "group_by(.k) | map(last)",
  "sort_by(.k)",
  "group_by(.k, .n % 3) | map(first)",
  "group_by([.n % 2, .k]) | map(first, last)",
  "group_by({k, m: (.n / 200 | floor)}) | map(.[0], .[1:3][])",
  "unique_by([.k, .n % 2])",
  "map(select(.n % 7 > 0)) | group_by(.k) | map(first, last)",
  "map({n, k: [.k, .n / 3]}) | sort_by(.k[0])",
];

test.each(Object.keys(KEYS))("ties and orders are jq's, with keys that are %s", (kind) => {
  const random = seededRandom(16);
  const keys = KEYS[kind];
  const text = Array.from({ length: 500 }, (_, n) => `{"k":${keys[Math.floor(random() * keys.length)]},"n":${n}}`).join(
    "\n",
  );
  for (const query of QUERIES.map((filter) => `${filter} | map(.n)`)) {
    const expected = jq.raw(text, query, ["-sc"]).stdout.trimEnd();
    expect(evaluate(query, text, { tuning: TINY, slurp: true, seekable: true }), query).toEqual([expected]);
  }
});

test.each(["group_by(.k) | map(length)", "unique_by(.k) | map(1)", "map([.k]) | group_by(.) | map(length)"])(
  "keys with a NaN in them are all different: %s",
  (query) => {
    const text = '{"k":NaN} {"k":[NaN]} '.repeat(40);
    expect(evaluate(query, text, { tuning: TINY, slurp: true })).toEqual([JSON.stringify(Array(80).fill(1))]);
  },
);

test("many different strings are sorted by code point", () => {
  const random = seededRandom(3);
  const letters = [..."\0ab}~\x7fé\uffff🙂"];
  const text = () =>
    Array.from({ length: 4 + random() * 12 }, () => letters[Math.floor(random() ** 3 * letters.length)]);
  const texts = Array.from({ length: 9000 }, () => `2024-${text().join("")}`);
  const sorted = texts.toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  const [all, distinct] = evaluate("sort, unique", JSON.stringify(texts)).map((line) => JSON.parse(line));
  expect([all, distinct]).toEqual([sorted, [...new Set(sorted)]]);
});

test("the keys of a sort may stop being looked up, and still order its rows", () => {
  const keys = Array.from({ length: 150_000 }, (_, n) => `k${(n * 7919) % 80_000}`);
  const expected = keys.map((_, n) => n).sort((a, b) => (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : a - b));
  const text = keys.map((key, n) => `["${key}",${n}]`).join("\n");
  const tuning = { ...TUNING, hugeBytes: 1000 };
  expect(evaluate("sort_by(.[0]) | map(.[1])", text, { tuning, slurp: true })).toEqual([JSON.stringify(expected)]);
});

describe("what is worked out as the rows go by", () => {
  const numbers = ["1.50", "7", "0", "0.1", "-3", "12"];
  const text = Array.from({ length: 1500 }, (_, n) => {
    const odd = n === 900 ? '"text"' : n % 5 === 0 ? "null" : n;
    return `{"g":${n % 3},"x":${numbers[n % 7] ?? n},"odd":${odd},"s":"s${n % 4}","pad":"${"p".repeat(200)}"}`;
  }).join("\n");

  test.each([
    "group_by(.g) | map(map(.x) | add / length, min, max, sort[:2], unique[-2:], .[5], (. + [1] | length), tojson[:30])",
    "group_by(.g) | map(map(.s) | unique)",
    "group_by(.g) | map(map(.odd | numbers) | add)",
    "group_by(.g) | map(try (map(.odd + 1) | add) catch .)",
    "group_by(.g)[1:] | map(map(.odd + 1) | add)",
    'group_by(.g) | map(map(select(.s == "s1")) | length, .[0].x, (map(.x) | add))',
    'group_by(.g) | map(map(if .s == "s1" then . else .x end) | .[:4] | map(.s? // 0))',
    "group_by(.g) | map(map({x})[-1], max_by(.x).odd, min_by(.x, .s).odd)",
    'group_by(.odd == "text") | max_by(.[].g)[0].odd, (sort_by(.[].g) | map(length))',
    'group_by(.odd == "text")[1] | map("#" * (if .odd == "text" then 1 else 1e8 end) | length)',
    "group_by(.s) | map(group_by(.g) | map(map(.x) | add))",
    "sort_by(.s) | map(.x) | .[] |= . | .[370:380], length",
    "sort_by(-.x) | map([.g, .s]) | .[-2:], length",
    "map(.x) | add / length, min, max, (sort | .[length / 2]), unique[:3], index(12), .[1:3], (.[0] = 1 | .[:2])",
    "map(select(.g > 0)) | group_by(.s) | map([.[0].g, (map(.x) | add), (map(.odd) | .[-1]), max_by(.x).odd])",
    "map({s, y: (.x / 3), x, pad: (.pad * 20)}) | group_by(.s) | map(map(.y) | add), map(.[1] | .x, (.pad | length))",
    'map(.x = 1 | del(.pad)) | sort_by(.s) | .[370:380], (map(.odd) | index("text"))',
    "map(select(.g > 0)) | try group_by(.odd + 1) catch .",
    "unique_by([.s, (.pad * (if .odd == 700 or .x == 12 then 9 else 1 end))]) | map(.odd)",
    "map({g, s}) | sort_by(.s) | .[0] as $x | length, path(.[0] | $x), ((.[0] | $x.g) = 5 | .[0])",
    "{a: 1} as $o | map({g, $o}) | unique_by(.g) | path(.[0].o | $o)",
    "map({g, z: nan}) | sort_by(.g) | length, .[0] == .[0]",
    "map(.odd) | length, .[899:902]",
    "map(.s) | group_by(.) | map(length)",
  ])("%s", (query) => {
    const expected = jq.raw(text, query, ["-sc"]).stdout.trimEnd().split("\n");
    const tuning = { ...TINY, hugeBytes: 1000, windowBytes: 4096 };
    for (const way of [{ seekable: true }, { seekable: true, storage: memoryStorage }, { chunk: 999 }]) {
      expect(evaluate(query, text, { tuning, slurp: true, ...way })).toEqual(expected);
    }
  });

  test("invalid UTF-8 in a row that the query never maps gives no warning", async () => {
    const log = join(folderWith({ log: Buffer.from(`${text}\n{"g":9,"s":"\xff"}`, "latin1") }), "log");
    const system = nodeSystem(".", undefined, { ...TUNING, hugeBytes: 1000 });
    const warningsOf = async (query) => {
      const stderr = collector();
      await runCommand(["-s", query, log], { ...system, stdout: collector(), stderr });
      return stderr.text();
    };
    expect(await warningsOf("group_by(.g)[0] | map(.s) | unique")).toBe("");
    expect(await warningsOf("group_by(.g)[3] | map(.s) | unique")).toContain("invalid UTF-8");
    expect(await warningsOf("group_by(.g)[3][0].s | explode")).toContain("invalid UTF-8");
    expect(await warningsOf("map(objects) | sort_by(.g) | map(.s | explode)")).toContain("invalid UTF-8");
  });

  test.each(["unique_by(.n)", "sort_by(.n)[]"])("decoded bytes in a valid file give no warning: %s", async (query) => {
    const log = join(folderWith({ log: '{"n":1,"s":"\\u00e9","o":{},"b":"/w=="}\n'.repeat(2000) }), "log");
    const [stdout, stderr] = [collector(), collector()];
    const args = ["-nc", `[inputs | {n, s, o, d: (.b | @base64d)}] | ${query}`, log];
    await runCommand(args, { ...nodeSystem("."), stdout, stderr });
    expect([stdout.text().includes('"d":"\ufffd"'), stderr.text()]).toEqual([true, ""]);
  });

  test.each(["unique_by", "sort_by", "group_by"])("%s reads no more of a key than it must compare", (ranker) => {
    const query = `[inputs | {n, m: (reduce range(40) as $i (0; [., .]))}] | ${ranker}([.n, .m]) | length`;
    expect(evaluate(query, '{"n":0} {"n":1} {"n":2}', { tuning: TINY, nullInput: true })).toEqual(["3"]);
  });

  test("a column of many different strings is given up", () => {
    const column = new Column({}, (row) => `${row}`.padEnd(60));
    const refused = Array.from({ length: 200_000 }, (_, row) => column.add(row)).indexOf(false);
    expect(refused).toBeGreaterThan(10_000);
  });

  test("no sum by group, first of a group or field of a sorted row is read from the file again", async () => {
    const log = join(folderWith({ log: text }), "log");
    const tuning = { ...TUNING, hugeBytes: 1000, windowBytes: 4096 };
    const read = vi.spyOn(FileShelf.prototype, "read");
    onTestFinished(() => read.mockRestore());
    for (const query of [
      "group_by(.g) | map(map(.x) | add)",
      "group_by(.x) | map(.[0].s)",
      "sort_by(.s)[] | [.g, .x]",
    ]) {
      const stdout = collector();
      await runCommand(["-sc", query, log], { ...nodeSystem(".", undefined, tuning), stdout });
      expect(stdout.text().trimEnd()).toBe(jq.raw(text, query, ["-sc"]).stdout.trimEnd());
    }
    expect(read).not.toHaveBeenCalled();
  });
});
