// Bundles the executables as CommonJS, which Node starts faster than ES modules.
//
//   dist/bin/bytejq.cjs, worker.cjs   start the command, and one of its threads
//   dist/bin/scout.cjs                a thread that only scans, whole
//   dist/bin/bytejq-nats.cjs          the NATS worker, whole
//   dist/bin/load.cjs                 loads the command's parts, from V8's code cache if it can
//   dist/bin/parts/main.cjs           all that src/node/main.ts imports statically, in one scope
//   dist/bin/parts/*.cjs              what is behind each `import()`
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { bundle, COMMONJS } from "./bundle.mjs";

const SHEBANG = "#!/usr/bin/env node";
const EXECUTABLE = 0o755;

const OUTPUT = {
  ...COMMONJS,
  entryFileNames: "[name].cjs",
  chunkFileNames: "[name].cjs",
  comments: { legal: true, annotation: false, jsdoc: false },
  // Names are kept, for stacks and profiles. V8 holds ASCII source in half the memory.
  minify: {
    mangle: false,
    compress: { target: "es2022", keepNames: { function: true, class: true } },
    codegen: { removeWhitespace: true, asciiOnly: true },
  },
  minifyInternalExports: false,
};

const ownRequire = {
  name: "own-require",
  resolveId: (id, _, { kind }) =>
    id === "node:module" && kind === "import-statement" ? resolve("scripts/bin/own-require.js") : null,
};

async function buildCommand() {
  const input = { input: "src/node/main.ts", platform: "node", preserveEntrySignatures: "allow-extension" };
  // An `import()` of what is also imported statically would keep nothing off start-up.
  const checks = { pluginTimings: false, ineffectiveDynamicImport: true };
  await bundle({ ...input, checks, plugins: [ownRequire] }, { ...OUTPUT, dir: "dist/bin/parts" });
  copyFileSync("scripts/bin/load.cjs", "dist/bin/load.cjs");
  const main = 'require("./load.cjs").load("./main.cjs")';
  writeFileSync("dist/bin/bytejq.cjs", `${SHEBANG}\n${main}.main(__dirname);\n`, { mode: EXECUTABLE });
  writeFileSync("dist/bin/worker.cjs", `${main}.work();\n`);
  execFileSync(process.execPath, ["scripts/write-code-cache.cjs"], { stdio: ["ignore", "ignore", "inherit"], env: {} });
}

function buildScout() {
  return bundle({ input: "src/node/threads/scout.ts", platform: "node" }, { ...OUTPUT, file: "dist/bin/scout.cjs" });
}

async function buildNatsWorker() {
  const file = "dist/bin/bytejq-nats.cjs";
  const output = { ...OUTPUT, file, codeSplitting: false, postBanner: SHEBANG };
  await bundle({ input: "src/node/nats/main.ts", platform: "node" }, output);
  chmodSync(file, EXECUTABLE);
}

export function buildExecutables() {
  return Promise.all([buildCommand(), buildScout(), buildNatsWorker()]);
}
