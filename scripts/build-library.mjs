// Builds the library.
//
//   dist/**/*.js       the ES form: a module for each source file, so that a bundler can leave out whole files
//   dist/cjs/*.js      the CommonJS form: a file for each entry point, over shared chunks that hold the dependencies
//   dist/cjs/*.mjs     hands the CommonJS form to `import`
//   dist/cjs/types/    the declarations, once, as TypeScript tells two declarations of a class apart
import { execFile } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix } from "node:path";
import { promisify } from "node:util";
import { bundle, COMMONJS } from "./bundle.mjs";
import { entryPoints, manifest } from "./manifest.mjs";

const TYPES = "dist/cjs/types";

/** A bundler for no particular platform finds a package only by its `exports`, so one that has none is copied in. */
const hasExports = (name) => "exports" in JSON.parse(readFileSync(`node_modules/${name}/package.json`, "utf8"));

/**
 * Once a module's constants are inlined, its import stays for the sake of side effects. It has none, and esbuild warns
 * of each. The line is left empty, so that the source map holds.
 */
const noBareImports = {
  name: "no-bare-imports",
  generateBundle(_, files) {
    for (const file of Object.values(files)) {
      if (file.type === "chunk") file.code = file.code.replace(/^import "\.[^"]*";$/gm, "");
    }
  },
};

function buildModules() {
  const input = readdirSync("src", { recursive: true })
    .filter((name) => name.endsWith(".ts") && !name.endsWith(".d.ts") && !name.includes("assembly"))
    .map((name) => join("src", name));
  const packages = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(
    (name) => name in manifest.peerDependencies || hasExports(name),
  );
  const external = (id) => /^(#|node:)/.test(id) || packages.some((name) => `${id}/`.startsWith(`${name}/`));
  // npm packs no folder called node_modules.
  const entryFileNames = ({ name }) => `${name.replaceAll("node_modules", "vendor")}.js`;
  const output = { dir: "dist", format: "esm", preserveModules: true, preserveModulesRoot: "src", entryFileNames };
  return bundle({ input, external, plugins: [noBareImports], platform: "neutral" }, output);
}

async function buildCommonJs() {
  const input = Object.fromEntries(entryPoints.map(({ name, source }) => [name, source]));
  const names = { chunkFileNames: "chunks/[name].js", minifyInternalExports: false };
  const { output } = await bundle({ input, platform: "neutral" }, { ...COMMONJS, ...names, dir: "dist/cjs" });
  writeFileSync("dist/cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');
  for (const { name, exports } of output.filter((chunk) => chunk.isEntry)) {
    const code = `import entry from "./${posix.basename(name)}.js";\nexport const { ${exports.join(", ")} } = entry;\n`;
    writeFileSync(`dist/cjs/${name}.mjs`, code);
  }
}

async function buildTypes() {
  const require = createRequire(import.meta.url);
  const typescript = require.resolve("typescript/package.json");
  const tsc = join(dirname(typescript), require(typescript).bin.tsc);
  const flags = ["--noCheck", "--stripInternal", "--emitDeclarationOnly", "--outDir", TYPES];
  await promisify(execFile)(process.execPath, [tsc, ...flags]).catch((error) => {
    throw new Error(error.stdout || error.message);
  });
}

/** TypeScript looks for a module's types beside it. */
function pointToTypes() {
  for (const { name, path } of entryPoints) {
    for (const file of [`dist/${path}.d.ts`, `dist/cjs/${name}.d.ts`, `dist/cjs/${name}.d.mts`]) {
      const way = posix.relative(posix.dirname(file), `${TYPES}/${path}.js`);
      writeFileSync(file, `export * from "${way.startsWith(".") ? way : `./${way}`}";\n`);
    }
  }
}

export async function buildLibrary() {
  await Promise.all([buildModules(), buildCommonJs(), buildTypes()]);
  pointToTypes();
}
