import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { command, folderWith, lacks, shell } from "./harness.js";
import { DAMAGED_LINES, logs, SPANNING_RECORDS } from "./records.js";

const SEEDED = { seed: 7, numRuns: 40 };
const counts = fc.integer({ min: 1, max: 12 });

async function shards(count, args, files) {
  const results = [];
  for (let k = 1; k <= count; k++) results.push(await command(["--shard", `${k}/${count}`, ...args], { files }));
  return results;
}

const joined = (results, stream) => results.map((result) => result[stream]).join("");

test.each([
  [["-c", "."], []],
  [["-c", "[input_line_number, .n + 1]"], []],
  [["-R", "."], DAMAGED_LINES],
])("the shards' outputs and errors, joined, are the whole run's: %j", (args, oddities) =>
  fc.assert(
    fc.asyncProperty(logs(oddities), counts, async (log, count) => {
      const whole = await command([...args, "log"], { files: { log } });
      const parts = await shards(count, [...args, "log"], { log });
      expect([joined(parts, "stdout"), joined(parts, "stderr")]).toEqual([whole.stdout, whole.stderr]);
    }),
    SEEDED,
  ),
);

test("under --skip-invalid the shards give the whole run's output, or one refuses", () =>
  fc.assert(
    fc.asyncProperty(logs([...DAMAGED_LINES, ...SPANNING_RECORDS]), counts, async (log, count) => {
      const args = ["--skip-invalid", "-c", ".", "log"];
      const parts = await shards(count, args, { log });
      const refused = parts.some(({ status, stderr }) => status === 2 && stderr.includes("spans lines"));
      expect(refused).toBe(log.includes('"list"') || log.includes('{"n":8}\n,'));
      if (!refused) expect(joined(parts, "stdout")).toBe((await command(args, { files: { log } })).stdout);
    }),
    SEEDED,
  ));

const LAYOUTS = {
  "commas end the lines": (elements) => `[\n${elements.join(",\n")}\n]\n`,
  "commas start the lines": (elements) => `[ ${elements.join("\n, ")}\n]\n`,
  "commas have their own lines": (elements) => `[\n${elements.join("\n,\n")}\n]`,
  "brackets share the elements' lines": (elements) => `\ufeff[${elements.join(",\r\n  ")}]\r\n\r\n`,
  "blank lines lie between": (elements) => `\n[\n\n${elements.join("\n\n\n,")}\n\n]\n\n`,
  "each array has one line": (elements) => elements.map((element) => `[${element}]\n`).join(""),
  "arrays follow one another": (elements) => elements.map((element) => `[\n${element}\n]\n`).join(""),
};
const elements = fc.array(fc.constantFrom('{"n":1}', '{"s":"],["}', "[1,[2]]", "[]", "12", '"x"', "null"));

test.each(Object.keys(LAYOUTS))("under --unwrap the shards give each element once, where %s", (layout) =>
  fc.assert(
    fc.asyncProperty(elements, counts, fc.subarray(["--skip-invalid"]), async (list, count, flags) => {
      const parts = await shards(count, ["--unwrap", ...flags, "-c", ".", "log"], { log: LAYOUTS[layout](list) });
      expect([joined(parts, "stdout"), joined(parts, "stderr")]).toEqual([
        list.map((line) => `${line}\n`).join(""),
        "",
      ]);
    }),
    SEEDED,
  ),
);

test("a long line that holds a whole array leaves the next ones outside it", async () => {
  const log = `[${Array(40000).fill(1)}]\n`.repeat(3);
  expect(joined(await shards(3, ["--unwrap", "-s", "length", "log"], { log }), "stdout")).toBe("40000\n".repeat(3));
});

test("only the last shard of a cut array fails, and none under --skip-invalid", async () => {
  const files = { log: "[\n[1],\n[2],\noops\n[4],\n[5],\n" };
  for (const count of [1, 2, 3, 5, 9, 30]) {
    const parts = await shards(count, ["--unwrap", "--skip-invalid", "-c", ".", "log"], files);
    expect(joined(parts, "stdout")).toBe("[1]\n[2]\n[4]\n[5]\n");
    expect(parts.filter(({ status }) => status !== 0)).toEqual([]);
  }
  const parts = await shards(3, ["--unwrap", ".", "log"], { log: "[\n111,\n222,\n333,\n444,\n555,\n" });
  expect(parts.map(({ status }) => status)).toEqual([0, 0, 5]);
});

test("there can be more shards than bytes", async () => {
  expect(joined(await shards(9, [".", "log"], { log: "1\n22\n3" }), "stdout")).toBe("1\n22\n3\n");
});

test("a shard takes its part of each file, and keeps values from one to the next", async () => {
  const files = { a: '["a1"]\n["a2"]\n', b: '["b1"]\n["b2"]\n' };
  for (const args of [
    ["-nc", "[inputs]"],
    ["-sc", "."],
  ]) {
    expect(joined(await shards(2, [...args, "a", "b"], files), "stdout")).toBe('[["a1"],["b1"]]\n[["a2"],["b2"]]\n');
  }
});

test("damage is placed in the whole file", async () => {
  const files = { a: "1\n2\n", b: "[1]\n[2]\n[3]\n[,]\n" };
  const [, second] = await shards(2, ["empty", "a", "b"], files);
  expect(second).toMatchObject({ status: 5, stderr: expect.stringMatching(/^bytejq: b:4:2: .*\(byte 13\)/) });
});

test("a record that spans two shards fails the one in which it starts", async () => {
  const [first] = await shards(2, [".", "log"], { log: "1\n[\n2,\n3,\n4\n]\n" });
  expect(first).toMatchObject({ status: 5, stderr: expect.stringContaining("if this is a record that spans lines") });
});

test.each([
  ["gzip", gzipSync("1\n2\n")],
  ["UTF-16", Buffer.from("\ufeff1\n2\n", "utf16le")],
  ["spans lines", JSON.stringify({ a: 1, b: 2 }, null, 1)],
  ["--unwrap takes", JSON.stringify([1, 2, 3, 4], null, 1)],
  ["spans lines", JSON.stringify(Array(30000).fill(1), null, 1)],
  ["a pipe", new Blob(["1\n"]).stream()],
])("every shard refuses what it cannot split, and writes nothing: %s", async (text, log) => {
  for (const result of await shards(3, [".", "good", "log"], { good: "1\n2\n3\n", log })) {
    expect(result).toEqual({ stdout: "", stderr: expect.stringContaining(text), status: 2 });
  }
});

test.skipIf(lacks("parallel"))("the manual's count with GNU parallel works", () => {
  const script = /```sh\n([^`]*parallel[^`]*)```/.exec(readFileSync("docs/scaling.md", "utf8"))[1];
  const log = Array.from({ length: 300 }, (_, n) => `{"service":"${n % 3 ? "api" : "auth"}"}\n`).join("");
  const { stdout, status } = shell(script, { cwd: folderWith({ "app.ndjson": log }) });
  expect([JSON.parse(stdout), status]).toEqual([{ api: 200, auth: 100 }, 0]);
});
