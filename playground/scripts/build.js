// Builds the page into dist/, from the library in ../dist. The bundler is the one that the library's install brings.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const common = {
  absWorkingDir: root,
  alias: { bytejq: "../dist/index.js" },
  bundle: true,
  minify: true,
  target: "es2022",
  logLevel: "warning",
  // The library's modules have imports left over from inlined constants.
  logOverride: { "ignored-bare-import": "silent" },
};

rmSync(dist, { recursive: true, force: true });
const worker = await build({ ...common, entryPoints: ["src/worker/main.ts"], write: false });
const page = await build({
  ...common,
  entryPoints: { page: "src/page/main.ts", style: "src/page/style.css" },
  define: { WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text) },
  outdir: dist,
  metafile: true,
});
cpSync(join(root, "src/page/index.html"), join(dist, "index.html"));

const read = (...path) => readFileSync(join(root, ...path), "utf8");
const folders = Object.keys(page.metafile.inputs).flatMap(
  (path) => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const licences = [...new Set(folders)].sort().map((folder) => {
  const name = readdirSync(join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
  if (name === undefined) throw new Error(`${folder} is bundled, but has no licence file`);
  return `${folder.replace("node_modules/", "")}\n\n${read(folder, name)}`;
});
const all = [
  `bytejq\n\n${read("../LICENSE")}`,
  `libzstd\n\n${read("../dist/zstd/LICENSE")}`,
  read("../dist/third-party-licences.txt"),
  ...licences,
];
writeFileSync(join(dist, "licences.txt"), all.join("\n\n"));
