import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Ring, SLOTS } from "../../src/driver/threads/scouts/ring.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { SplittingScanner } from "../../src/tokenizer/splitting-scanner.ts";
import { executable, folderWith } from "./harness.js";
import { localScout } from "./local-threads.js";
import { DAMAGED_LINES, logs, SPANNING_RECORDS } from "./records.js";
import { bytesOf, run, tiny } from "./thread-runs.js";

const tuning = (blockBytes, windowBytes = 512) => ({ ...tiny(), hugeBytes: 700, windowBytes, blockBytes });

/** `grafts` is how often a scout's roots were taken over. */
async function withGrafts(args, system) {
  const graft = vi.spyOn(SplittingScanner.prototype, "graft");
  const { result } = await run(args, system);
  const grafts = graft.mock.calls.length;
  graft.mockRestore();
  return { result, grafts };
}

async function compare(args, sizes, seed, reads) {
  const whole = nodeSystem(".", undefined, sizes);
  // Some readers would take all of so small a file at once.
  const open = (path) => {
    const source = whole.open(path);
    return { ...source, read: (into) => source.read(into.subarray(0, sizes.windowBytes)) };
  };
  const system = { ...whole, open };
  const { result, grafts } = await withGrafts(args, localScout(system, seed, reads));
  expect(result).toEqual((await run(args, system)).result);
  return grafts;
}

const plain = (count, prefix = "") =>
  Array.from({ length: count }, (_, n) => `${prefix}{"n":${n},"l":[${n},"é"]}\n`).join("");
const ODD = ['{"n":"\udcff"}', '{"n":NaN}', '{"n":1}{"n":2} 3 "x"', '{"n":1}\r', "", '{"\\u006e":1e2}', "[\n1,\n2\n]"];

test.each([
  ["every value and its line", ["-c", "., (select(.n? | numbers % 9 == 0) | error)"], [...ODD, ...SPANNING_RECORDS]],
  ["damage", ["-c", "."], [DAMAGED_LINES[0], DAMAGED_LINES[3], "1]", ...SPANNING_RECORDS]],
  [
    "--skip-invalid",
    ["-c", "--skip-invalid", "--rejects", "REJECTS", "."],
    [...DAMAGED_LINES, ...ODD, ...SPANNING_RECORDS],
  ],
  ["--strip-prefix", ["--strip-prefix", "-c", "."], ['web | {"n":1}', `${"long ".repeat(20)}{{"n":2}`], "a | "],
  [
    "both",
    ["-c", "--strip-prefix", "--skip-invalid", "--rejects", "REJECTS", "."],
    [...DAMAGED_LINES, 'web | {"n":1} junk', ...SPANNING_RECORDS],
    "a | ",
  ],
  ["raw lines", ["-Rc", "fromjson? // length"], [...DAMAGED_LINES, ...ODD, ...SPANNING_RECORDS]],
  ["--unwrap", ["-c", "--unwrap", "."], [...ODD, ...SPANNING_RECORDS]],
  ["--unwrap among junk", ["-c", "--unwrap", "--skip-invalid", "."], [...DAMAGED_LINES, "[", '{"n":1},', "]"]],
  ["a fold that keeps records", ["-nc", "reduce (inputs | objects) as $r ({}; .[$r.n | tostring] = $r)"], ODD],
  ["a sort", ["-sc", "sort"], SPANNING_RECORDS],
])("scouts change nothing: %s", async (_, flags, oddities, prefix) => {
  const folder = folderWith();
  const file = fc.record({
    mark: fc.constantFrom("", "", "\ufeff"),
    parts: fc.array(logs(oddities, 40), { maxLength: 4 }),
  });
  let grafts = 0;
  const property = fc.asyncProperty(
    fc.array(file, { minLength: 1, maxLength: 3 }),
    fc.nat(200),
    fc.constantFrom(400, 512, 4096),
    async (files, extra, windowBytes) => {
      const paths = files.map(({ mark, parts }, at) => {
        writeFileSync(
          join(folder, `${at}.log`),
          bytesOf(mark + [plain(150, prefix), ...parts].join(`\n${plain(20, prefix)}`)),
        );
        return join(folder, `${at}.log`);
      });
      const args = [...flags.map((flag) => flag.replace("REJECTS", join(folder, "rejects"))), ...paths];
      grafts += await compare(args, tuning(90 + extra, windowBytes), extra, extra % 4 === 0 ? extra / 4 : Infinity);
    },
  );
  await fc.assert(property, { seed: 8, numRuns: Number(process.env.THREAD_RUNS ?? 12), endOnFailure: true });
  expect(grafts).toBeGreaterThan(0);
});

describe.each([
  ["one line", (rows) => JSON.stringify(rows)],
  ["a line each", (rows) => `[\n${rows.map((row) => JSON.stringify(row)).join(",\n")}\n]`],
  ["pretty", (rows) => JSON.stringify(rows, null, 1)],
])("a scout that takes inner elements for rows misleads nobody, %s", (_, spell) => {
  const rows = Array.from({ length: 300 }, (_, n) => ({
    n,
    s: n % 17 === 0 ? ',{"n":' : "x",
    l: n % 7 === 0 ? Array.from({ length: n % 19 }, (_, n) => ({ n })) : [],
  }));
  const text = `{"meta":1,"rows":${spell(rows)},"deeper":{"rows":${spell(rows)}}}\n${plain(200)}`;

  test.each([
    [["-c", ".rows[]?, .deeper.rows[]?"], text],
    [["-c", "."], text],
    [["-c", ".rows[]? | if .n == 250 then error else .n end"], text],
    [["-c", "--unwrap", "."], `${spell(rows)} ${spell(rows).slice(0, -90)}`],
  ])("%j", async (flags, log) => {
    const args = [...flags, join(folderWith({ log }), "log")];
    for (const blockBytes of [201, 256, 330]) expect(await compare(args, tuning(blockBytes), 1)).toBeGreaterThan(0);
  });
});

test.each([[["--strip-prefix"]], [["--strip-prefix", "--skip-invalid"]]])(
  "a prefix that is JSON itself gives no records, wherever a block ends: %j",
  async (flags) => {
    const args = [...flags, "-c", ".", join(folderWith({ log: plain(120, `${"1700 42 ".repeat(6)}`) }), "log")];
    let grafts = 0;
    for (let blockBytes = 250; blockBytes < 330; blockBytes++)
      grafts += await compare(args, tuning(blockBytes), blockBytes);
    expect(grafts).toBeGreaterThan(0);
  },
);

describe.each([
  ["a row each", 1],
  ["longer than jq reads at once", 500],
])("an error's line does not depend on where a read ends, in lines that are %s", (_, perLine) => {
  const rows = Array.from({ length: 1500 }, (_, n) => `{"n":${n}},${n % perLine === 0 ? "\n" : ""}`).join("");
  test.each([[["--unwrap"]], [["--unwrap", "--skip-invalid"]]])("%j", async (flags) => {
    const args = [...flags, '"x" | error', join(folderWith({ log: `[\n${rows}1\n]` }), "log")];
    await compare(args, tuning(211), 1);
    await compare(args, tuning(211), 1, 20);
  });
});

test.each([
  ["[", '{"n":1}', 1, true],
  ["[", '{"n":1}', 2, false],
  ["[", '{"n":1} ', 1, false],
  ["{", '"k":{"n":1}', 1, false],
  ["", '{"n":1}', 0, true],
  ["", '{"n":1} ', 0, false],
  ["", "12", 0, false],
])("after %j and %j, a scanner takes roots from depth %i: %s", (opener, text, depth, takes) => {
  const scanner = new SplittingScanner();
  if (opener !== "") scanner.enter(opener === "{");
  scanner.window.set(Buffer.from(text));
  scanner.scan(0, text.length);
  expect(scanner.followsRoot(text.length, depth)).toBe(takes);
});

test("a row that is too deep is refused, though a scout has scanned it", async () => {
  const deep = `${"[".repeat(9998)}${"]".repeat(9998)}`;
  const rows = `${'{"n":1},'.repeat(100_000)}{"n":${deep}},${'{"n":1},'.repeat(20_000)}1`;
  const args = [".a[].n | numbers | empty", join(folderWith({ log: `{"a":[${rows}]}` }), "log")];
  const system = localScout(nodeSystem(".", undefined, tuning(50_000, 1 << 17)), 1);
  const { result, grafts } = await withGrafts(args, system);
  expect([result.text, result.status, grafts > 0]).toEqual([expect.stringContaining("too deep"), 5, true]);
});

test("JSON whose tape outgrows a slot is read all the same", async () => {
  const log = `[${"1,".repeat(9)}1]\n`.repeat(400);
  expect(await compare(["-c", ".", join(folderWith({ log }), "log")], tuning(256), 1)).toBeGreaterThan(0);
});

describe("the ring", () => {
  const ringOf = () => new Ring(new Uint8Array(new SharedArrayBuffer(Ring.bytesFor(8))), 8);

  test("a block counts only once it has been published", () => {
    const ring = ringOf();
    const [late, unread, done] = [1, 2, 3].map(() => ring.claim(1, 99));
    ring.publish(unread, false);
    ring.publish(done, true);
    expect([late, unread, done].map((block) => ring.reach(block))).toEqual([false, false, true]);
  });

  test("a scout that has run out of room is called before the first thread has caught up", () => {
    const ring = ringOf();
    let last = 0;
    for (let block = ring.claim(1, 99); block !== 0; block = ring.claim(1, 99)) last = block;
    const { calls } = ring;
    for (let block = 1; block < last; block++) ring.reach(block);
    expect(ring.calls).toBeGreaterThan(calls);
  });

  test("a scout that is held up as it claims does not get a slot that a later block has", () => {
    const ring = ringOf();
    const { compareExchange } = Atomics;
    let overtaking = 0;
    const spy = vi.spyOn(Atomics, "compareExchange").mockImplementationOnce((words, at, last, block) => {
      const found = compareExchange(words, at, last, block);
      ring.reach(block + 1);
      overtaking = ring.claim(block + SLOTS, 99);
      ring.publish(overtaking, true);
      return found;
    });
    onTestFinished(() => spy.mockRestore());
    expect([ring.claim(1, 99), ring.reach(overtaking)]).toEqual([0, true]);
  });

  test("no scout gets the slot that the first thread is in, or one that a late scout is still writing", () => {
    const ring = ringOf();
    const late = ring.claim(1, 99);
    ring.reach(late + 1);
    const slots = [];
    for (let block = ring.claim(1, 99); block !== 0; block = ring.claim(1, 99)) slots.push(block % SLOTS);
    expect(slots.length).toBeGreaterThan(SLOTS / 2);
    expect(slots).not.toContain(late % SLOTS);
    expect(slots).not.toContain((late + 1) % SLOTS);
  });
});

describe("on a real thread", () => {
  const sleeper = new Int32Array(new SharedArrayBuffer(4));

  /** The first thread dawdles until a scout has done a block, and then calls `onScouted`. */
  function onScouts(args, onScouted = () => {}) {
    const { reach } = Ring.prototype;
    let patience = 1000;
    const spy = vi.spyOn(Ring.prototype, "reach").mockImplementation(function (block) {
      if (patience-- > 0) Atomics.wait(sleeper, 0, 0, 20);
      const isScouted = reach.call(this, block);
      if (isScouted && patience > 0) onScouted();
      if (isScouted) patience = 0;
      return isScouted;
    });
    onTestFinished(() => spy.mockRestore());
    return withGrafts(["--threads", "4", ...args], nodeSystem(".", resolve("dist/bin"), tuning(256)));
  }

  test("several scouts, and several files, give the records in order", async () => {
    const files = { a: plain(9000), b: plain(20), c: plain(7000, " ") };
    const folder = folderWith(files);
    const paths = Object.keys(files).map((name) => join(folder, name));
    const { result, grafts } = await onScouts(["-nc", "[inputs] | reverse | reverse | .[]", ...paths]);
    expect(result.text).toBe(paths.map((path) => readFileSync(path, "utf8").replaceAll(" ", "")).join(""));
    expect(grafts).toBeGreaterThan(0);
  });

  test("a log that shrinks is an error", async () => {
    const path = join(folderWith({ log: plain(20_000) }), "log");
    const { result } = await onScouts(["-nc", "reduce inputs as $r (0; $r)", path], () => truncateSync(path, 300_000));
    expect(result).toMatchObject({ text: expect.stringContaining("has shrunk"), status: 2 });
  });
});

test("--explain says what threads can still do for a query that needs whole records", () => {
  const { stdout } = executable(["--explain", "--threads", "2", "-s", "sort"]);
  expect(stdout).toMatch(
    /^threads: yes: .* only read and scan a plain file ahead, as the query needs every record whole/m,
  );
});
