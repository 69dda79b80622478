// What each entry point adds to a worker's bundle: minified and gzipped, with its WebAssembly.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { consumer } from "../runtimes/tools.js";
import { bundleWorker } from "../runtimes/workerd.js";

/** What is imported, from where, and the bound in KB. */
const BOUNDS = [
  ["*", "bytejq", 200],
  ["*", "bytejq/core", 121],
  ["*", "bytejq/selectors", 20],
  // What is not imported is left out.
  ["{ parse }", "bytejq", 32],
  ["{ selector }", "bytejq/selectors", 16],
];

const folder = consumer();

test.each(BOUNDS)("%s from %s is within %d KB", async (names, specifier, bound) => {
  writeFileSync(join(folder, "entry.js"), `export ${names} from "${specifier}";`);
  const files = await bundleWorker(folder, "entry.js");
  const size = files.reduce((sum, { contents }) => sum + gzipSync(contents).length, 0);
  console.log(`${names} from ${specifier}: ${size} bytes gzipped`);
  if (names === "*") expect(files.map(({ name }) => name)).toContainEqual(expect.stringMatching(/^kernel.*\.wasm$/));
  expect(files.some(({ name }) => /^zstd.*\.wasm$/.test(name))).toBe(names === "*" && specifier === "bytejq");
  expect(size).toBeLessThanOrEqual(bound * 1000);
});
