import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { afterAll, afterEach, beforeAll } from "vitest";
import { launch } from "./servers.js";

/** Bundles the executable from source, and gives a function that starts it. What is left running is killed. */
export function useExecutable({ hasClient = true } = {}) {
  const running = [];
  let folder;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "bytejq-nats-bin-"));
    if (hasClient) symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
    await build({
      entryPoints: ["src/node/nats/main.ts"],
      outfile: join(folder, "main.cjs"),
      bundle: true,
      platform: "node",
      external: ["@nats-io/*"],
      logLevel: "error",
    });
  }, 60_000);
  afterEach(() => Promise.all(running.splice(0).map((run) => run.kill())));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (args, env) => {
    running.push(launch(process.execPath, [join(folder, "main.cjs"), ...args], env));
    return running.at(-1);
  };
}

export const ROUTE = ["--stream", "raw", "--consumer", "etl", "--publish", "clean", "--dead-letter", "dead"];

export function countsOf(run) {
  return JSON.parse(/stopped: (.*)/.exec(run.log)[1]);
}
