// Builds dist/: the kernel, the library and the executables. Types are checked by `npm run typecheck`.
import { rmSync, writeFileSync } from "node:fs";
import { buildExecutables } from "./build-executables.mjs";
import { buildKernel } from "./build-kernel.mjs";
import { buildLibrary } from "./build-library.mjs";
import { buildZstd } from "./build-zstd.mjs";
import { licences } from "./bundle.mjs";

rmSync("dist", { recursive: true, force: true });
buildZstd();
await buildKernel();
await Promise.all([buildLibrary(), buildExecutables()]);
writeFileSync("dist/third-party-licences.txt", licences());
