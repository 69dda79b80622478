// Builds the library: a module for each source file by esbuild, and the types by tsc.
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";

/** V8 loads an imported constant from memory at each use, which slows the loops over the tape by half. */
const CONSTANTS = /\/(ascii|tape|layout)\.ts$/;

const inlineOnlyConstants = {
  name: "inline-only-constants",
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ kind, path }) =>
      kind === "entry-point" || CONSTANTS.test(path)
        ? undefined
        : { path: path.replace(/\.ts$/, ".js"), external: true },
    );
  },
};

function buildModules() {
  const entryPoints = readdirSync("src", { recursive: true })
    .filter((name) => name.endsWith(".ts") && !name.endsWith(".d.ts") && !name.includes("assembly"))
    .map((name) => join("src", name));
  const options = { bundle: true, format: "esm", target: "es2022", minifySyntax: true, charset: "utf8" };
  return build({ ...options, entryPoints, outbase: "src", outdir: "dist", plugins: [inlineOnlyConstants] });
}

async function buildTypes() {
  const require = createRequire(import.meta.url);
  const manifest = require.resolve("typescript/package.json");
  const tsc = join(dirname(manifest), require(manifest).bin.tsc);
  await promisify(execFile)(process.execPath, [tsc, "--noCheck", "--stripInternal", "--emitDeclarationOnly"]).catch(
    (error) => {
      throw new Error(error.stdout || error.message);
    },
  );
}

export function buildLibrary() {
  return Promise.all([buildModules(), buildTypes()]);
}
