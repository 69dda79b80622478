import { spawnSync } from "node:child_process";
import { appendFileSync, fstatSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { runCommand } from "../../src/command/index.ts";
import { TUNING } from "../../src/driver/settings.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { temporaryStorage } from "../../src/node/temporary-storage.ts";
import { collector, folderWith } from "./harness.js";

const tuning = { ...TUNING, hugeBytes: 2000, windowBytes: 1024, spoolBytes: 0 };
const rows = JSON.stringify(Array.from({ length: 20_000 }, (_, n) => ({ n, pad: "p".repeat(40) })));

async function command(args, text, { onOutput, ...overrides } = {}) {
  const path = join(folderWith({ "in.json": text }), "in.json");
  const [stdout, stderr] = [collector(), collector()];
  const write = (bytes) => {
    onOutput?.(path);
    stdout.write(bytes);
  };
  const system = { ...nodeSystem(".", undefined, tuning), stdout: { write }, stderr, ...overrides };
  const status = await runCommand([...args, path], system);
  return { status, stdout: stdout.text(), stderr: stderr.text(), file: readFileSync(path, "utf8") };
}

test("an edit that fails half-way leaves its output unclosed, and reads no further", async () => {
  const { status, stdout, stderr } = await command(
    ["-c", ".[] |= if .n == 15000 then error else . end"],
    `${rows}\n[]`,
  );
  expect([status, stderr]).toEqual([5, expect.stringContaining('{"n":15000,')]);
  expect(stdout).toMatch(/^\[\{"n":0,[^\]]*\n$/);
});

test("such an edit in place leaves the file as it was", async () => {
  expect(await command(["--in-place", ".[] |= if .n == 15000 then error else . end"], rows)).toMatchObject({
    status: 5,
    file: rows,
  });
});

test.each([
  [".a as $a | .rows[-1].n + $a", "20001\n"],
  ["del(.rows[]) | .b = 1", '{"a":2,"rows":[],"b":1}\n'],
  [".a, (.rows[] | select(.n == 7).n)", "2\n7\n"],
])("a duplicate key is settled for %s", async (query, stdout) => {
  expect(await command(["-c", query], `{"a":1,"rows":${rows},"a":2}`)).toMatchObject({ status: 0, stdout });
});

test("a file that is written over between two passes is an error, and one that grows is not", async () => {
  const args = ["-c", ".after as $a | .rows[]"];
  const text = `{"rows":${rows},"after":1}`;
  const changed = await command(args, text, { onOutput: (path) => writeFileSync(path, text.replaceAll("p", "q")) });
  expect(changed).toMatchObject({ status: 2, stderr: expect.stringContaining("has changed since it was first read") });
  expect(await command(args, text, { onOutput: (path) => appendFileSync(path, "\n") })).toMatchObject({ status: 0 });
});

test("a full disk is an error that names the cause", async () => {
  const write = () => {
    throw new Error("No space left on device");
  };
  const args = ["--encoding", "latin1", "-c", "reverse[]"];
  expect(await command(args, rows, { temporaryStorage: () => ({ write }) })).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("temporary storage failed: No space left on device"),
  });
});

test.runIf(process.platform === "linux")("a temporary file has no name, and only its owner may read it", () => {
  const folder = folderWith();
  const storage = temporaryStorage(folder);
  const isIn = (fd) => readlinkOrNothing(fd).startsWith(folder);
  const fd = readdirSync("/proc/self/fd").map(Number).find(isIn);
  expect([fstatSync(fd).mode & 0o777, readdirSync(folder)]).toEqual([0o600, []]);
  storage.close();
});

function readlinkOrNothing(fd) {
  try {
    return readlinkSync(`/proc/self/fd/${fd}`);
  } catch {
    return "";
  }
}

test("a pipe that must be read again says so if there is nowhere to put it", () => {
  const input = `[${Array(300).fill(rows.slice(1, 60_000).replace(/,\{[^{]*$/, ""))}]`;
  const env = { ...process.env, TMPDIR: "/no/such/folder" };
  const { status, stderr } = spawnSync(process.execPath, [resolve("dist/bin/bytejq.cjs"), "reverse[]"], {
    input,
    env,
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/temporary file in \/no\/such\/folder: No such file.*TMPDIR/),
  ]);
});
