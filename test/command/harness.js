import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { runCommand } from "../../src/command/index.ts";

export const EXECUTABLE = resolve("dist/bin/bytejq.cjs");
export const PLAIN_ENV = { PATH: process.env.PATH, TZ: "UTC" };

/** A sink that keeps a copy of what it is given. */
export function collector(extra = {}) {
  const chunks = [];
  return {
    write: (bytes) => void chunks.push(Buffer.from(bytes)),
    text: () => Buffer.concat(chunks).toString(),
    ...extra,
  };
}

/** Runs the command in this process, on files in memory, which it may change. */
export async function command(args, { stdin, files = {}, env, terminal = false } = {}) {
  const stdout = collector({ isTerminal: terminal });
  const stderr = collector();
  const disk = {
    read: (path) => files[path],
    write(path, bytes) {
      files[path] = Buffer.from(bytes).toString();
    },
  };
  const status = await runCommand(args, { stdin, stdout, stderr, env, files: disk });
  return { stdout: stdout.text(), stderr: stderr.text(), status };
}

/** A folder that holds `files`, and lasts as long as the test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "bytejq-command-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

function finished(program, args, options) {
  const defaults = { env: PLAIN_ENV, encoding: "utf8", maxBuffer: 1 << 28, timeout: 50_000 };
  const { stdout, stderr, status } = spawnSync(program, args, { ...defaults, ...options });
  return { stdout, stderr, status };
}

export const executable = (args, options) => finished(process.execPath, [EXECUTABLE, ...args], options);

/** Runs a bash script in which `bytejq` is the built command. */
export function shell(script, options) {
  const bin = folderWith();
  writeFileSync(join(bin, "bytejq"), `#!/bin/sh\nexec "${process.execPath}" "${EXECUTABLE}" "$@"\n`, { mode: 0o755 });
  const env = { ...PLAIN_ENV, HOME: bin, PATH: `${bin}:${process.env.PATH}` };
  return finished("bash", ["-o", "pipefail", "-c", script], { env, ...options });
}

/** For `test.skipIf`. In CI a missing program fails the test instead. */
export const lacks = (program) => !process.env.CI && spawnSync("sh", ["-c", `command -v ${program}`]).status !== 0;
