// `--in-place`: each file is a run of its own, whose output replaces it only if nothing went wrong.

import { type Eventually, readFully } from "../formats/byte-source.ts";
import { compressionOf, HEAD_BYTES } from "../formats/compression/unpack.ts";
import { createReader, type Input, type InputOptions } from "../formats/readers.ts";
import { causeOf, Failure, Status } from "./failure.ts";
import { combine, type Outcome, statusOf } from "./outcome.ts";
import { Output } from "./output.ts";
import { type Run, readFiles } from "./run.ts";

async function attempt<T>(verb: string, path: string, action: () => Eventually<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw new Failure(Status.System, `error: Could not ${verb} ${path}: ${causeOf(error)}`);
  }
}

async function refuseCompressed({ system }: Run, path: string): Promise<void> {
  const source = await attempt("open", path, () => system.open(path));
  const head = new Uint8Array(HEAD_BYTES);
  const count = await attempt("read", path, () => readFully(source, head)).finally(() => source.close());
  const compression = compressionOf(head.subarray(0, count));
  if (compression !== undefined) {
    throw new Failure(Status.Usage, `${path}: --in-place cannot rewrite ${compression} data; decompress it first`);
  }
}

/** Damage counts even if `try input` has caught it, as the rest of the file was not read. */
async function evaluateWhole(run: Run, path: string): Promise<Outcome> {
  let isDamaged = false;
  const watched = (options: InputOptions): Input => {
    const reader = createReader(options);
    const read = reader.next.bind(reader);
    reader.next = () => {
      try {
        return read();
      } catch (error) {
        isDamaged = true;
        throw error;
      }
    };
    return reader;
  };
  const outcome = await readFiles(run, [path], { createReader: watched });
  return isDamaged ? { ...outcome, stop: Status.Error } : outcome;
}

async function edit(run: Run, path: string): Promise<Outcome> {
  const { system, settings, report } = run;
  const file = await attempt("replace", path, () => system.replace(path));
  const output = new Output(file, path);
  let isReplaced = false;
  try {
    const outcome = await evaluateWhole({ ...run, output }, path);
    const status = statusOf(outcome, settings.switches.has("exit-status"));
    // Even a `halt` with status 0 leaves the rest of the file unread.
    if (status !== Status.Ok || outcome.stop !== undefined) {
      report.say(`${path} is unchanged`);
      return { ...outcome, stop: status };
    }
    await output.finish();
    // The skipped lines must be safe before the only other copy of them goes.
    await report.rejects?.finish();
    await attempt("replace", path, () => file.commit());
    isReplaced = true;
    return outcome;
  } finally {
    if (!isReplaced) file.abort();
  }
}

/** Stops at the first file that fails. */
export async function editInPlace(run: Run): Promise<Outcome> {
  const { files } = run.settings;
  for (const path of files) await refuseCompressed(run, path);
  let outcome: Outcome = { skipped: 0 };
  for (const path of files) if (outcome.stop === undefined) outcome = combine(outcome, await edit(run, path));
  return outcome;
}
