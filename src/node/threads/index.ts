// Runs a query on several threads. Each takes the first job that nobody has. The main thread does so too, and between
// its reads it delivers the output of whichever job comes next.
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { Failure, Status } from "../../command/failure.ts";
import { whyOneThread } from "../../command/independence.ts";
import type { Outcome } from "../../command/outcome.ts";
import type { Run } from "../../command/run.ts";
import { Board } from "./board.ts";
import { Channel } from "./channel.ts";
import { Delivery } from "./delivery.ts";
import { JobRunner } from "./job-runner.ts";
import { type Job, planJobs, TUNING, type Tuning } from "./plan.ts";
import type { WorkerOrders } from "./worker.ts";

const MAIN_THREAD = 0;
/** How long the main thread sleeps before it asks the event loop whether a worker has died. */
const PATIENCE_MS = 100;

/** `sizes` are those of the files. Undefined, with nothing done, if threads are ruled out or would not pay. */
export async function runOnThreads(
  run: Run,
  sizes: readonly number[],
  script: string,
  tuning = TUNING,
): Promise<Outcome | undefined> {
  if (whyOneThread(run) !== undefined) return undefined;
  const { jobs, bytes } = planJobs(run.settings, sizes, tuning);
  const wanted = run.settings.threads ?? availableParallelism();
  const threads = Math.min(wanted, jobs.length, Math.floor(bytes / tuning.bytesPerThread));
  return threads < 2 ? undefined : runJobs(run, jobs, threads, script, tuning);
}

async function runJobs(run: Run, jobs: Job[], threads: number, script: string, tuning: Tuning): Promise<Outcome> {
  const { settings, system, query, formats, report } = run;
  const boardMemory = Board.allocate(jobs.length);
  const channelMemory = Array.from({ length: threads }, () => Channel.allocate(tuning.channelBytes));
  const board = new Board(boardMemory);
  const channels = channelMemory.map((memory) => new Channel(memory));
  const showsProgress = report.progress !== undefined;
  const workers: Worker[] = [];
  const deaths = new Map<Channel | undefined, Error>();
  const { Worker } = await import("node:worker_threads");
  for (let thread = 1; thread < threads; thread++) {
    const workerData: WorkerOrders = {
      thread,
      settings,
      origin: system.origin ?? ".",
      palette: formats.output.palette,
      queryFiles: query.files,
      jobs,
      board: boardMemory,
      channel: channelMemory[thread],
      showsProgress,
    };
    try {
      // Left to itself, a worker would open process.stdout, to pipe its own into.
      const worker = new Worker(script, { workerData, env: system.env, stdout: true, stderr: true });
      workers.push(worker.on("error", (error) => deaths.set(channels[thread], error)));
    } catch {
      // Where no more threads are to be had, those that there are do the work.
      break;
    }
  }

  const delivery = new Delivery(run, jobs, board, channels);
  const channel = channels[MAIN_THREAD];
  const runner = new JobRunner(run, { jobs, board, channel, showsProgress, deliver: () => delivery.deliver() });
  // A job that the main thread gave up when its channel was full. It is run again once it is the head.
  let postponed = -1;
  const nextJob = (): number | undefined => {
    if (postponed >= board.head) return postponed === board.head ? postponed : undefined;
    return channel.isHalfFull && delivery.awaited !== undefined ? undefined : board.claim(MAIN_THREAD);
  };
  try {
    for (; !delivery.isDone; delivery.deliver()) {
      const job = nextJob();
      if (job !== undefined) {
        const { written } = channel;
        postponed = (await runner.run(job)) || job < board.head ? -1 : job;
        if (postponed === job) channel.written = written;
      } else if (delivery.awaited?.awaitFrame(PATIENCE_MS) === false) {
        const death = deaths.get(delivery.awaited);
        if (death !== undefined) throw new Failure(Status.Error, `error: a thread has failed: ${death.message}`);
        await setImmediate();
      }
    }
    return delivery.outcome;
  } finally {
    board.head = jobs.length;
    for (const worker of workers) worker.terminate();
  }
}
