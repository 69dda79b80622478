// The linter's rules for the layers, tried on a made-up source tree.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, posix, resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { scratchFolder } from "../runtimes/tools.js";

/** From the bottom up. Siblings share a row, and the folders of one string may import each other. */
const LAYERS = [
  ["text"],
  ["tokenizer"],
  ["iterator"],
  ["jq-subset", "selectors"],
  ["formats"],
  ["driver"],
  ["api features .", "command"],
  ["node"],
];
const FOLDERS = LAYERS.flatMap((row, height) =>
  row.flatMap((group) => group.split(" ").map((name) => ({ name, group, height }))),
);

const folder = scratchFolder();
/** The rules that each file must break. */
const expected = new Map();
const found = new Map();

function file(path, code, ...rules) {
  const name = posix.join("src", path);
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), code);
  expected.set(name, rules);
}

function importing(path, target, ...rules) {
  const way = posix.relative(posix.dirname(path), target).replace(/^(?!\.)/, "./");
  file(path, `import type { A } from "${way}";\nexport type B = A;\n`, ...rules);
}

for (const from of FOLDERS) {
  for (const [at, to] of FOLDERS.entries()) {
    const rules = to.height < from.height || to.group === from.group ? [] : ["noRestrictedImports"];
    importing(`${from.name}/to-${at}.ts`, `${to.name}/${to.name === "." ? "core" : "a"}.ts`, ...rules);
  }
  const outsideNode = (rule) => (from.name === "node" ? [] : [rule]);
  file(`${from.name}/fs.ts`, 'export { open } from "node:fs";', ...outsideNode("noNodejsModules"));
  file(`${from.name}/process.ts`, "export const a = process.env;", ...outsideNode("noRestrictedGlobals"));
  file(`${from.name}/buffer.ts`, "export const a = Buffer.alloc(1);", ...outsideNode("noRestrictedGlobals"));
  importing(`${from.name}/ping.ts`, `${from.name}/pong.ts`, "noImportCycles");
  importing(`${from.name}/pong.ts`, `${from.name}/ping.ts`, "noImportCycles");
}

importing("formats/json/deep.ts", "index.ts", "noRestrictedImports");
file("formats/late.ts", 'export const a = import("../driver/a.ts");', "noRestrictedImports");

for (const room of ["jq-subset/compile", "jq-subset/run"]) {
  importing(`${room}/ping.ts`, `${room}/pong.ts`);
  importing(`${room}/pong.ts`, `${room}/ping.ts`);
}
importing("jq-subset/compile/down.ts", "jq-subset/run/up.ts");
importing("jq-subset/run/up.ts", "jq-subset/compile/down.ts", "noRestrictedImports");
importing("jq-subset/compile/out.ts", "jq-subset/builtins/in.ts");
importing("jq-subset/builtins/in.ts", "jq-subset/compile/out.ts", "noImportCycles");

const using = (name, way) => `import { ${name} } from "${way}/bytes/span.ts";\nexport const a = ${name};\n`;
for (const room of ["builtins", "compile", "run"]) {
  file(`jq-subset/${room}/span.ts`, using("StringSpan", "../value"), "noRestrictedImports");
}
for (const room of ["formats", "driver", "api", "command", "node"]) {
  file(`${room}/span.ts`, using("ContainerSpan", "../jq-subset/value"), "noRestrictedImports");
  file(`${room}/value.ts`, using("valueAt", "../jq-subset/value"));
}
file("jq-subset/value/print/span.ts", using("ContainerSpan", ".."));

beforeAll(() => {
  for (const name of ["biome.json", "biome.layers.jsonc", ".gitignore"]) copyFileSync(name, join(folder, name));
  const args = ["lint", "--reporter=github", "--max-diagnostics=none", "src"];
  const { stdout } = spawnSync(resolve("node_modules/.bin/biome"), args, { cwd: folder, encoding: "utf8" });
  for (const name of expected.keys()) found.set(name, []);
  for (const [, rule, name] of stdout.matchAll(/^::\w+ title=lint\/\w+\/(\w+),file=(?:[^,]*\/)?(src\/[^,]+)/gm)) {
    found.get(name).push(rule);
  }
}, 60_000);

test("the linter finds each breach of the layers, and nothing else", () => {
  expect(Object.fromEntries(found)).toEqual(Object.fromEntries(expected));
});
