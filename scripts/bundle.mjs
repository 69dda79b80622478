// What every form of the package is bundled with.
import { readdirSync, readFileSync } from "node:fs";
import { build } from "rolldown";
import { manifest } from "./manifest.mjs";

const INPUT = {
  // The optional peers are the user's to install.
  external: [/^node:/, ...Object.keys(manifest.peerDependencies)],
  // ES modules first, so that what is not used is left out.
  resolve: { mainFields: ["module", "main"] },
  // V8 loads an imported constant from memory at each use, which slows the loops over the tape by half.
  optimization: { inlineConst: { mode: "all", pass: 4 } },
  transform: { target: "es2022" },
  checks: { pluginTimings: false, ineffectiveDynamicImport: false },
  // Any other warning fails the build.
  onLog: (level, log, report) => report(level === "warn" ? "error" : level, log),
};

const OUTPUT = {
  sourcemap: true,
  // The package holds src/.
  sourcemapExcludeSources: true,
  // Unlike `const` and `class`, `var` needs no check at each use that it has been initialised.
  topLevelVar: true,
  externalLiveBindings: false,
};

export const COMMONJS = { format: "cjs", strict: true, dynamicImportInCjs: false };

const copiedPackages = new Set();

export async function bundle(input, output) {
  const result = await build({ ...INPUT, ...input, output: { ...OUTPUT, ...output } });
  for (const id of result.output.flatMap((chunk) => chunk.moduleIds ?? [])) {
    const folder = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/.exec(id.replaceAll("\\", "/"))?.[0];
    if (folder !== undefined) copiedPackages.add(folder);
  }
  return result;
}

/** The licences of the packages whose code is in the bundles so far. */
export function licences() {
  const notices = [...copiedPackages].sort().map((folder) => {
    const read = (file) => readFileSync(`${folder}/${file}`, "utf8");
    const { name, version, license } = JSON.parse(read("package.json"));
    const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version} (${license})`, ...files.map(read)].join("\n\n");
  });
  return notices.join("\n\n");
}
