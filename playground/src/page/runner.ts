import type { Failure, Findings, JobKind, Jobs, Progress, Report, Request } from "../protocol.ts";
import { newScratch, type Scratch } from "./scratch.ts";

/** A worker made from a Blob is bound by the page's own policy, which forbids all connections, whatever the host. */
const WORKER_URL = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

export interface Listener<Kind extends JobKind> {
  found(found: Findings[Kind]): void;
  progress(progress: Progress): void;
  /** Not called for a job that was cancelled. */
  end(failure: Failure | undefined, progress: Progress | undefined): void;
}

/** Runs jobs of one kind in a worker. A new job cancels the one before. */
export class Runner<Kind extends JobKind> {
  private readonly kind: Kind;
  private hired: { readonly worker: Worker; readonly scratch: Promise<Scratch | undefined> } | undefined;
  private busy = false;

  constructor(kind: Kind) {
    this.kind = kind;
  }

  get isBusy(): boolean {
    return this.busy;
  }

  async start(job: Jobs[Kind], listener: Listener<Kind>): Promise<void> {
    this.cancel();
    this.hired ??= { worker: new Worker(WORKER_URL), scratch: newScratch() };
    const { worker, scratch } = this.hired;
    this.busy = true;
    worker.onmessage = ({ data }: MessageEvent<Report<Kind>>) => {
      if (data.kind === "found") listener.found(data.found);
      else if (data.kind === "progress") listener.progress(data.progress);
      else {
        this.busy = false;
        listener.end(data.failure, data.progress);
      }
    };
    const fail = (cause: string): void => {
      this.cancel();
      listener.end({ kind: "other", message: `The worker failed: ${cause}` }, undefined);
    };
    worker.onerror = ({ message }) => fail(message ?? "it could not start");
    const request: Request<Kind> = { kind: this.kind, job, scratch: (await scratch)?.folder };
    try {
      worker.postMessage(request);
    } catch (error) {
      fail(String(error));
    }
  }

  cancel(): void {
    if (!this.busy || this.hired === undefined) return;
    const { worker, scratch } = this.hired;
    worker.onmessage = null;
    worker.onerror = null;
    worker.terminate();
    scratch.then((held) => held?.release());
    this.hired = undefined;
    this.busy = false;
  }
}
