import { spawnSync } from "node:child_process";
import { mkdirSync, renameSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { TUNING } from "../../src/driver/settings.ts";
import { Dispatch } from "../../src/driver/threads/dispatch.ts";
import { HandedValues } from "../../src/driver/threads/handed-values.ts";
import { Line } from "../../src/driver/threads/line.ts";
import { Pace } from "../../src/driver/threads/pace.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { quotaOfCores } from "../../src/node/threads/cores.ts";
import { executable, folderWith, shell } from "./harness.js";
import { DAMAGED_LINES, logs, SPANNING_RECORDS } from "./records.js";
import { alone, bytesOf, run, shared, tiny } from "./thread-runs.js";

test.each([
  ["runtime errors", ["-c", "[.n + 1, input_filename]"], []],
  ["-e and debug", ["-e", "select(.n? > 90) | if .n > 97 then debug else . end | .n < 95"], SPANNING_RECORDS],
  ["halt", ["-c", "if .n? == 99 then halt_error(7) else . end"], []],
  ["damage", ["-c", "."], [DAMAGED_LINES[0], DAMAGED_LINES[3], ...SPANNING_RECORDS]],
  ["--skip-invalid", ["-c", "--skip-invalid", "--rejects", "REJECTS", ".n"], [...DAMAGED_LINES, ...SPANNING_RECORDS]],
  [
    "--strip-prefix",
    ["--strip-prefix", "--skip-invalid", "."],
    ['web | {"n":1}', '{"n":"\udcff"}', ...SPANNING_RECORDS],
  ],
  ["--strip-prefix alone", ["--strip-prefix", "-c", "."], ['web | {"n":1}', `${"long ".repeat(30)}{{"n":2}`]],
  ["--fail-fast", ["--fail-fast", ".n? | numbers | if . == 99 then error else . end"], []],
  ["output that outgrows its room", ["-c", "[range(.n? | numbers | if . > 90 then 900 else 2 end)]"], []],
  ["raw lines", ["-Rc", "fromjson? | .n?"], [...DAMAGED_LINES, '{"n":"\udcff"}']],
  ["--unwrap", ["-c", "--unwrap", "."], SPANNING_RECORDS],
  ["CSV", ["--to", "csv", "objects | {n}"], []],
  [
    "a fold",
    ["-nc", "reduce (inputs | objects) as $r ({}; .[$r.n | tostring] += 1)"],
    ['{"n":"\udcff"}', ...SPANNING_RECORDS],
  ],
  ["a fold that fails", ["-nc", "reduce inputs as $r (0; . + ($r.n? | if . == 99 then error else numbers end))"], []],
  ["a sum of fractions", ["-s", "map(.n? | numbers / 7) | add"], []],
  ["computed numbers", ["-sc", "map(.n? | numbers | [. / 10, 0 * ., nan, 1e17 + .][. % 4]) | map([-., tojson])"], []],
  ["fractions in objects", ["-sc", "map({x: (.n? | numbers / 7), y: .}) | sort_by(.x) | map([.x, .y.n])"], []],
  ["a slurp", ["-sc", "map(objects) | group_by(.n) | map([.[0].n, length])"], SPANNING_RECORDS],
  ["sums by group", ["-sc", "group_by(type) | map(map(.n? | numbers) | add)"], SPANNING_RECORDS],
  ["rows that are NaN", ["-sc", "reverse | map(type)"], ["NaN", "-0"]],
  ["a top three", ["-sc", "map(objects) | sort_by(.n) | .[-3:] | map(.n)"], []],
  ["ties among the ends", ["-sc", "map(objects) | sort_by(.n | tostring | .[:1]) | .[:2], .[-3:]"], []],
  ["the last greatest", ["-sc", "map(objects) | max_by(.n | tostring | length)"], []],
  ["the first of each", ["-nc", "[inputs | objects] | unique_by(.n | numbers % 5)"], []],
  [
    "a late error in an early stage",
    ["-sc", "map(.n? | if . == 99 then error else . end) | map(1 / (. - 98)) | min"],
    [],
  ],
  ["inputs to outputs", ["-nc", "inputs | objects | .n"], [DAMAGED_LINES[0]]],
])("threads change nothing: %s", async (_, flags, oddities) => {
  const folder = folderWith();
  const file = fc.record({ log: logs(oddities, 60), isCompressed: fc.nat(3).map((n) => n === 2) });
  let partsUsed = 0;
  const property = fc.asyncProperty(
    fc.array(file, { minLength: 1, maxLength: 5 }),
    fc.nat(100),
    async (files, extra) => {
      const paths = files.map(({ log, isCompressed }, at) => {
        writeFileSync(join(folder, `${at}.log`), isCompressed ? gzipSync(bytesOf(log)) : bytesOf(log));
        return join(folder, `${at}.log`);
      });
      const args = [...flags.map((flag) => flag.replace("REJECTS", join(folder, "rejects"))), ...paths];
      const { result, parts } = await shared(args, tiny(10 + extra), extra);
      partsUsed += parts;
      expect(result).toEqual(await alone(args));
    },
  );
  await fc.assert(property, { seed: 8, numRuns: Number(process.env.THREAD_RUNS ?? 12), endOnFailure: true });
  expect(partsUsed).toBeGreaterThan(0);
});

test("other threads hand on the fractions that they have computed, and a fold adds them in order", async () => {
  const numbers = Array.from({ length: 600 }, (_, n) => n * 37 + 1);
  const log = join(folderWith({ log: numbers.map((n) => `{"n":${n}}\n`).join("") }), "log");
  const next = vi.spyOn(HandedValues.prototype, "next");
  onTestFinished(() => next.mockRestore());
  const { result } = await shared(["-s", "map(.n / 7) | add", log], tiny(200), 1);
  expect(Number(result.text)).toBe(numbers.reduce((sum, n) => sum + n / 7, 0));
  expect(next.mock.results.filter(({ value }) => value % 1 > 0).length).toBeGreaterThan(100);
});

describe.each([
  ["one line", (rows) => JSON.stringify(rows)],
  ["a line each", (rows) => `[\n${rows.map((row) => JSON.stringify(row)).join(",\n")}\n]`],
  ["pretty", (rows) => JSON.stringify(rows, null, 1)],
])("the rows of a huge array, %s", (_, spell) => {
  const rows = Array.from({ length: 120 }, (_, n) => ({
    n,
    s: n % 17 === 0 ? ',{"n":' : "x",
    l: n % 23 === 0 ? [{ n: 1 }, { n: 2 }] : [],
  }));
  const text = `{"meta":1,"rows":${spell(rows)},"more":${spell(rows)}}`;

  test.each([
    [["-c", ".rows[] | select(.n % 3 == 0)"], text],
    [["-c", ".rows[] | if .n == 100 then error else .n end"], text],
    [["-c", ".rows | length"], text],
    [["-c", ".rows | map(.n) | add"], text],
    [["-c", "reduce .more[]? as {$n, $s} ({}; .[$s] += $n)"], text],
    [["-c", "[limit(70; .rows[].n)], .meta"], text],
    [["-c", "--unwrap", ".n"], `${spell(rows)} ${spell(rows).slice(0, -90)}`],
    [["-sc", "--unwrap", "map(.n) | add"], spell(rows)],
  ])("%j", async (flags, log) => {
    const args = [...flags, join(folderWith({ log }), "log")];
    const { result, parts } = await shared(args, tiny(90), 1);
    expect(result).toEqual((await run(args, nodeSystem(".", undefined, tiny()))).result);
    expect(parts).toBeGreaterThan(0);
  });
});

describe("on real threads", () => {
  /** A reader that is slow at first lets the workers boot, though the input is tiny. */
  async function onWorkers(args) {
    const system = nodeSystem(".", resolve("dist/bin"), tiny());
    const { divide } = system.threads;
    system.threads.divide = async (...given) => {
      const divider = await divide(...given);
      divider.crew.grow(1, false);
      while (divider.crew.poll() > 0) await divider.crew.wait();
      return divider;
    };
    return run(["--threads", "2", ...args], system);
  }

  test("a query that would never end on a record after damage does not hold the command up", async () => {
    const log = `${"1\n".repeat(400)}]\n${"2\n".repeat(500)}`;
    const args = ["if . == 2 then last(repeat(.)) else . end", join(folderWith({ log }), "log")];
    const { result, parts } = await onWorkers(args);
    expect(result).toEqual({ text: expect.stringMatching(/^(1\n){400}bytejq: .*log:401:1: /), status: 5, rejects: "" });
    expect(parts).toBeGreaterThan(0);
  });

  test.each([
    ["a stage", "first(inputs | if . == 2 then until(false; .) else select(. == 3) end)", "3\n"],
    ["a term", "reduce inputs as $n (0; if . == 403 then halt_error end | . + ($n | until(. != 2; .)))", "403\n"],
  ])("nor does %s that would never end on a record after the last that is used", async (_, query, text) => {
    const log = `${"1\n".repeat(400)}3\n1\n${"2\n".repeat(500)}`;
    const own = vi.spyOn(Line.prototype, "isForCrew", "get").mockReturnValue(true);
    onTestFinished(() => own.mockRestore());
    const { result, parts } = await onWorkers(["-n", query, join(folderWith({ log }), "log")]);
    expect([result.text, parts > 0]).toEqual([text, true]);
  });

  test("a log that is renamed and made again is read to its end", async () => {
    const log = Array.from({ length: 500 }, (_, n) => `${n}\n`).join("");
    const path = join(folderWith({ log }), "log");
    const work = vi.spyOn(Pace.prototype, "noteWork").mockImplementationOnce(() => {
      renameSync(path, `${path}.1`);
      writeFileSync(path, "-1\n");
    });
    onTestFinished(() => work.mockRestore());
    const { result, parts } = await onWorkers([".", path]);
    expect([result.text, result.status, parts > 0]).toEqual([log, 0, true]);
  });

  test("a log that shrinks is an error", async () => {
    const path = join(folderWith({ log: "1\n".repeat(5000) }), "log");
    const work = vi.spyOn(Pace.prototype, "noteWork").mockImplementationOnce(() => truncateSync(path, 3000));
    onTestFinished(() => work.mockRestore());
    const { result } = await onWorkers(["empty", path]);
    expect(result).toMatchObject({ text: expect.stringContaining("has shrunk"), status: 2 });
  });

  test.runIf(process.platform === "linux")(
    "the executable starts threads for a heavy query on a small file, by any way in",
    () => {
      const cwd = folderWith({ log: `${`{"n":4000,"pad":"${"x".repeat(100)}"}\n`.repeat(12_000)}[]\n` });
      const query = "[range(.n)] | add";
      const env = { NODE_DEBUG: "worker" };
      const bin = `"${process.execPath}" "${resolve("dist/bin/bytejq.cjs")}" --threads 2 '${query}'`;
      for (const command of [`${bin} log`, `${bin} < log`, `cat log | ${bin}`, `gzip -c log | ${bin}`]) {
        const { stdout, stderr, status } = spawnSync("sh", ["-c", command], {
          cwd,
          env: { ...process.env, ...env },
          encoding: "utf8",
        });
        expect([stdout, status]).toEqual(["7998000\n".repeat(12_000), 5]);
        expect(stderr).toMatch(/create new worker[\s\S]*error \(at .*:12001\): Cannot index array/);
      }
    },
  );
});

test.each([
  [["[., input]"]],
  [["-Rn", "[inputs] | sort"]],
  [["-Rs", "length"]],
  [["input_line_number"]],
  [["--unbuffered", "."]],
  [["--threads", "1", "."]],
])("%j stays on one thread, and --explain says so", async (args) => {
  const log = join(folderWith({ log: '{"n":1}\n'.repeat(100) }), "log");
  expect((await shared(["--threads", "2", ...args, log], tiny(), 1)).parts).toBe(0);
  expect(executable(["--explain", "--threads", "2", ...args, log]).stdout).toMatch(/^threads: no: .+$/m);
});

test.each([
  ["reduce inputs as $r (0; . + $r.n)", true],
  ["input as $first | inputs | .n", true],
  ["limit(900; inputs) | .n", false],
  ["first(inputs | select(.n > 1))", false],
])("whether all of the file counts as work to come for '%s': %s", async (query, counts) => {
  const weigh = vi.spyOn(Pace.prototype, "scoutsFor");
  onTestFinished(() => weigh.mockRestore());
  await shared(["-n", query, join(folderWith({ log: '{"n":1}\n'.repeat(1000) }), "log")], tiny(), 1);
  expect(weigh.mock.calls[0][0].bytesLeft > 4000).toBe(counts);
});

test("standard input that is named twice is read by one thread, which leaves it at its end", () => {
  expect(executable(["--explain", "--threads", "2", ".", "-", "-"]).stdout).toMatch(/^threads: no: standard input/m);
});

test.runIf(process.platform === "linux")("a heavy query survives a limit on the address space", () => {
  const cwd = folderWith({ log: `{"n":8000,"pad":"${"x".repeat(100)}"}\n`.repeat(12_000) });
  const script = "ulimit -v 1500000; bytejq '[range(.n)] | add' log | uniq";
  expect(shell(script, { cwd })).toEqual({ stdout: "31996000\n", stderr: "", status: 0 });
});

test.each([
  ["records longer than the first look", (n) => JSON.stringify({ n, url: "{/a}{/b}".repeat(1500) })],
  ["records longer than any one look", (n) => JSON.stringify({ n, pad: "x".repeat(90_000) })],
  ["long pretty records", (n) => JSON.stringify({ n, list: Array(2000).fill(n) }, null, 1)],
])("no part is cut inside a record, and done twice: %s", async (_, record) => {
  const log = Array.from({ length: 60 }, (_, n) => `${record(n)}\n`).join("");
  const post = vi.spyOn(Dispatch.prototype, "post");
  onTestFinished(() => post.mockRestore());
  const tuning = { ...TUNING, partBytes: [log.length / 24, log.length / 24], windowBytes: 16384, threadMs: 0 };
  const { parts } = await shared([".n", join(folderWith({ log }), "log")], tuning, 1);
  expect(parts).toBeGreaterThan(5);
  expect(parts).toBe(post.mock.calls.length);
});

test.each([
  [{ "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "150000 100000\n" }, 1.5],
  [
    {
      "proc/self/cgroup": "0::/a/b\n",
      "sys/fs/cgroup/a/cpu.max": "200000 100000\n",
      "sys/fs/cgroup/a/b/cpu.max": "max 100000\n",
    },
    2,
  ],
  [
    {
      "proc/self/cgroup": "3:cpu,cpuacct:/docker/1\n",
      "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "50000\n",
      "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    },
    0.5,
  ],
  [
    {
      "proc/self/cgroup": "3:cpu:/\n",
      "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1\n",
      "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    },
    Infinity,
  ],
  [{}, Infinity],
])("a container's quota of cores is read from %j", (files, cores) => {
  const root = folderWith();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  expect(quotaOfCores(root)).toBe(cores);
});
