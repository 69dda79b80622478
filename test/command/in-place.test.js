// That `--in-place` loses nothing. Modes, links and kills are in executable.test.js.
import fs, { readdirSync, readFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { basename, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { runCommand } from "../../src/command/index.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { collector, folderWith } from "./harness.js";

const latin1 = (text) => Buffer.from(text, "latin1");

async function edit(args, folder) {
  const stderr = collector();
  const system = { ...nodeSystem("."), stdout: collector(), stderr };
  const status = await runCommand(["--in-place", "-c", ...args, join(folder, "a")], system);
  return { status, stderr: stderr.text(), after: readFileSync(join(folder, "a")) };
}

test.each([
  ["Latin-1 in a field that is not touched", [".n = 2"], latin1('{"n":1,"s":"é"}'), "a:1:13:", 5],
  ["Latin-1 in a key", ["."], latin1('{}\n{"é":1}'), "a:2:3:", 5],
  ["Latin-1 in a huge document", [".[0] = 2"], latin1(`[${"1,".repeat(25e5)}"é"]`), "U+FFFD", 5],
  ["Latin-1 among skipped lines", ["--skip-invalid", "."], latin1('oops\n["é"]\n'), "a:2:3:", 5],
  ["Latin-1 in lines of text", ["-Rr", "."], latin1("a\ncafé\n"), "a:2:4:", 5],
  ["Latin-1 in one text", ["-Rsj", "."], latin1("café!!!"), "a:1:4:", 5],
  ["Latin-1 in events", ["--stream", "."], latin1('["é"]'), "U+FFFD", 5],
  ["Latin-1 in a sequence", ["--seq", "."], latin1('\x1e["é"]\n'), "U+FFFD", 5],
  ["a lone high surrogate", [".n = 2"], '{"n":1,"s":"\\ud83d"}', "U+FFFD", 5],
  ["a lone low surrogate", ["."], '["\\udc00"]', "U+FFFD", 5],
  ["a lone surrogate in UTF-16", ["."], Buffer.from('\ufeff["\ud83d"]', "utf16le"), "U+FFFD", 5],
  ["xz data as text", ["-Rr", "."], latin1("\xfd7zXZ\0\0\x04"), "xz data", 2],
])("%s leaves the file as it was", async (_, args, a, cause, status) => {
  const folder = folderWith({ a });
  const result = await edit(args, folder);
  expect([result.status, result.stderr]).toEqual([status, expect.stringContaining(cause)]);
  expect([readdirSync(folder), result.after.equals(Buffer.from(a))]).toEqual([["a"], true]);
});

test.each([
  ["a code page that is named", ["--encoding", "latin1", "."], latin1('"é"'), '"é"\n'],
  ["U+FFFD itself, and a pair of surrogates", ["."], '"\ufffd\\ufffd\\ud83d\\ude00"', '"\ufffd\ufffd😀"\n'],
  ["Latin-1 in a field that is deleted", ["del(.s)"], latin1('{"s":"é"}'), "{}\n"],
])("%s is no loss", async (_, args, a, after) => {
  expect(await edit(args, folderWith({ a }))).toEqual({ status: 0, stderr: "", after: Buffer.from(after) });
});

test("emptying a file is remarked on, unless it was empty", async () => {
  const folder = folderWith({ a: "1" });
  const after = Buffer.alloc(0);
  expect(await edit(["empty"], folder)).toEqual({ status: 0, stderr: expect.stringContaining("is now empty"), after });
  expect(await edit(["empty"], folder)).toEqual({ status: 0, stderr: "", after });
});

test("the rejects and the new contents are on the disk before the original goes, and the folder after", async () => {
  const folder = folderWith({ a: "oops\n1\n" });
  const { fsyncSync, renameSync } = fs;
  const steps = [];
  vi.spyOn(fs, "fsyncSync").mockImplementation((fd) => {
    const name = readdirSync(folder).find((entry) => fs.statSync(join(folder, entry)).ino === fs.fstatSync(fd).ino);
    steps.push(name === undefined ? "sync the folder" : `sync ${readFileSync(join(folder, name))}`);
    fsyncSync(fd);
  });
  vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    steps.push(`replace ${basename(to)}`);
    renameSync(from, to);
  });
  syncBuiltinESMExports();
  onTestFinished(() => {
    vi.restoreAllMocks();
    syncBuiltinESMExports();
  });
  await edit(["--skip-invalid", "--rejects", join(folder, "rejects"), ". + 1"], folder);
  expect(steps).toEqual(["sync oops\n", "sync the folder", "sync 2\n", "replace a", "sync the folder"]);
});
