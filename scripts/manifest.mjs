// package.json, whose `exports` decide what is built and tested.
import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";

export const manifest = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));

/**
 * A program must get one copy of each class, whether it imports or requires. So bundlers take the ES form for both, and
 * Node the CommonJS form. "module-sync" would split them: Jest 30 honours it for `import` alone.
 */
function conditions(name, esm) {
  const cjs = `./dist/cjs/${name}`;
  return { module: esm, require: `${cjs}.js`, node: `${cjs}.mjs`, default: esm };
}

export const entryPoints = Object.entries(manifest.exports)
  .filter(([subpath]) => subpath !== "./package.json")
  .map(([subpath, target]) => {
    const name = subpath.slice("./".length) || "index";
    const expected = conditions(name, target.default);
    if (!isDeepStrictEqual(Object.entries(target), Object.entries(expected))) {
      throw new Error(`package.json's export "${subpath}" must be ${JSON.stringify(expected, null, 2)}`);
    }
    const path = target.default.slice("./dist/".length, -".js".length);
    return { name, specifier: manifest.name + subpath.slice(1), path, source: `src/${path}.ts` };
  });
