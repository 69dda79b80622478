import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runCommand } from "../../src/command/index.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { Channel } from "../../src/node/threads/channel.ts";
import { runOnThreads } from "../../src/node/threads/index.ts";
import { collector, executable, folderWith } from "./harness.js";
import { DAMAGED_LINES, logs, SPANNING_RECORDS } from "./records.js";

const WORKER = resolve("dist/bin/worker.cjs");
const TINY = { rangeBytes: 100, bytesPerThread: 1, channelBytes: 2048 };
const WORKER_BOOT_MS = 250;

/** Standard output and error go to one sink, so that their order counts. */
async function run(args, tuning) {
  const both = collector();
  const system = nodeSystem(".");
  let usedThreads = false;
  let waited = false;
  const sink = {
    write(bytes) {
      // A reader that is slow at first lets the workers boot and get ahead, though the input is tiny.
      if (tuning && !waited) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, WORKER_BOOT_MS);
      waited = true;
      both.write(bytes);
    },
  };
  const threaded = async (context) => {
    const outcome = await runOnThreads(context, context.settings.files.map(system.sizeOf), WORKER, tuning);
    usedThreads = outcome !== undefined;
    return outcome;
  };
  const status = await runCommand(args, {
    ...system,
    env: {},
    stdout: sink,
    stderr: sink,
    runOnThreads: tuning && threaded,
  });
  const rejects = args.includes("--rejects") ? readFileSync(args[args.indexOf("--rejects") + 1], "utf8") : "";
  return { result: { text: both.text(), status, rejects }, usedThreads };
}

test.each([
  ["runtime errors", ["-c", "[.n + 1, input_filename]"], []],
  ["-e and debug", ["-e", "select(.n? > 90) | debug | .n < 95"], SPANNING_RECORDS],
  ["damage", ["-c", "."], [DAMAGED_LINES[0], DAMAGED_LINES[3], ...SPANNING_RECORDS]],
  ["--skip-invalid", ["-c", "--skip-invalid", "--rejects", "REJECTS", ".n"], [...DAMAGED_LINES, ...SPANNING_RECORDS]],
  [
    "--strip-prefix",
    ["--strip-prefix", "--skip-invalid", "."],
    ['web | {"n":1}', '{"n":"\udcff"}', ...SPANNING_RECORDS],
  ],
  ["--fail-fast", ["--fail-fast", ".n + 1"], []],
  ["output that outgrows the channels", ["-c", "[range(.n? | numbers)], [range(700)]"], []],
])("threads change nothing: %s", async (_, flags, oddities) => {
  const folder = folderWith();
  const file = fc.record({ log: logs(oddities, 40), isCompressed: fc.nat(3).map((n) => n === 2) });
  const property = fc.asyncProperty(
    fc.array(file, { minLength: 2, maxLength: 3 }),
    fc.nat(300),
    async (files, extra) => {
      const paths = files.map(({ log, isCompressed }, at) => {
        // U+FFFD in the text, from a lone surrogate, becomes a byte that is not UTF-8.
        const bytes = Buffer.from(Buffer.from(log).toString("latin1").replaceAll("\xef\xbf\xbd", "\xff"), "latin1");
        writeFileSync(join(folder, `${at}.log`), isCompressed ? gzipSync(bytes) : bytes);
        return join(folder, `${at}.log`);
      });
      const args = [...flags.map((flag) => flag.replace("REJECTS", join(folder, "rejects"))), ...paths];
      const threaded = await run(["--threads", `${2 + (extra % 2)}`, ...args], { ...TINY, rangeBytes: 20 + extra });
      expect(threaded).toEqual({ result: (await run(args)).result, usedThreads: true });
    },
  );
  await fc.assert(property, { seed: 8, numRuns: 4, endOnFailure: true });
});

test("a query that would never end on a record after damage does not hold the command up", async () => {
  const log = `${"1\n".repeat(200)}]\n${"2\n".repeat(500)}`;
  const args = ["if . == 2 then last(repeat(.)) else . end", join(folderWith({ log }), "log")];
  expect((await run(["--threads", "2", ...args], TINY)).result).toEqual((await run(args)).result);
});

test.each([
  [["[., input]"]],
  [["-s", "length"]],
  [["-n", "[inputs]"]],
  [["., halt"]],
  [["input_line_number"]],
  [["--to", "csv", "."]],
  [["--threads", "1", "."]],
])("%j stays on one thread, and --explain says so", async (args) => {
  const log = join(folderWith({ log: '{"n":1}\n'.repeat(100) }), "log");
  expect((await run(["--threads", "2", ...args, log], TINY)).usedThreads).toBe(false);
  expect(executable(["--explain", ...args, log]).stdout).toMatch(/^threads: no: .+$/m);
});

test.each([
  ["a small file", '{"n":1}\n'.repeat(100), { ...TINY, bytesPerThread: 1000 }],
  ["one pretty-printed document", JSON.stringify(Array(100).fill({ n: 1 }), null, 1), TINY],
  ["one document on one line", JSON.stringify(Array(100).fill({ n: 1 })), TINY],
])("%s starts no worker", async (_, log, tuning) => {
  expect((await run(["--threads", "2", "length", join(folderWith({ log }), "log")], tuning)).usedThreads).toBe(false);
});

test("the executable divides a large file", () => {
  const lines = Array.from({ length: 40_000 }, (_, n) => `{"n":${n},"pad":"${"x".repeat(1000)}"}\n`);
  const cwd = folderWith({ log: `${lines.join("")}[]\n` });
  expect(executable(["--threads", "2", '.n | tostring | select(test("000$"))', "log"], { cwd })).toEqual({
    stdout: Array.from({ length: 39 }, (_, n) => `"${n + 1}000"\n`).join(""),
    stderr: 'bytejq: error (at log:40001): Cannot index array with string ("n")\n',
    status: 5,
  });
});

test("a channel keeps its frames whole when its counts wrap round", () => {
  const memory = Channel.allocate(1024);
  new Int32Array(memory).fill(2 ** 31 - 2048, 0, 2);
  const channel = new Channel(memory);
  for (let length = 0; length <= channel.maxPayload; length++) {
    const received = [];
    expect(channel.send(length, 0, new Uint8Array(length).fill(length), 0)).toBe(true);
    while (channel.receive(length, (_, payload) => received.push([...payload])));
    expect(received).toEqual([Array(length).fill(length)]);
  }
});
