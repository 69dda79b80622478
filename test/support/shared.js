import { existsSync } from "node:fs";
import { resolve } from "node:path";

/** The folder of shared cases, suites and logs, which is not part of this repository. */
export const sharedDir = resolve(process.env.BYTEJQ_SHARED || "../shared");

/** For `describe.skipIf`. If BYTEJQ_SHARED names a folder that is missing, the tests fail instead. */
export const sharedIsMissing = !existsSync(sharedDir) && !process.env.BYTEJQ_SHARED;

if (sharedIsMissing) console.warn(`Skipping tests that need ${sharedDir}; BYTEJQ_SHARED names another folder.`);
