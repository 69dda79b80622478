// The loop that runs for each window. It is no generator, because resuming a chain of those that often makes V8 spend
// more on optimising them than they could ever take.
import type { ByteSource, Eventually } from "../../formats/byte-source.ts";
import type { InputPipeline } from "../../formats/pipeline.ts";
import { LimitError } from "../../jq-subset/value/limits.ts";
import type { Consumer } from "./consumer.ts";
import type { Pump, Turn } from "./intake.ts";

/** A file that is being read. */
export interface OpenFile {
  /** What it holds, without its compression. */
  readonly source: ByteSource;
  /** The file itself. */
  readonly raw: ByteSource;
  /** How much of `source` has been dealt with. */
  offset: number;
}

/** Is told how this thread spends its time. */
export interface Timekeeper {
  /** It has evaluated so many bytes in so long. */
  noteWork(bytes: number, ms: number): void;
  /** It has waited so long for a read. */
  noteWait(ms: number): void;
}

export interface Inflow {
  read(into: Uint8Array): Eventually<number>;
  /** Asked once all of a read has been evaluated. */
  isEnough(): boolean;
  /** Whether a read may wait for long. */
  readonly mayWait: boolean;
  /** Whether the next one is sure not to, all the same. */
  readonly isReady?: (() => boolean) | undefined;
}

/** Behind a writer that never pauses, outputs are still passed on this often. */
const MOST_BUSY_MS = 10;

/** Reads into a pipeline, and lets the evaluation take all that comes of each read before the next. */
export class Pouring implements Pump {
  /** A read has given nothing. */
  hasEnded = false;
  private readonly consumer: Consumer;
  private readonly pipeline: InputPipeline;
  private readonly file: OpenFile;
  private readonly inflow: Inflow;
  private readonly timekeeper: Timekeeper | undefined;
  private phase: "dry" | "idle" | "waiting" | "fed" | "over" = "dry";
  private count = 0;
  private since = 0;
  private idleAt = 0;
  private failure: { readonly error: unknown } | undefined = undefined;

  constructor(
    consumer: Consumer,
    pipeline: InputPipeline,
    file: OpenFile,
    inflow: Inflow,
    timekeeper: Timekeeper | undefined,
  ) {
    this.consumer = consumer;
    this.pipeline = pipeline;
    this.file = file;
    this.inflow = inflow;
    this.timekeeper = timekeeper;
  }

  turn(): Turn | undefined {
    const { inflow, timekeeper, pipeline } = this;
    if (this.phase === "fed") {
      if (pipeline.advance()) return "fed";
      timekeeper?.noteWork(this.count, performance.now() - this.since);
      this.phase = inflow.isEnough() ? "over" : "dry";
    }
    if (this.phase === "over") return undefined;
    if (this.phase === "waiting") {
      if (this.failure !== undefined) throw this.failure.error;
      timekeeper?.noteWait(performance.now() - this.since);
      return this.commit(this.count);
    }
    if (this.phase === "dry" && inflow.mayWait && !this.mayReadOn()) {
      this.phase = "idle";
      return "idle";
    }
    const count = inflow.read(pipeline.space());
    return typeof count === "number" ? this.commit(count) : this.await(count);
  }

  private mayReadOn(): boolean {
    if (this.inflow.isReady === undefined) return false;
    const now = Date.now();
    if (Math.abs(now - this.idleAt) < MOST_BUSY_MS && this.inflow.isReady()) return true;
    this.idleAt = now;
    return false;
  }

  private await(read: Promise<number>): Turn {
    this.phase = "waiting";
    this.since = performance.now();
    return read.then(
      (count) => (this.count = count),
      (error) => (this.failure = { error }),
    );
  }

  private commit(count: number): Turn | undefined {
    const { plan, documents } = this.consumer;
    this.hasEnded = count === 0;
    this.phase = count === 0 ? "over" : "fed";
    if (count === 0) return undefined;
    if (plan.host.isOutOfMemory?.())
      throw new LimitError("memory", "the input passed the limit of the JavaScript heap");
    this.count = count;
    this.file.offset += count;
    documents.bytesRead += count;
    if (this.timekeeper !== undefined) this.since = performance.now();
    this.pipeline.commit(count);
    return "fed";
  }
}
