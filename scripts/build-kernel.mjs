// Compiles the AssemblyScript kernel, and writes the two loaders that package.json's "#kernel" chooses between.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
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

function writeWhole(name, content) {
  writeFileSync(`dist/kernel/${name}.${process.pid}`, content);
  renameSync(`dist/kernel/${name}.${process.pid}`, `dist/kernel/${name}`);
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

  mkdirSync("dist/kernel", { recursive: true });
  writeWhole("kernel.wasm", wasm);
  writeWhole("imported.js", 'import kernel from "./kernel.wasm";\nexport default () => kernel;\n');
  writeWhole(
    "embedded.js",
    `export default () => {
  const text = atob("${Buffer.from(wasm).toString("base64")}");
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new WebAssembly.Module(bytes);
};
`,
  );
}
