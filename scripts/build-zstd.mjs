// Takes libzstd's decoder out of the zstddec package, and writes the loaders that package.json's "#zstd" chooses
// between. The package's own wrapper starts asynchronously, compiles bytes, which workerd refuses, and ignores errors.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

export function buildZstd() {
  const wrapper = createRequire(import.meta.url).resolve("zstddec/stream");
  // "AGFzbQ" is how every module starts, in base64.
  const base64 = /"(AGFzbQ[\w+/=]+)"/.exec(readFileSync(wrapper, "utf8"))?.[1];
  const wasm = Buffer.from(base64 ?? "", "base64");
  if (!WebAssembly.validate(wasm)) throw new Error(`${wrapper} holds no WebAssembly module`);

  const notice = "/*! libzstd, (c) Yann Collet and Facebook, Inc., BSD-3-Clause: see bytejq's dist/zstd/LICENSE */";
  const compiling = (bytes) =>
    `${notice}\nlet compiled;\nexport default () => (compiled ??= new WebAssembly.Module(${bytes}));\n`;
  // Hex is longer than base64, but gzips to a fifth less.
  const fromHex = `function fromHex(hex) {
  const digit = (at) => (hex.charCodeAt(at) & 15) + (hex.charCodeAt(at) >> 6) * 9;
  return new Uint8Array(hex.length / 2).map((_, at) => digit(2 * at) * 16 + digit(2 * at + 1));
}\n`;
  const files = {
    LICENSE: readFileSync(join(dirname(wrapper), "../LICENSE")),
    "zstd.wasm": wasm,
    "imported.js": `${notice}\nimport zstd from "./zstd.wasm";\nexport default () => zstd;\n`,
    "node.js": compiling(`Buffer.from("${base64}", "base64")`),
    "embedded.js": compiling(`fromHex("${wasm.toString("hex")}")`) + fromHex,
  };
  mkdirSync("dist/zstd", { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(`dist/zstd/${name}`, content);
}
