// One run of the command, from its settings to its exit status.
import { DEFAULT_PALETTE, type Palette } from "../jq-subset/value/print/printer.ts";
import { type Context, Evaluation, type EvaluationOptions } from "./evaluation.ts";
import { causeOf, Failure, Status } from "./failure.ts";
import { chooseFormats, parsePalette } from "./formats.ts";
import type { StreamReport } from "./messages/report.ts";
import type { Settings } from "./options/arguments.ts";
import { type Outcome, statusOf } from "./outcome.ts";
import { Output } from "./output.ts";
import { prepareQuery } from "./query/prepare.ts";
import type { FileSink, System } from "./system.ts";

export interface Run extends Context {
  readonly report: StreamReport;
}

function choosePalette({ switches }: Settings, { env, stdout }: System, report: StreamReport): Palette | undefined {
  const palette = parsePalette(env.JQ_COLORS ?? "");
  if (palette === undefined) report.write("Failed to set $JQ_COLORS\n");
  const byDefault = stdout.isTerminal && !env.NO_COLOR && !switches.has("in-place");
  const isColoured = (byDefault || switches.has("color-output")) && !switches.has("monochrome-output");
  return isColoured ? (palette ?? DEFAULT_PALETTE) : undefined;
}

async function startProgress({ settings, system, report }: Run): Promise<void> {
  const { files, switches, shard } = settings;
  const isTyped = files.length === 0 && system.stdinIsTerminal;
  if (system.stdout.isTerminal && !switches.has("in-place")) return;
  if (switches.has("no-progress") || !system.stderr.isTerminal || system.env.TERM === "dumb" || isTyped) return;
  const { Progress } = await import("./messages/progress.ts");
  const sizes = (files.length > 0 ? files : ["-"]).map((path) => system.sizeOf?.(path) ?? Number.NaN);
  const total = sizes.reduce((sum, size) => sum + size) / (shard?.count ?? 1);
  report.progress = new Progress((text) => report.write(text), Number.isNaN(total) ? undefined : total);
}

function createRejects(path: string, { settings, system }: Run): FileSink {
  const inputs = settings.files.length > 0 ? settings.files : ["-"];
  if (inputs.some((input) => input === path || system.isSameFile?.(path, input))) {
    throw new Failure(Status.Usage, `--rejects would overwrite the input file ${path}`);
  }
  try {
    return system.create(path);
  } catch (error) {
    throw new Failure(Status.System, `error: Could not create ${path}: ${causeOf(error)}`);
  }
}

export async function readFiles(
  context: Context,
  paths: readonly string[],
  options?: EvaluationOptions,
): Promise<Outcome> {
  const evaluation = new Evaluation(context, options);
  await evaluation.begin();
  for (const path of paths) if (!evaluation.isOver) await evaluation.readFile(path);
  await evaluation.end();
  return evaluation.outcome;
}

async function readInput(run: Run): Promise<Outcome> {
  const { files, switches, shard } = run.settings;
  if (switches.has("in-place")) return (await import("./in-place.ts")).editInPlace(run);
  if (shard !== undefined) return (await import("./shard.ts")).readShard(run, shard);
  return (await run.system.runOnThreads?.(run)) ?? readFiles(run, files.length > 0 ? files : ["-"]);
}

async function readKeepingRejects(run: Run, path: string): Promise<Outcome> {
  const file = createRejects(path, run);
  const rejects = new Output(file, path);
  run.report.rejects = rejects;
  try {
    return await readInput(run);
  } finally {
    await rejects.finish();
    await file.commit();
  }
}

/** Throws Failure, InputOptionError or OutputClosed. */
export async function runQuery(
  settings: Settings,
  system: System,
  output: Output,
  report: StreamReport,
): Promise<number> {
  const { switches, rejects } = settings;
  const formats = await chooseFormats(settings, choosePalette(settings, system, report));
  const run = { settings, system, query: await prepareQuery(settings, system), formats, output, report };
  if (switches.has("explain")) {
    output.buffer.text((await import("./messages/explain.ts")).explain(run));
    return Status.Ok;
  }
  await startProgress(run);
  const outcome = await (rejects === undefined ? readInput(run) : readKeepingRejects(run, rejects));
  if (outcome.skipped > 0) {
    const kept = rejects === undefined ? "--rejects FILE keeps them" : `they are in ${rejects}`;
    report.say(`skipped ${outcome.skipped} invalid ${outcome.skipped === 1 ? "line" : "lines"}; ${kept}`);
  }
  return statusOf(outcome, switches.has("exit-status"));
}
