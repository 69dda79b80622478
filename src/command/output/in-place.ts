// `--in-place`: each file is a run of its own, whose output replaces it only if nothing went wrong.

import { type Eventually, readFully } from "../../formats/byte-source.ts";
import { compressionOf, HEAD_BYTES, packingOf } from "../../formats/compression/signatures.ts";
import type { Context } from "../context.ts";
import { evaluate, inputFile } from "../evaluate.ts";
import { Exit, reasonFor, Status } from "../messages/exit.ts";
import { combine, type Outcome, statusOf } from "../messages/outcome.ts";
import { Output } from "./output.ts";

async function attempt<T>(verb: string, path: string, action: () => Eventually<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw new Exit(Status.System, `error: Could not ${verb} ${path}: ${reasonFor(error)}`);
  }
}

async function refusePacked({ system, plan }: Context, path: string): Promise<void> {
  const source = await attempt("open", path, () => system.open(path));
  const buffer = new Uint8Array(HEAD_BYTES);
  const count = await attempt("read", path, () => readFully(source, buffer)).finally(() => source.close());
  const head = buffer.subarray(0, count);
  const packing = compressionOf(head) ?? packingOf(head, plan.format.content);
  if (packing !== undefined)
    throw new Exit(Status.Usage, `${path}: --in-place cannot rewrite ${packing} data; decompress it first`);
}

async function edit(context: Context, path: string): Promise<Outcome> {
  const { system, settings, report } = context;
  const file = await attempt("replace", path, () => system.replace(path));
  const output = new Output(file, path);
  const wasEmpty = system.sizeOf?.(path) === 0;
  let isReplaced = false;
  try {
    const outcome = await evaluate({ ...context, output }, [inputFile(path, context)]);
    // Damage counts even if `try input` has caught it, as the rest of the file was not read.
    const status = statusOf(
      outcome.isDamaged ? { ...outcome, stop: Status.Error } : outcome,
      settings.switches.has("exit-status"),
    );
    // Even a `halt` with status 0 leaves the rest of the file unread.
    if (status !== Status.Ok || outcome.stop !== undefined) {
      report.say(`${path} is unchanged`);
      return { ...outcome, stop: status };
    }
    await output.finish();
    // The skipped lines must be safe before the only other copy of them goes.
    await report.rejects?.secure();
    await attempt("replace", path, () => file.commit());
    isReplaced = true;
    if (!output.hasSent && !wasEmpty) report.say(`${path} is now empty, as the query gave no output`);
    return outcome;
  } finally {
    if (!isReplaced) file.abort();
  }
}

/** Stops at the first file that fails. */
export async function editInPlace(context: Context): Promise<Outcome> {
  const { files } = context.settings;
  for (const path of files) await refusePacked(context, path);
  let outcome = await edit(context, files[0]);
  for (const path of files.slice(1))
    if (outcome.stop === undefined) outcome = combine(outcome, await edit(context, path));
  return outcome;
}
