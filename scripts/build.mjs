import { buildKernel } from "./build-kernel.mjs";

await buildKernel();
