// Runs the driver on some files, waits where it asks for that, and reports what it comes to.

import { Evaluation } from "../driver/evaluation.ts";
import { FileIntake } from "../driver/input/file-intake.ts";
import type { InputFile, InputHooks } from "../driver/input/input-file.ts";
import type { Outlet } from "../driver/outlet.ts";
import type { Plan } from "../driver/plan.ts";
import type { Host } from "../jq-subset/run/host.ts";
import { stringify, toText } from "../jq-subset/value/print/stringify.ts";
import { breather } from "./abort.ts";
import type { Context } from "./context.ts";
import { Status } from "./messages/exit.ts";
import { failureText, invalidUtf8Text, stopFor } from "./messages/failures.ts";
import type { Outcome } from "./messages/outcome.ts";
import { tableWidthOf } from "./options/to-driver.ts";

export function inputFile(path: string, { system }: Context): InputFile {
  return {
    name: path === "-" ? "<stdin>" : path,
    open: () => (path === "-" ? system.openStdin() : system.open(path)),
    size: () => (path === "-" ? undefined : system.sizeOf?.(path)),
  };
}

function outletOf({ settings, plan, format, outputSettings, system, output }: Context): Outlet {
  const { switches } = settings;
  const writer = format.open(output.buffer, {
    ...outputSettings,
    width: tableWidthOf(settings, system),
    storage: system.temporaryStorage,
    spoolBytes: plan.tuning.spoolBytes,
  });
  const flushesEach = switches.has("unbuffered") || (system.stdout.isTerminal === true && !switches.has("in-place"));
  return {
    writer,
    append(bytes): void {
      output.write(bytes);
    },
    isFull(): boolean {
      if (flushesEach) output.flush();
      return output.backlog !== undefined;
    },
  };
}

function withMessages({ plan, outputSettings, report, system }: Context): Plan {
  const { sortKeys, ascii, palette } = outputSettings;
  const host: Host = {
    ...plan.host,
    debug: (value) => report.notice(`${stringify(["DEBUG:", value], { sortKeys, ascii, palette })}\n`),
    stderr: (value) => report.notice(toText(value)),
    isOutOfMemory: system.isOutOfMemory,
    checkpoint(): void {
      system.signal?.throwIfAborted();
      report.progress?.advance(0);
    },
  };
  return { ...plan, host };
}

export async function evaluate(context: Context, files: readonly InputFile[]): Promise<Outcome> {
  const { settings, system, output, report } = context;
  const { rejects, progress } = report;
  let stop: number | undefined;
  let unreadable = false;
  const hooks: InputHooks = {
    decoders: system.decoders,
    onRead: progress && ((count) => progress.advance(count)),
    onRejected: rejects && ((bytes) => rejects.write(bytes)),
    onSeqWarning: (message) => report.say(`ignoring parse error: ${message}`),
    onInvalidUtf8(place): void {
      const isRefused = settings.switches.has("in-place");
      report.say(invalidUtf8Text(intake.name, place, intake.linesBefore(), isRefused));
      if (isRefused) stop = Status.Error;
    },
  };
  const { threads } = system;
  const orders = { settings, palette: context.outputSettings.palette, queryFiles: context.queryFiles };
  const divide = threads && ((reading: FileIntake) => threads.divide(reading, orders));
  const evaluation = new Evaluation(
    withMessages(context),
    outletOf(context),
    (consumer) => new FileIntake(consumer, files, hooks, divide),
    system.temporaryStorage,
  );
  const { intake, tally } = evaluation;
  const breathe = system.signal && breather(system.signal);
  try {
    for (let standstill = evaluation.advance(); standstill !== "done"; standstill = evaluation.advance()) {
      const { failure } = evaluation;
      if (standstill === "failed" && failure !== undefined) {
        report.notice(failureText(failure, settings, () => intake.linesBefore()));
        unreadable ||= failure.kind === "unopened" || failure.kind === "unreadable";
        stop ??= stopFor(failure, settings);
      } else if (standstill === "idle") {
        // The run may be killed while it waits.
        rejects?.flush();
        output.flush();
      } else if (standstill === "waiting") await evaluation.waiting;
      if (breathe !== undefined) await breathe();
      if (stop !== undefined) evaluation.stop();
      if (output.backlog !== undefined) await output.settle();
    }
  } finally {
    evaluation.close();
  }
  const { lastFailed, lastTruthy, skipped, firstSkipped, isDamaged } = tally;
  return { stop, unreadable, lastFailed, lastTruthy, skipped, firstSkipped, isDamaged };
}
