// How the built executables load.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../runtimes/tools.js";

const LOADER = JSON.stringify(resolve("dist/bin/load.cjs"));
const folder = scratchFolder();
let preloads = 0;

function runAfter(code, executable, ...args) {
  const preload = join(folder, `${preloads++}.cjs`);
  writeFileSync(preload, code);
  return spawnSync(process.execPath, ["-r", preload, `dist/bin/${executable}`, ...args], { env: {}, encoding: "utf8" });
}

test("a plain run loads one part, from its code cache", () => {
  const report = `process.on("exit", () => {
    for (const [name, { script }] of require(${LOADER}).parts) console.log(name, script.cachedDataRejected);
  });`;
  expect(runAfter(report, "bytejq.cjs", "-n", "1 + 1").stdout).toBe("2\nmain.cjs false\n");
});

test("a thread accepts the code cache of every part", () => {
  const names = readdirSync("dist/bin/parts").filter((name) => name.endsWith(".cjs"));
  const work = `for (const name of ${JSON.stringify(names)}) {
    console.log(name, require(${LOADER}).compile(name).cachedDataRejected);
  }`;
  const start = `new (require("node:worker_threads").Worker)(${JSON.stringify(work)}, { eval: true });`;
  const { stdout } = spawnSync(process.execPath, ["-e", start], { env: {}, encoding: "utf8" });
  expect(names).toContain("main.cjs");
  expect(stdout).toBe(names.map((name) => `${name} false\n`).join(""));
});

test("no dependency is loaded at start-up", () => {
  const { sources } = JSON.parse(readFileSync("dist/bin/parts/main.cjs.map", "utf8"));
  expect(sources).toContain("../../../src/node/main.ts");
  expect(sources.filter((path) => path.includes("node_modules"))).toEqual([]);
});

test("an internal error is printed with its cause, and its stack in terms of the source", () => {
  const bug = 'Math.cbrt = () => { throw new TypeError("a bug", { cause: new Error("its cause") }); };';
  const { stdout, stderr, status } = runAfter(bug, "bytejq.cjs", "-n", "1, (8 | cbrt)");
  expect([stdout, status]).toEqual(["1\n", 5]);
  expect(stderr).toMatch(/^bytejq: internal error: TypeError: a bug\n/);
  expect(stderr).toContain("[cause]: Error: its cause");
  expect(stderr).not.toContain("main.cjs");
  const [, path, line] = /([^ (]+math\.ts):(\d+):\d+/.exec(stderr);
  expect(readFileSync(path, "utf8").split("\n")[line - 1]).toContain("(input)");
});
