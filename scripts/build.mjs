// Builds dist/: the kernel, the library and the executables. Types are checked by `npm run typecheck`.
import { rmSync } from "node:fs";
import { buildExecutables } from "./build-executables.mjs";
import { buildKernel } from "./build-kernel.mjs";
import { buildLibrary } from "./build-library.mjs";
import { buildZstd } from "./build-zstd.mjs";

rmSync("dist", { recursive: true, force: true });
buildZstd();
await Promise.all([buildLibrary(), buildKernel().then(buildExecutables)]);
