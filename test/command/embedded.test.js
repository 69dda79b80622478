import { setImmediate } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { runCommand } from "../../src/command/index.ts";
import { collector, command } from "./harness.js";

const bytesOf = (text) => new TextEncoder().encode(text);

async function* trickle(text) {
  for (const byte of bytesOf(text)) yield await setImmediate(Uint8Array.of(byte));
}

test.each([
  ["text", (text) => text],
  ["bytes", bytesOf],
  ["an async iterable", trickle],
  ["a ReadableStream", (text) => new Blob([text]).stream()],
])("input and files can be %s", async (_, wrap) => {
  const files = { a: wrap('"é" 2'), b: wrap("3") };
  const result = await command(["-c", "--slurpfile", "b", "b", "[., $b[0]]", "a", "-"], { stdin: wrap("4"), files });
  expect(result).toEqual({ stdout: '["é",3]\n[2,3]\n[4,3]\n', stderr: "", status: 0 });
});

test("modules load from files that are read asynchronously", async () => {
  const files = { "lib/a.jq": 'import "b" as $b; def a: $b[0] | test("x");', "lib/b.json": '"x"' };
  const stdout = collector();
  const io = { stdout, stderr: stdout, files: { read: (path) => setImmediate(files[path]) } };
  expect(await runCommand(["-n", "-L", "lib", 'include "a"; a'], io)).toBe(0);
  expect(stdout.text()).toBe("true\n");
});

test("a run sees no environment and no file that it is not given", async () => {
  const stdout = collector();
  expect(await runCommand(["-nc", "$ENV"], { stdout, stderr: stdout })).toBe(0);
  expect(await runCommand([".", "package.json"], { stdout, stderr: collector() })).toBe(2);
  expect(stdout.text()).toBe("{}\n");
});

test("runs at the same time do not disturb each other", async () => {
  const run = (n) =>
    command(["-nc", "[inputs.v] + [$ENV.N]"], { stdin: trickle(`{"v":"a${n}"} {"v":[${n}]}`), env: { N: `${n}` } });
  const results = await Promise.all([0, 1, 2, 3].map(run));
  expect(results.map(({ stdout }) => stdout)).toEqual([0, 1, 2, 3].map((n) => `["a${n}",[${n}],"${n}"]\n`));
});

test("output is sent before the command waits for input", async () => {
  const stdout = collector();
  async function* stdin() {
    yield bytesOf("1\n");
    yield bytesOf(`"saw ${stdout.text().trim()}"`);
  }
  await runCommand(["."], { stdin: stdin(), stdout, stderr: stdout });
  expect(stdout.text()).toBe('1\n"saw 1"\n');
});

test("a slow reader gets one write at a time, in order", async () => {
  const all = collector();
  let pending = 0;
  let most = 0;
  const write = async (bytes) => {
    most = Math.max(most, ++pending);
    all.write(await setImmediate(bytes));
    pending--;
  };
  await runCommand(["-nc", "range(50000), [range(50000)]"], { stdout: { write }, stderr: all });
  const numbers = Array.from({ length: 50000 }, (_, n) => n);
  expect([most, all.text()]).toEqual([1, `${numbers.join("\n")}\n[${numbers}]\n`]);
});

test.each([
  ["EPIPE", 0, ""],
  ["ENOSPC", 2, "bytejq: error: writing output failed: refused\n"],
])("an endless query ends when a write fails with %s", async (code, status, message) => {
  const stderr = collector();
  const write = () => Promise.reject(Object.assign(new Error("refused"), { code }));
  expect(await runCommand(["-n", "repeat(1)"], { stdout: { write }, stderr })).toBe(status);
  expect(stderr.text()).toBe(message);
});

test("a read that fails is reported, and the output before it is kept", async () => {
  async function* stdin() {
    yield bytesOf("1 ");
    throw new Error("the link is down");
  }
  const stderr = "bytejq: error: Could not read <stdin>: the link is down\n";
  expect(await command(["."], { stdin: stdin() })).toEqual({ stdout: "1\n", stderr, status: 2 });
});

test("input that is no longer needed is cancelled", async () => {
  const cancel = vi.fn();
  const stdin = new ReadableStream({ pull: (stream) => stream.enqueue(bytesOf("1 ")), cancel });
  expect((await command(["-n", "input"], { stdin })).stdout).toBe("1\n");
  await vi.waitFor(() => expect(cancel).toHaveBeenCalled());
});

test.each([
  ["each file gets its own output", ["-c", ". + 1"], { a: "1", b: "2" }, { a: "2\n", b: "3\n" }, 0],
  [
    "a failure stops at that file",
    ["-c", ". + 1"],
    { a: "1", b: '"x" 2', c: "3" },
    { a: "2\n", b: '"x" 2', c: "3" },
    5,
  ],
  ["damage changes nothing", ["."], { a: "1 [" }, { a: "1 [" }, 5],
  ["caught damage changes nothing", ["-n", "try inputs"], { a: "1 } 2" }, { a: "1 } 2" }, 5],
  ["halting changes nothing", ["., halt"], { a: "1 2" }, { a: "1 2" }, 0],
  ["-e can veto", ["-e", ".x"], { a: "{}" }, { a: "{}" }, 1],
])("--in-place: %s", async (_, args, files, after, status) => {
  expect(await command(["--in-place", ...args, ...Object.keys(files)], { files })).toMatchObject({
    stdout: "",
    status,
  });
  expect(files).toEqual(after);
});

const never = () => new Promise(() => {});

test.each([
  ["a loop", ["-n", "def f: f; f"], {}],
  ["a loop inside a fold", ["-n", "reduce range(1e15) as $n (0; . + 1)"], {}],
  ["endless output", ["-n", "repeat(1)"], {}],
  ["endless input", ["empty"], { stdin: new ReadableStream({ pull: (c) => c.enqueue(bytesOf("1\n")) }) }],
  ["input that stalls", ["."], { stdin: { [Symbol.asyncIterator]: () => ({ next: never }) } }],
  ["a file that stalls", [".", "a"], { files: { read: never } }],
  ["a module that stalls", ["-n", 'include "a"; 1'], { files: { read: never } }],
  ["output that stalls", ["-n", "1"], { stdout: { write: never } }],
])("a signal ends %s, and nothing is said", async (_, args, io) => {
  const [stderr, signal] = [collector(), AbortSignal.timeout(20)];
  const error = await runCommand(args, { stdout: { write() {} }, stderr, signal, ...io }).catch((error) => error);
  expect([error === signal.reason, stderr.text()]).toEqual([true, ""]);
});

test("an abort cancels a stream, and leaves a file that is being edited as it is", async () => {
  const controller = new AbortController();
  const [cancel, write] = [vi.fn(), vi.fn()];
  const stalled = new ReadableStream({ pull: () => controller.abort("enough"), cancel }, { highWaterMark: 0 });
  const contents = ["1", stalled];
  const io = { stdout: collector(), stderr: collector(), files: { read: () => contents.shift(), write } };
  await expect(runCommand(["--in-place", ".", "a"], { ...io, signal: controller.signal })).rejects.toBe("enough");
  await setImmediate();
  expect([cancel.mock.calls, write.mock.calls]).toEqual([[["enough"]], []]);
});

test("a signal that is not aborted changes nothing", async () => {
  const stdout = collector();
  const io = { stdin: trickle("1 2"), stdout, stderr: stdout, signal: new AbortController().signal };
  expect([await runCommand(["-s", "add + last(range(2e5))"], io), stdout.text()]).toEqual([0, "200002\n"]);
});
