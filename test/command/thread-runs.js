// Runs the command in this process, with thresholds of a few bytes.
import { readFileSync } from "node:fs";
import { vi } from "vitest";
import { runCommand } from "../../src/command/index.ts";
import { TUNING } from "../../src/driver/settings.ts";
import { Dispatch } from "../../src/driver/threads/dispatch.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { collector } from "./harness.js";
import { localThreads } from "./local-threads.js";

export const tiny = (partBytes = 60) => ({
  ...TUNING,
  hugeBytes: 150,
  windowBytes: 64,
  fewElements: 2,
  partBytes: [partBytes, partBytes],
  resultBytes: 2048,
  threadMs: 0,
});

/** Standard output and error go to one sink, so that their order counts. `parts` is how many others' results were used. */
export async function run(args, system) {
  const both = collector();
  const deliver = vi.spyOn(Dispatch.prototype, "deliver");
  const status = await runCommand(args, { ...system, env: {}, stdout: both, stderr: both });
  const parts = deliver.mock.calls.length;
  deliver.mockRestore();
  const rejects = args.includes("--rejects") ? readFileSync(args[args.indexOf("--rejects") + 1], "latin1") : "";
  return { result: { text: both.text(), status, rejects }, parts };
}

export const alone = async (args) => (await run(args, nodeSystem("."))).result;
export const shared = (args, tuning, seed) => run(args, localThreads(nodeSystem(".", undefined, tuning), seed));

/** U+FFFD in the text, from a lone surrogate, becomes a byte that is not UTF-8. */
export const bytesOf = (text) =>
  Buffer.from(Buffer.from(text).toString("latin1").replaceAll("\xef\xbf\xbd", "\xff"), "latin1");
