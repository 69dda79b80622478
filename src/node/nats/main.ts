// The `bytejq-nats` executable.
import { QuerySyntaxError } from "../../jq-subset/syntax/syntax-error.ts";
import { LimitError } from "../../jq-subset/value/limits.ts";
import { describeInternalError } from "../internal-error.ts";
import { parseCommandLine, USAGE, UsageError } from "./command-line.ts";
import { runWorkerWith } from "./run-worker.ts";
import { messageOf, WorkerError } from "./worker-error.ts";

/** The last two are jq's. */
const Status = { Drained: 0, Failed: 1, Usage: 2, Compile: 3 } as const;

function log(line: string): void {
  process.stderr.write(`bytejq-nats: ${line}\n`);
}

/** A second signal ends the process at once, which loses nothing: what is unacknowledged is delivered again. */
function drainSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGTERM", "SIGINT"]) {
    process.on(name, () => {
      if (controller.signal.aborted) process.exit(Status.Failed);
      log("draining");
      controller.abort();
    });
  }
  return controller.signal;
}

async function main(): Promise<number> {
  try {
    const command = parseCommandLine(process.argv.slice(2), process.env);
    if (command === "help") {
      process.stdout.write(USAGE);
      return Status.Drained;
    }
    const counts = await runWorkerWith({ ...command.options, signal: drainSignal(), log }, command.variables);
    return counts.unfinished === 0 ? Status.Drained : Status.Failed;
  } catch (error) {
    const isExpected = [UsageError, QuerySyntaxError, LimitError, WorkerError].some((kind) => error instanceof kind);
    const hint = error instanceof UsageError ? "\nUse bytejq-nats --help for help." : "";
    log(isExpected ? `error: ${messageOf(error)}${hint}` : `internal error: ${await describeInternalError(error)}`);
    if (error instanceof UsageError) return Status.Usage;
    return error instanceof QuerySyntaxError ? Status.Compile : Status.Failed;
  }
}

// A log reader that goes away must not stop the work.
process.stderr.on("error", () => undefined);
void main().then((status) => {
  process.exitCode = status;
});
