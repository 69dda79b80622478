// The `bytejq` executable. scripts/build-executables.mjs writes the lines that call `main` and `work`.

import { runCommand } from "../command/index.ts";
import { Status } from "../command/messages/exit.ts";
import { encodeUtf8 } from "../text/utf8.ts";
import { nodeSystem } from "./node-system.ts";

/** `folder` holds the executable, and the scripts that threads run. */
export async function main(folder: string): Promise<never> {
  const system = nodeSystem(folder, folder);
  try {
    process.exit(await runCommand(process.argv.slice(2), system));
  } catch (error) {
    const { describeInternalError } = await import("./internal-error.ts");
    system.stderr.write(encodeUtf8(`bytejq: internal error: ${await describeInternalError(error)}\n`));
    process.exit(Status.Error);
  }
}

/** A thread starts here, so that it shares the command's bundle and code cache. */
export async function work(): Promise<void> {
  await (await import("./threads/worker.ts")).serve();
}
