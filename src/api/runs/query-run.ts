import type { Standstill } from "../../driver/evaluation.ts";
import { Evaluation } from "../../driver/evaluation.ts";
import type { Failure } from "../../driver/failure.ts";
import type { Outlet } from "../../driver/outlet.ts";
import type { Plan } from "../../driver/plan.ts";
import type { Compiled } from "../compile-query.ts";
import { publicError, QueryError } from "../errors.ts";
import type { RunOptions } from "../options.ts";
import type { NextPiece } from "./intakes.ts";
import { intakeOf } from "./intakes.ts";
import { planRun } from "./run-plan.ts";
import type { GivenInput } from "./sources.ts";

/** How a run's outputs are taken. */
export interface Taker<T> extends Outlet {
  /** What is ready, if anything is. */
  take(): T | undefined;
}

const CALL_WORK = 1 / 1024;
const WINDOW_WORK = 1 / 32;

/** One run of a query on all of its inputs, with the driver's failures turned into the errors that callers see. */
export class QueryRun<T> {
  /** Why `next` last gave undefined. Unless it is "done" or "waiting", just call that again. */
  stop: Standstill = "paused";
  /** Roughly how much has been done since the caller set it to 0. The steps between two pauses of the machine are 1. */
  work = 0;
  private readonly evaluation: Evaluation;
  private readonly taker: Taker<T>;
  private readonly options: RunOptions;
  /** It is thrown once the outputs before it have been taken. */
  private failure: { readonly error: unknown } | undefined = undefined;
  /** After the failure, the writer is still giving what it has gathered. */
  private isFinishing = false;
  private isClosed = false;
  /** Inside `next`, from where a callback may reach its own run. */
  private isRunning = false;

  constructor(
    compiled: Compiled,
    input: GivenInput,
    nextPiece: NextPiece,
    options: RunOptions,
    takerFor: (plan: Plan) => Taker<T>,
  ) {
    const plan = planRun(compiled, input, options);
    this.options = options;
    this.taker = takerFor(plan);
    this.evaluation = new Evaluation(
      plan,
      this.taker,
      (consumer) => intakeOf(consumer, input, nextPiece, compiled.features, options),
      options.storage,
    );
  }

  get waiting(): Promise<unknown> | undefined {
    return this.evaluation.waiting;
  }

  next(): T | undefined {
    const { evaluation, taker } = this;
    const { signal } = this.options;
    if (this.isRunning) throw new TypeError("a run cannot be advanced from its own callback");
    if (this.isClosed) this.stop = "done";
    if (this.failure !== undefined && !this.isClosed && !this.isFinishing) throw this.failure.error;
    if (this.stop === "done") return undefined;
    signal?.throwIfAborted();
    try {
      this.isRunning = true;
      this.stop = "paused";
      this.stop = evaluation.advance();
      this.work += this.stop !== "paused" ? CALL_WORK : evaluation.hasComputed ? 1 : WINDOW_WORK;
      if (this.stop === "failed" && evaluation.failure !== undefined) this.report(evaluation.failure);
    } catch (error) {
      this.isFinishing = this.stop === "failed" && this.failure === undefined && taker.writer.finish !== undefined;
      if (this.isFinishing) evaluation.stop();
      this.stop = "failed";
      this.failure ??= { error };
    } finally {
      this.isRunning = false;
      if (this.isClosed) evaluation.close();
    }
    if (this.isFinishing && this.stop === "done") {
      this.isFinishing = false;
      this.stop = "failed";
    }
    signal?.throwIfAborted();
    const ready = taker.take();
    if (ready === undefined && this.failure !== undefined && !this.isFinishing) throw this.failure.error;
    return ready;
  }

  private report(failure: Failure): void {
    const { plan, intake } = this.evaluation;
    const { onError, signal } = this.options;
    const error = publicError(failure, plan.settings.limits?.size);
    const isQuerys = error instanceof QueryError && (failure.kind === "query" || failure.kind === "output");
    if (isQuerys && !plan.slurps && intake.recordsRead > 0)
      Object.assign(error, { record: intake.recordsRead, position: intake.position?.() });
    if (!isQuerys || failure.isFinal || onError === undefined || signal?.aborted) throw error;
    onError(error);
  }

  close(): void {
    // Another run may take the scanner at once, so it is given back only when this one has stopped reading it.
    if (!this.isClosed && !this.isRunning) this.evaluation.close();
    this.isClosed = true;
  }
}
