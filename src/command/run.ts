// One run of the command, from its settings to its exit status.

import type { Context } from "./context.ts";
import { prepare } from "./context.ts";
import { evaluate, inputFile } from "./evaluate.ts";
import { Exit, reasonFor, Status } from "./messages/exit.ts";
import { invalidUtf8Text, skippedText } from "./messages/failures.ts";
import { misplacedFileHint } from "./messages/misplaced-file.ts";
import { type Outcome, statusOf } from "./messages/outcome.ts";
import type { Reporter } from "./messages/report.ts";
import type { Settings } from "./options/arguments.ts";
import { isStandardInput } from "./options/arguments.ts";
import { choosePalette } from "./options/colours.ts";
import { Output } from "./output/output.ts";
import type { OnInvalidFile } from "./query/prepare.ts";
import type { FileSink, System } from "./system.ts";

/** Whether the run will wait for someone to type its input. */
function readsKeyboard({ settings: { files }, plan, system }: Context): boolean {
  if (plan.runsOnce && plan.program.inputs === undefined) return false;
  const readsStdin = files.length === 0 || files.some(isStandardInput);
  return readsStdin && system.stdinIsTerminal === true;
}

async function startProgress(context: Context): Promise<void> {
  const { settings, system, output, report } = context;
  const { files, switches, shard } = settings;
  if (switches.has("no-progress") || !system.stderr.isTerminal || system.env.TERM === "dumb") return;
  // What reads a pipe may be a pager, or write to the terminal at any time.
  if (system.isOutputPiped?.() || readsKeyboard(context)) return;
  const { CLEAR_LINE, Progress } = await import("./messages/progress.ts");
  const sizes = (files.length > 0 ? files : ["-"]).map((path) => system.sizeOf?.(path) ?? Number.NaN);
  const total = sizes.reduce((sum, size) => sum + size) / (shard?.count ?? 1);
  const line = await system.statusLine?.(CLEAR_LINE);
  const progress = new Progress((text) => report.write(text), Number.isNaN(total) ? undefined : total, line);
  report.progress = progress;
  if (system.stdout.isTerminal) output.beforeSend = (bytes) => progress.makeWay(bytes);
}

function createRejects(path: string, { settings, system }: Context): FileSink {
  const inputs = settings.files.length > 0 ? settings.files : ["-"];
  if (inputs.some((input) => input === path || system.isSameFile?.(path, input))) {
    throw new Exit(Status.Usage, `--rejects would overwrite the input file ${path}`);
  }
  try {
    return system.create(path);
  } catch (error) {
    throw new Exit(Status.System, `error: Could not create ${path}: ${reasonFor(error)}`);
  }
}

async function readInput(context: Context): Promise<Outcome> {
  const { files, switches, shard } = context.settings;
  if (switches.has("in-place")) return (await import("./output/in-place.ts")).editInPlace(context);
  if (shard !== undefined) return (await import("./input/shard.ts")).readShard(context, shard);
  return evaluate(
    context,
    (files.length > 0 ? files : ["-"]).map((path) => inputFile(path, context)),
  );
}

async function readKeepingRejects(context: Context, path: string): Promise<Outcome> {
  const file = createRejects(path, context);
  const rejects = new Output(file, path);
  context.report.rejects = rejects;
  try {
    return await readInput(context);
  } finally {
    await rejects.finish();
    await file.commit();
  }
}

/** Throws Exit, InputOptionError or OutputClosed. */
export async function runQuery(settings: Settings, system: System, output: Output, report: Reporter): Promise<number> {
  const { switches, rejects } = settings;
  const warn: OnInvalidFile = (path, place) => report.say(invalidUtf8Text(path, place, 0, false));
  const context = {
    ...(await prepare(settings, system, choosePalette(settings, system, report), new Map(), warn)),
    system,
    output,
    report,
  };
  if (switches.has("explain")) {
    output.buffer.text(await (await import("./messages/explain.ts")).explain(context));
    return Status.Ok;
  }
  // A name such as `.eslintrc.json` compiles.
  const hint = settings.files.length === 0 ? misplacedFileHint(settings, system) : undefined;
  if (hint !== undefined && readsKeyboard(context)) report.say(hint);
  await startProgress(context);
  const outcome = await (rejects === undefined ? readInput(context) : readKeepingRejects(context, rejects));
  if (outcome.firstSkipped !== undefined) report.say(skippedText(outcome.skipped, outcome.firstSkipped, settings));
  return statusOf(outcome, switches.has("exit-status"));
}
