import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { EXPECTED } from "./expected.js";
import { CHROMIUM, consumer, execute, lacks, toolPath } from "./tools.js";
import { startWorker } from "./workerd.js";

const folder = consumer();
for (const name of ["probe.js", "stream-contract.js"]) copyFileSync(`test/runtimes/${name}`, join(folder, name));

function entry(name, code) {
  writeFileSync(join(folder, name), `import { probe } from "./probe.js";\n${code}`);
  return name;
}

const main = entry("main.js", "console.log(JSON.stringify(await probe()));");

async function outputOf(command, ...args) {
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(folder, "deno"), DO_NOT_TRACK: "1" };
  return JSON.parse((await execute(command, args, { cwd: folder, env, timeout: 50_000 })).stdout);
}

test("Node, with no code generation from strings", async () => {
  expect(await outputOf(process.execPath, "--disallow-code-generation-from-strings", main)).toEqual(EXPECTED);
});

test("Node without WebAssembly falls back to the TypeScript scanner", async () => {
  const zstd = ["FormatError", "FormatError"];
  expect(await outputOf(process.execPath, "--jitless", main)).toEqual({ ...EXPECTED, zstd, usesKernel: false });
});

test.skipIf(lacks(toolPath("bun")))("Bun", async () => {
  expect(await outputOf(toolPath("bun"), "--no-install", main)).toEqual(EXPECTED);
});

test.skipIf(lacks(toolPath("deno")))("Deno, with no permissions", async () => {
  expect(await outputOf(toolPath("deno"), "run", "--no-prompt", "--cached-only", main)).toEqual(EXPECTED);
});

test.skipIf(lacks(toolPath("workerd")))("workerd", async () => {
  const worker = entry("probe-worker.js", "export default { fetch: async () => Response.json(await probe()) };");
  const { url } = await startWorker(folder, worker);
  expect(await (await fetch(url)).json()).toEqual(EXPECTED);
});

test.skipIf(lacks(toolPath("playwright-core"), CHROMIUM))("Chromium", async () => {
  const entryPoints = [entry("page.js", "globalThis.probe = probe;")];
  const { outputFiles } = await build({ absWorkingDir: folder, entryPoints, bundle: true, write: false });
  const { chromium } = await import("./node_modules/playwright-core/index.mjs");
  const browser = await chromium.launch({ executablePath: CHROMIUM });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ content: outputFiles[0].text });
  expect(await page.evaluate("probe()")).toEqual(EXPECTED);
});
