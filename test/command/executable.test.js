import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { EXECUTABLE, executable, folderWith, lacks, PLAIN_ENV, shell } from "./harness.js";

test("each record's output arrives while the input is still open", async () => {
  const child = spawn(process.execPath, [EXECUTABLE, ". + 1"], { env: PLAIN_ENV });
  for (const n of [1, 2]) {
    child.stdin.write(`${n}\n`);
    expect(`${await once(child.stdout, "data")}`).toBe(`${n + 1}\n`);
  }
  child.stdin.end();
  expect(await once(child, "exit")).toEqual([0, null]);
});

test.each([
  ["a closed pipe ends the command quietly", "bytejq -n 'repeat(1)' | head -1", "1\n"],
  [
    "all outputs of a burst that has kept the pipe full arrive before any more input",
    `(head -c 1048576 <(yes 1234567); until [ -e ~/seen ]; do sleep 0.05; done) | bytejq . | (head -n 131072 | wc -l; touch ~/seen)`,
    "131072\n",
  ],
  [
    "so does one that only messages go to",
    `(yes '{"n":1}' || true) | bytejq .n.x 2>&1 | head -1`,
    'bytejq: error (at <stdin>:1): Cannot index number with string ("x")\n',
  ],
  [
    "a record is kept while input waits for a slow pipe",
    `for n in 1 2 3 4; do echo "{\\"a\\":{\\"k$n\\":[$n]}}"; sleep 0.1; done | bytejq -c '. * input'`,
    '{"a":{"k1":[1],"k2":[2]}}\n{"a":{"k3":[3],"k4":[4]}}\n',
  ],
  ["a slow reader gets all the output", "bytejq -n 'range(100000)' | (sleep 0.3; tail -1)", "99999\n"],
  ["messages keep their place among the outputs", "bytejq -n '1, (2 | debug)' 2>&1", '1\n["DEBUG:",2]\n2\n'],
  [
    "pipes can be files",
    "echo 3 | bytejq -c --slurpfile a <(echo 1) -f <(echo '[., $a]') <(echo 2) /dev/stdin",
    "[2,[1]]\n[3,[1]]\n",
  ],
  [
    "parts that load late share the core's values",
    `echo '{"a":"xy"}' | bytejq --to msgpack '.a |= sub("x"; "z")' | gzip | bytejq --from msgpack -c .`,
    '{"a":"zy"}\n',
  ],
])("%s", (_, script, stdout) => {
  expect(shell(script)).toEqual({ stdout, stderr: "", status: 0 });
});

test.skipIf(lacks("perl"))("non-blocking pipes are waited for", () => {
  const unblock = "perl -MFcntl -e 'fcntl($_, F_SETFL, O_NONBLOCK) for *STDIN, *STDOUT; exec @ARGV'";
  const script = `(sleep 0.3; echo 100000) | ${unblock} bytejq 'range(.)' | (sleep 0.6; wc -l)`;
  expect(shell(script)).toEqual({ stdout: expect.stringMatching(/^ *100000\n$/), stderr: "", status: 0 });
});

test.skipIf(lacks("perl"))("--slurpfile waits for a non-blocking pipe", () => {
  const unblock = "perl -MFcntl -e 'fcntl(STDIN, F_SETFL, O_NONBLOCK); exec @ARGV'";
  const script = `(echo 1; sleep 0.5; echo 2) | ${unblock} bytejq -nc --slurpfile a /dev/stdin '$a'`;
  expect(shell(script)).toEqual({ stdout: "[1,2]\n", stderr: "", status: 0 });
});

test.each([
  ["records", "1\n2\n", ".", "1\n2\n"],
  ["gzip", gzipSync("1 2"), ".", "1\n2\n"],
  ["UTF-16", Buffer.from("\ufeff1 2", "utf16le"), ".", "1\n2\n"],
  ["a huge document", JSON.stringify(Array.from({ length: 9e5 }, (_, n) => n)), "'.[length / 2], .[0]'", "450000\n0\n"],
  ["a file for a variable", "1 2", "-nc --slurpfile a /dev/stdin '$a'", "[1,2]\n"],
])("standard input is read from where the shell has left it, to its end: %s", (_, rest, args, stdout) => {
  const cwd = folderWith({ log: Buffer.concat([Buffer.from("a title\n"), Buffer.from(rest)]) });
  expect(shell(`{ read -r title; bytejq ${args}; cat; } < log`, { cwd })).toEqual({ stdout, stderr: "", status: 0 });
});

test("a record is kept while input reads the next file", () => {
  const record = (n) => ({ o: { [`k${n}`]: `${n}`.repeat(10_000) } });
  const cwd = folderWith(Object.fromEntries([1, 2, 3, 4].map((n) => [n, JSON.stringify(record(n))])));
  const merged = [1, 3].map((n) => `${JSON.stringify({ o: { ...record(n).o, ...record(n + 1).o } })}\n`);
  expect(executable(["-c", ". * input", "1", "2", "3", "4"], { cwd }).stdout).toBe(merged.join(""));
});

test.skipIf(!existsSync("/dev/full"))("a full disk is an error", () => {
  const stderr = "bytejq: error: writing output failed: No space left on device\n";
  expect(shell("bytejq -n 1 > /dev/full")).toEqual({ stdout: "", stderr, status: 2 });
});

test("files after one that cannot be read are still read", () => {
  const { stdout, stderr, status } = executable([".", "folder", "a"], {
    cwd: folderWith({ "folder/b": "", a: "1 2" }),
  });
  expect([stdout, stderr, status]).toEqual(["1\n2\n", "bytejq: error: Could not open folder: Is a directory\n", 2]);
});

test("a query that fills the heap ends with a message", () => {
  const env = { ...PLAIN_ENV, NODE_OPTIONS: "--max-old-space-size=200" };
  const result = executable(["-n", "[range(1e9) | {a: [.]}]"], { env });
  expect(result).toEqual({ stdout: "", stderr: expect.stringContaining("limit of the JavaScript heap"), status: 5 });
});

test("--in-place keeps the mode and the link", () => {
  const cwd = folderWith({ real: "1" });
  chmodSync(join(cwd, "real"), 0o640);
  symlinkSync("real", join(cwd, "link"));
  expect(executable(["--in-place", ". + 1", "link"], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, "real"), "utf8")).toBe("2\n");
  expect(statSync(join(cwd, "real")).mode & 0o777).toBe(0o640);
  expect(lstatSync(join(cwd, "link")).isSymbolicLink()).toBe(true);
});

test.each([
  ["a runtime error", "bytejq --in-place '., error' a", "1", 5],
  ["a write that fails", "trap '' XFSZ; ulimit -f 1; bytejq --in-place 'range(1e5)' a", "1", 2],
  ["compressed input", "bytejq --in-place . a", gzipSync("1"), 2],
  ["--rejects naming the input", "bytejq --in-place --skip-invalid --rejects ./a . a", "1", 2],
])("--in-place leaves only the original after %s", (_, script, a, status) => {
  const cwd = folderWith({ a });
  expect(shell(script, { cwd }).status).toBe(status);
  expect([readdirSync(cwd), readFileSync(join(cwd, "a"))]).toEqual([["a"], Buffer.from(a)]);
});

test("--in-place leaves the original whole when it is killed", async () => {
  const cwd = folderWith({ a: "1" });
  const query = "range(1e5), (debug | last(repeat(.)))";
  const child = spawn(process.execPath, [EXECUTABLE, "--in-place", query, "a"], { cwd, env: PLAIN_ENV });
  await once(child.stderr, "data");
  child.kill("SIGKILL");
  await once(child, "exit");
  expect(readFileSync(join(cwd, "a"), "utf8")).toBe("1");
});
