// The runtimes and checkers are a package of their own: `npm ci --prefix test/runtimes`. Without them their tests are
// skipped, except in CI, where they then fail. All of these tests use dist/, so build first.
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll } from "vitest";

export const CHROMIUM = process.env.CHROMIUM ?? "/usr/bin/chromium";

export const toolPath = (name) => resolve("test/runtimes/node_modules/.bin", name);

export const lacks = (...paths) => !process.env.CI && !paths.every((path) => existsSync(path));

export const execute = promisify(execFile);

/** An empty folder outside the checkout, which lasts as long as the test file. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "bytejq-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A project that has the built package in its node_modules, and a copy of the examples. */
export function consumer() {
  const folder = scratchFolder();
  const installed = join(folder, "node_modules/bytejq");
  for (const name of ["package.json", "dist"]) cpSync(name, join(installed, name), { recursive: true });
  symlinkSync(resolve("node_modules"), join(installed, "node_modules"), "junction");
  cpSync("examples", folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), '{"type":"module","dependencies":{"bytejq":"*"}}');
  return folder;
}
