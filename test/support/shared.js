import { existsSync } from "node:fs";
import { resolve } from "node:path";

/** The folder of shared cases, suites and logs, which is not part of this repository. */
export const sharedDir = resolve(process.env.BYTEJQ_SHARED ?? "../shared");

/** For `describe.skipIf`. In CI a missing folder fails the tests instead of skipping them. */
export const sharedIsMissing = !existsSync(sharedDir) && !process.env.CI;

if (sharedIsMissing) console.warn(`Skipping tests that need ${sharedDir}; BYTEJQ_SHARED names another folder.`);
