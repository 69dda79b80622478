// Builds dist/: the kernel, the library and the executables. Types are checked by `npm run typecheck`.
import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { buildExecutables } from "./build-executables.mjs";
import { buildKernel } from "./build-kernel.mjs";

async function buildLibrary() {
  const require = createRequire(import.meta.url);
  const manifest = require.resolve("typescript/package.json");
  const tsc = join(dirname(manifest), require(manifest).bin.tsc);
  await promisify(execFile)(process.execPath, [tsc, "--noCheck", "--stripInternal"]).catch((error) => {
    console.error(error.stdout || error.message);
    process.exitCode = 1;
  });
}

await Promise.all([buildLibrary(), buildKernel().then(buildExecutables)]);
