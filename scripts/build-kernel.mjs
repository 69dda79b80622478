// Compiles the AssemblyScript kernel, and writes the loaders that package.json's "#kernel" chooses between.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";
import { transformSync } from "esbuild";

const PAGE_BYTES = 65536;

// `@inline` on a function is not valid TypeScript, so the source writes it as a comment.
function readSource(name, base) {
  try {
    return readFileSync(resolve(base, name), "utf8").replaceAll("// @inline", "@inline");
  } catch {
    return null;
  }
}

export async function buildKernel() {
  const layout = transformSync(readFileSync("src/tokenizer/layout.ts", "utf8"), { loader: "ts" }).code;
  const { MEMORY_BYTES } = await import(`data:text/javascript,${encodeURIComponent(layout)}`);
  const pages = String(Math.ceil(MEMORY_BYTES / PAGE_BYTES));
  const flags = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "-o", "kernel.wasm"];
  let wasm;
  const { error, stderr } = await asc.main(
    ["src/tokenizer/simd/assembly/kernel.ts", ...flags, "--initialMemory", pages, "--maximumMemory", pages],
    { readFile: readSource, writeFile: (_, content) => (wasm = content) },
  );
  if (error) throw new Error(`${error.message}\n${stderr}`);

  // Hex is longer than base64, but gzips to a quarter less.
  const hex = Buffer.from(wasm).toString("hex");
  const files = {
    "kernel.wasm": wasm,
    "imported.js": 'import kernel from "./kernel.wasm";\nexport default () => kernel;\n',
    "node.js": `export default () => new WebAssembly.Module(Buffer.from("${hex}", "hex"));\n`,
    "embedded.js": `export default () =>
  new WebAssembly.Module(Uint8Array.from("${hex}".match(/../g), (pair) => parseInt(pair, 16)));\n`,
  };
  mkdirSync("dist/kernel", { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(`dist/kernel/${name}`, content);
}
