// Bundles the executables as CommonJS, which Node starts faster than ES modules.
//
//   dist/bin/bytejq.cjs       starts the core
//   dist/bin/parts/core.js    all that src/node/main.ts imports statically, in one scope
//   dist/bin/parts/core.cjs   loads that, from V8's code cache if it can
//   dist/bin/parts/*.cjs      the worker, and one file for each `import()`. They take the core's modules from the
//                             core, so that there is one copy of each class.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, posix, relative, sep } from "node:path";
import { build } from "esbuild";

const MAIN = "src/node/main.ts";
const WORKER = "src/node/threads/worker.ts";
const NATS_MAIN = "src/node/nats/main.ts";
const SHEBANG = "#!/usr/bin/env node";

const BUNDLE = {
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  // ES modules first, so that what is not used is left out.
  mainFields: ["module", "main"],
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 400,
  supported: { "dynamic-import": false },
  metafile: true,
  write: false,
};

function write(path, text, mode = 0o644) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode });
}

const sourceOf = ({ resolveDir, path }) => posix.join(relative(".", resolveDir).replaceAll(sep, "/"), path);
const partName = (source) => `${source.slice("src/".length, -".ts".length).replaceAll("/", "-")}.cjs`;

/** Leaves each `import()` out of the bundle, and adds its source to `parts`. */
const splitInto = (parts) => ({
  name: "split",
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.ts$/ }, (request) => {
      if (request.kind !== "dynamic-import") return undefined;
      parts.add(sourceOf(request));
      return { path: `./${partName(sourceOf(request))}`, external: true };
    });
  },
});

/** Replaces each module of the core with plain variables read from it, and adds its source to `borrowed`. */
const borrowFrom = (coreExports, borrowed) => ({
  name: "borrow",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/core\.cjs$/ }, ({ path }) => ({ path, external: true }));
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const source = sourceOf({ resolveDir: dirname(path), path: path.slice(dirname(path).length + 1) });
      if (!coreExports.has(source)) return undefined;
      borrowed.add(source);
      return { contents: `export const { ${coreExports.get(source)} } = require("./core.cjs").lend("${source}");` };
    });
  },
});

/** node:module loads the whole ES module loader, and a CommonJS bundle has its own `require` already. */
const ownRequire = {
  name: "own-require",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:module$/ }, ({ path }) => ({ path, namespace: "own-require" }));
    bundler.onLoad({ filter: /./, namespace: "own-require" }, () => ({
      contents: "export const createRequire = () => (name) => require(name);",
    }));
  },
};

/** The names that each of the core's modules exports, by source. */
async function listCoreExports(parts) {
  const { metafile } = await build({ ...BUNDLE, entryPoints: [MAIN], plugins: [splitInto(parts)] });
  const entryPoints = Object.keys(metafile.inputs).filter((source) => source.startsWith("src/"));
  const modules = await build({ entryPoints, format: "esm", outdir: "dist", metafile: true, write: false });
  return new Map(Object.values(modules.metafile.outputs).map((output) => [output.entryPoint, output.exports]));
}

/** The core's entry module. `lend` builds a module's exports only when a part asks, so start-up pays nothing. */
function coreEntry(coreExports, borrowed) {
  const imports = [...borrowed].map((source, at) => `import * as m${at} from "./${source}";`);
  const cases = [...borrowed].map((source, at) => {
    return `case "${source}": return { ${coreExports.get(source).map((name) => `${name}: m${at}.${name}`)} };`;
  });
  return `export { main } from "./${MAIN}";
    ${imports.join("\n")}
    export function lend(source) { switch (source) { ${cases.join("\n")} } }`;
}

async function buildCommand() {
  const parts = new Set([WORKER]);
  const borrowed = new Set();
  const coreExports = await listCoreExports(parts);
  const files = new Map();
  for (const source of parts) {
    const plugins = [splitInto(parts), borrowFrom(coreExports, borrowed)];
    files.set(partName(source), await build({ ...BUNDLE, entryPoints: [source], plugins }));
  }
  const stdin = { contents: coreEntry(coreExports, borrowed), resolveDir: "." };
  const wrapper = { banner: { js: '(function (module, require) { "use strict";' }, footer: { js: "})" } };
  files.set("core.js", await build({ ...BUNDLE, ...wrapper, stdin, plugins: [splitInto(parts), ownRequire] }));
  if (/\P{ASCII}/u.test(files.get("core.js").outputFiles[0].text)) throw new Error("the core must be ASCII");
  write("dist/bin/parts/core.cjs", readFileSync("scripts/load-core.cjs"));
  for (const [name, { outputFiles }] of files) write(`dist/bin/parts/${name}`, outputFiles[0].text);
  const start = `require("./parts/core.cjs").main(__dirname, "parts/${partName(WORKER)}");`;
  write("dist/bin/bytejq.cjs", `${SHEBANG}\n${start}\n`, 0o755);
  execFileSync(process.execPath, ["scripts/write-code-cache.cjs"], { stdio: ["ignore", "ignore", "inherit"], env: {} });
}

async function buildNatsWorker() {
  const { outputFiles } = await build({ ...BUNDLE, entryPoints: [NATS_MAIN], external: ["@nats-io/*"] });
  write("dist/bin/bytejq-nats.cjs", `${SHEBANG}\n${outputFiles[0].text}`, 0o755);
}

export async function buildExecutables() {
  await buildCommand();
  await buildNatsWorker();
}
