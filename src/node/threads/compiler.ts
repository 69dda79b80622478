// The V8 of Node 20 optimises whatever runs once for each window, which gains nothing and costs about 100 ms on another
// core. That is free until a scout needs the core. Later versions count their budgets in other ways.

import { createRequire } from "node:module";

const USUAL = "--interrupt-budget=67584 --max-bytecode-size-for-early-opt=81";
/** What runs for each record still gets there within milliseconds. */
const RESTRAINED = "--interrupt-budget=500000 --max-bytecode-size-for-early-opt=0";

let isRestrained = false;

/** A code cache is good only under the usual flags, so no thread should boot while the compiler is restrained. */
export function restrainCompiler(wanted: boolean): void {
  if (wanted === isRestrained) return;
  isRestrained = wanted;
  if (!process.versions.v8.startsWith("11.3.") || "bun" in process.versions) return;
  const v8: typeof import("node:v8") = createRequire(process.execPath)("node:v8");
  v8.setFlagsFromString(wanted ? RESTRAINED : USUAL);
}
