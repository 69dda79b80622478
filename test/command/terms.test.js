// Other threads work out the parts of a fold that depend on one record alone.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { HandedValues } from "../../src/driver/threads/handed-values.ts";
import { PartRunner } from "../../src/driver/threads/part-runner.ts";
import { KeptChildren } from "../../src/jq-subset/value/huge/kept-children.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { generator, seededRandom } from "../engine/program-generator.js";
import { folderWith } from "./harness.js";
import { alone, bytesOf, run, shared, tiny } from "./thread-runs.js";

let answers;
beforeEach(() => {
  const asked = vi.spyOn(HandedValues.prototype, "outputsOf");
  answers = () => asked.mock.results.filter(({ value }) => value !== undefined).length;
  return () => asked.mockRestore();
});

const fileOf = (log) => join(folderWith({ log }), "log");
const ROWS = Array.from({ length: 300 }, (_, n) => ({ n, s: `k${(n * 7) % 5}-${n % 3}`, l: [n, 1] }));
const LINES = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");

async function expectSame(args, seed = 1) {
  const { result } = await shared(args, tiny(200), seed);
  expect(result).toEqual(await alone(args));
  return result;
}

test.each([
  ["-sc", "group_by(.s | ascii_upcase) | map([.[0].n, length])"],
  ["-sc", 'sort_by((.s | split("-")), .n % 2) | map(.n)'],
  ["-sc", 'sort_by(.s | split("-") | reverse)[]'],
  ["-sc", "map(select(.n % 4 > 0)) | group_by(.l | add % 7) | map(map(.n))"],
  ["-nc", "[inputs | {s}] | sort_by(.s | explode)"],
  ["-sc", "unique_by(.s | ascii_upcase) | map(.n)"],
  ["-sc", "group_by(.s) | map(map(.l | add / 3) | add)"],
  ["-sc", "{sum: (map(.l | add) | add), count: length}"],
  ["-sc", ".[].l |= add"],
  ["-sc", "reduce .[] as $r (0; . + ($r.n | sqrt))"],
  ["-nc", "reduce inputs as $r ({}; .[$r.s | ascii_upcase] += 1)"],
  ["-nc", "reduce inputs as $r ({}; .a[$r.s | ascii_upcase].b |= . + ($r.l | add))"],
  ["-nc", "reduce inputs as {$n, l: [$a]} (0; if $n % 2 == 0 then . + ([$a, $n] | max) end)"],
  ["-nc", "reduce (inputs | .l[]) as $n (0; . + ($n | sqrt))"],
  ["-nc", 'reduce inputs as $r ({}; reduce ($r.s | splits("-")) as $part (.; .[$part] += 1))'],
  ["-nc", "foreach inputs as $r (0; . + 1; [., ($r | tojson)])"],
  ["-nc", "INDEX(inputs; .s) | map_values(.n)"],
  ["-nc", "inputs as $r | $r.s | ascii_upcase"],
  ["-nc", "input as $first | inputs | [$first.s, (.l | add)]"],
  ["-nc", "limit(250; inputs) | .l | add"],
  ["-nRc", "reduce inputs as $line (0; . + ($line | utf8bytelength))"],
])("other threads answer for %s '%s'", async (flags, query) => {
  expect((await expectSame([flags, query, fileOf(LINES)])).status).toBe(0);
  expect(answers()).toBeGreaterThan(5);
});

test.each([
  ["depends on the state", "reduce inputs as $r (0; [., $r.n] | max)"],
  ["the state may spare it", "reduce inputs as $r ({}; if has($r.s) then . else .[$r.s] = ($r.l | add) end)"],
  ["it is only a default", "reduce inputs as $r (null; . // ($r.l | add))"],
  ["it only follows an error", "reduce inputs as $r (0; try (. + 1) catch ($r.l | add))"],
  ["it has an effect", "reduce inputs as $r (0; . + ($r.l | debug | add))"],
  ["it is cheaper than its answer", "reduce inputs as $r ({}; .[$r.s] += $r.n + 1)"],
])("no other thread works out what %s", async (_, query) => {
  const ask = vi.spyOn(HandedValues.prototype, "feed");
  onTestFinished(() => ask.mockRestore());
  await expectSame(["-nc", query, fileOf(LINES)]);
  expect(new Set(ask.mock.calls.map(([{ task }]) => task.previews.length))).toEqual(new Set([0]));
});

test("a term is not tried on the records that its condition leaves out", async () => {
  const query = "reduce inputs as $r (0; if $r.n < 200 then . + ($r.n | until(. == 200; . + 1)) end)";
  expect((await shared(["-n", query, fileOf(LINES)], tiny(200), 1)).result.text).toBe("40000\n");
});

test("a part of a record that a term gives is still that part, to a path expression", async () => {
  const query =
    "reduce inputs as $r (0; ($r.l | max_by(.v | sqrt)) as $m | . as $s | . + ($r | path(.l[$s * 0 + 1] | $m) | length))";
  const log = fileOf('{"l":[{"v":0},{"v":1}]}\n'.repeat(300));
  expect((await shared(["-n", query, log], tiny(200), 1)).result.text).toBe("600\n");
});

test("terms are given up once one has run away where the query would have stopped", async () => {
  const run = vi.spyOn(PartRunner.prototype, "run");
  onTestFinished(() => run.mockRestore());
  const query = "reduce inputs as $r (0; try (reduce ($r.n | range(.; 1e9)) as $i (.; error(. + 1))) catch .)";
  expect((await shared(["-n", query, fileOf(LINES)], tiny(200), 1)).result.text).toBe("300\n");
  const previewed = run.mock.calls.filter(([{ task }]) => task.previews.length > 0).length;
  expect(previewed).toBeGreaterThan(0);
  expect(previewed).toBeLessThan(run.mock.calls.length / 3);
});

test("an answer that is far larger than its row is not handed on", async () => {
  const query = "reduce inputs as $r (0; . as $s | [range($r.n * 0 + 1000)] as $a | $s + $a[$s % 2 + 1])";
  const { result, parts } = await shared(["-n", query, fileOf(LINES)], { ...tiny(200), resultBytes: 1 << 20 }, 1);
  expect([result.text, parts > 0, answers()]).toEqual(["599\n", true, 0]);
});

test("an error in a term is raised in its turn, with its record's line", async () => {
  const query =
    "foreach inputs as $r (0; if . == 250 then error end | . + ($r.n | if . > 250 then error else 1 | sqrt end))";
  const { text, status } = await expectSame(["-n", query, fileOf(LINES)]);
  expect([text.split("\n").at(-2), status]).toEqual([expect.stringMatching(/log:251\) \(not a string\): 250$/), 5]);
});

test("an answer is the very value: literals, computed numbers, and bytes that are not UTF-8", async () => {
  const values = "[$r.x, $r.x + 0, -0, 1e1000, 100000000000000000001, {($r.s): $r.s}, $r, ($r.b | @base64d)]";
  const query = `reduce inputs as $r ([]; . + [${values} | reverse]) | .[] | ., (.[0] | frommsgpack), map(numbers | -.)`;
  const line = '{"x":1.10,"s":"é\\n\udcff","b":"/w=="}\n';
  const { text, status } = await expectSame(["-nc", query, fileOf(bytesOf(line.repeat(80)))]);
  expect([text.match(/^-1$/gm).length, status]).toEqual([80, 0]);
  expect(answers()).toBeGreaterThan(5);
});

test.each([
  [["-sc"], "sort_by(.s | ascii_upcase)[]", LINES],
  [["-sc", "--skip-invalid"], "sort_by(.s | ascii_upcase)[]", LINES.replaceAll(/^(?=.*"n":\d*5,)/gm, "oops\n")],
  [["-c"], ".rows | sort_by(.s | ascii_upcase)[]", JSON.stringify({ rows: ROWS }, null, 1)],
  [["-sc", "--unwrap"], "sort_by(.s | ascii_upcase)[]", JSON.stringify(ROWS)],
])("whole rows that another thread has read stay in their file: %j", async (flags, query, log) => {
  const spool = vi.spyOn(KeptChildren.prototype, "addToSpool");
  onTestFinished(() => spool.mockRestore());
  const { result } = await shared([...flags, query, fileOf(log)], tiny(400), 1);
  const sorted = ROWS.toSorted((a, b) => a.s.localeCompare(b.s)).map((row) => JSON.stringify(row));
  expect(result.text.split("\n").filter((line) => line.startsWith("{"))).toEqual(sorted);
  expect([answers() > 5, spool.mock.calls.length]).toEqual([true, 0]);
});

/** Each F is a generated filter, which is mostly kept from failing; ROWS is where the rows come from. */
const FOLDS = [
  "reduce ROWS as $r (null; [., [$r | F]][-1:] + [length?])",
  "[foreach ROWS as $r (0; . + 1; [., ($r | F)])]",
  "reduce ROWS as $r ({}; .[[$r | F] | tojson] += 1)",
  "reduce ROWS as $r ([]; if [$r | F] | length > 0 then . + [[$r | F]] else .[0] |= [$r | F] end)",
  "reduce (ROWS | F) as $r ([]; [$r | F] as $v | . + [[$v | F], length])",
  "foreach ROWS as $r (null; $r; [first($r | F) as $v | F, ($v | F)])",
  "foreach ROWS as $r (null; [., $r][-1]; try ($r | [F] | error) catch F)",
  "ROWS as $r | [$r | F], F",
  "1 as $one | ROWS | F | [$one, F]",
  "limit(30; ROWS) | [F]",
  "[ROWS | F] | group_by([F]) | map(length)",
  "[ROWS] | sort_by([F]) | map(F)",
  "[ROWS] | group_by(F) | map(.[0])",
  "[ROWS] | unique_by([F])",
  "[ROWS] | group_by(type) | map(map([F] | length))",
  "[ROWS] | [map(F), length]",
  "[ROWS] | .[] |= F",
];
const PROGRAMS = Number(process.env.TERM_PROGRAMS ?? 250);

test("generated folds give the same on any number of threads", { timeout: 600_000 }, async () => {
  const random = seededRandom(Number(process.env.TERM_SEED ?? 16));
  const { json, program } = generator(random);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const path = fileOf("");
  for (let round = 0; round < PROGRAMS; round++) {
    const rows = Array.from({ length: 50 }, () => json(pick([0, 1, 2])));
    const [flags, source, text] = pick([
      ["-nc", "inputs", rows.join("\n")],
      ["-sc", ".[]", rows.join("\n")],
      ["-c", ".[]", `[${rows.join(",\n")}]`],
    ]);
    const fold = pick(FOLDS).replace("[ROWS] | ", source === "inputs" ? "[inputs] | " : "");
    const query = fold.replace("ROWS", source).replaceAll("F", () => `((${program()})${random() < 0.9 ? "?" : ""})`);
    writeFileSync(path, text);
    const args = [flags, query, path];
    const tuning = { ...tiny(20 + (round % 60)), resultBytes: 1 << 16 };
    const expected = (await run(args, nodeSystem(".", undefined, tuning))).result;
    expect({ query, text, ...(await shared(args, tuning, round)).result }).toEqual({ query, text, ...expected });
  }
  expect(answers()).toBeGreaterThan(PROGRAMS);
});
