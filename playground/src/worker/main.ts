// A worker does one job at a time. The page cancels a job by ending the worker, which also stops a sort or a regex.
import { JsonError, QuerySyntaxError } from "bytejq";
import type { Failure, Findings, JobKind, Jobs, Report, Request } from "../protocol.ts";
import { describe } from "./describe.ts";
import { Pass } from "./pass.ts";
import { preview } from "./preview.ts";
import { save } from "./save.ts";
import { StoragePool } from "./storage-pool.ts";

const PROGRESS_MILLISECONDS = 100;

const WORK: {
  [Kind in JobKind]: (job: Jobs[Kind], pass: Pass, show: (found: Findings[Kind]) => void) => Promise<void>;
} = { describe, preview, save };

const report = (message: Report): void => postMessage(message);

function failureOf(error: unknown): Failure {
  if (error instanceof QuerySyntaxError && error.file === undefined) {
    const { reason, line, column, offset, token } = error;
    const message = `${reason} at line ${line}, column ${column}`;
    return { kind: "syntax", message, from: offset, to: offset + token.length };
  }
  if (error instanceof JsonError) {
    const advice = "If the file is a log with other text in it, try “Strip prefixes” or “Skip bad lines”.";
    return { kind: "other", message: `The input is not JSON: ${error.message}. ${advice}` };
  }
  return { kind: "other", message: error instanceof Error ? error.message : String(error) };
}

let pool: StoragePool | undefined;

async function work<Kind extends JobKind>({ kind, job, scratch }: Request<Kind>): Promise<void> {
  pool ??= scratch && (await StoragePool.open(scratch));
  const pass = new Pass(job, pool?.take);
  const timer = setInterval(() => report({ kind: "progress", progress: pass.progress }), PROGRESS_MILLISECONDS);
  let failure: Failure | undefined;
  try {
    await WORK[kind](job, pass, (found) => report({ kind: "found", found }));
  } catch (error) {
    failure = failureOf(error);
  }
  clearInterval(timer);
  report({ kind: "end", progress: pass.progress, failure });
}

addEventListener("message", ({ data }: MessageEvent<Request>) => work(data));
