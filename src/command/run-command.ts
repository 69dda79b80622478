import { InputOptionError } from "../formats/reader.ts";
import { type CommandIo, embeddedSystem } from "./embedded.ts";
import { Exit, Status, usageExit } from "./messages/exit.ts";
import { Reporter } from "./messages/report.ts";
import { parseArguments } from "./options/arguments.ts";
import { BUILD_CONFIGURATION, VERSION } from "./options/version.ts";
import { Output, OutputClosed } from "./output/output.ts";
import { runQuery } from "./run.ts";
import type { System } from "./system.ts";

async function dispatch(args: readonly string[], system: System, output: Output, report: Reporter): Promise<number> {
  const settings = parseArguments(args);
  const { request, query } = settings;
  if (request === "help") output.buffer.text((await import("./options/help.ts")).HELP);
  else if (request !== undefined) output.buffer.text(`${request === "version" ? VERSION : BUILD_CONFIGURATION}\n`);
  else if (query === undefined && system.stdinIsTerminal && system.stdout.isTerminal) {
    throw usageExit("Usage: bytejq [options] QUERY [FILE...]");
  } else return runQuery(settings, system, output, report);
  return Status.Ok;
}

/**
 * Runs the whole `bytejq` command in this process, and resolves to its exit status. `args` leaves out the command's
 * own name. It touches nothing but `io`, so any number of runs can go on at once.
 */
export function runCommand(args: readonly string[], io: CommandIo): Promise<number>;
/** @internal The executable's `io` has more to offer. */
export function runCommand(args: readonly string[], io: System): Promise<number>;
export async function runCommand(args: readonly string[], io: CommandIo | System): Promise<number> {
  const system = "openStdin" in io ? io : embeddedSystem(io);
  system.signal?.throwIfAborted();
  const output = new Output(system.stdout);
  const messages = new Output(system.stderr);
  const report = new Reporter(output, messages, system);
  try {
    try {
      return await dispatch(args, system, output, report);
    } finally {
      report.progress?.clear();
      await output.finish();
    }
  } catch (thrown) {
    if (thrown instanceof OutputClosed) return Status.Ok;
    const error = thrown instanceof InputOptionError ? usageExit(thrown.message) : thrown;
    if (!(error instanceof Exit)) throw error;
    try {
      report.say(error.message);
    } catch {
      // Nobody is left to tell.
    }
    return error.status;
  } finally {
    await messages.settle().catch(() => {});
    // An abort also fails reads and writes, but it is the cause to report.
    system.signal?.throwIfAborted();
  }
}
