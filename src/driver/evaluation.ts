// The one loop: records from an intake, through the query, to an outlet. It does no I/O of its own and never waits.

import { isPromise } from "../formats/byte-source.ts";
import type { Direct } from "../jq-subset/run/frame.ts";
import type { Host } from "../jq-subset/run/host.ts";
import type { Entry, Limits } from "../jq-subset/run/machine.ts";
import { Machine } from "../jq-subset/run/machine.ts";
import { Retention } from "../jq-subset/value/bytes/retention.ts";
import type { Source } from "../jq-subset/value/bytes/source.ts";
import { HugeContainer } from "../jq-subset/value/huge/container.ts";
import type { Pull } from "../jq-subset/value/huge/pulls.ts";
import { readOn } from "../jq-subset/value/huge/pulls.ts";
import type { SpoolOptions } from "../jq-subset/value/huge/spool.ts";
import type { Budget } from "../jq-subset/value/limits.ts";
import { swapBudget, UNLIMITED } from "../jq-subset/value/limits.ts";
import type { Value } from "../jq-subset/value/value.ts";
import { isTruthy } from "../jq-subset/value/value.ts";
import { JsonError } from "../tokenizer/json-error.ts";
import type { Failure } from "./failure.ts";
import { causeOf, MetDamage } from "./failure.ts";
import { Documents } from "./huge/documents.ts";
import { HugeRun } from "./huge/huge-run.ts";
import type { Consumer } from "./input/consumer.ts";
import type { Intake } from "./input/intake.ts";
import type { Outlet } from "./outlet.ts";
import type { Plan } from "./plan.ts";
import type { Run } from "./run.ts";
import { Tally } from "./tally.ts";

/**
 * Why `advance` has returned. After any but "done", it can be called again:
 * - "full": once the outlet has room;
 * - "paused": at once. It offers a break after each window of input, and now and then in a pausable query;
 * - "idle": at once, but it may then block, so what is ready should be passed on first;
 * - "waiting": once `waiting` has settled;
 * - "failed": at once; see `failure`.
 */
export type Standstill = "done" | "full" | "paused" | "idle" | "waiting" | "failed";

export class Evaluation<In extends Intake = Intake> implements Consumer {
  readonly plan: Plan;
  readonly outlet: Outlet;
  readonly tally = new Tally();
  readonly intake: In;
  waiting: Promise<unknown> | undefined = undefined;
  failure: Failure | undefined = undefined;
  /** Whether the last pause was the query's, after many steps. */
  hasComputed = false;
  private readonly storage: SpoolOptions["storage"];
  private readonly host: Host;
  private readonly main: Machine;
  /** The program, if it is a plain function of each record: most are, and need no bookkeeping between records. */
  private readonly direct: Direct | undefined;
  /** In force between runs. A machine without limits bounds nothing, and then need not put itself in force for each. */
  private readonly budget: Budget;
  private readonly records: Pick<Intake, "next">;
  private madeDocuments: Documents | undefined = undefined;
  private retention: Retention | undefined = undefined;
  private running: Run | undefined = undefined;
  /** A huge record that is read to its end before the query is given it. */
  private awaited: HugeContainer | undefined = undefined;
  private isOver = false;
  /** Even finishing has failed. */
  private isSpent = false;

  /** `storage` is for what is kept of huge records. */
  constructor(plan: Plan, outlet: Outlet, intakeFor: (consumer: Consumer) => In, storage?: SpoolOptions["storage"]) {
    const { program } = plan;
    this.plan = plan;
    this.outlet = outlet;
    this.storage = storage;
    this.intake = intakeFor(this);
    this.host = hostFor(plan, this.intake);
    this.main = this.machineFor(program.entry);
    this.budget = plan.settings.limits === undefined ? this.main : UNLIMITED;
    this.direct = plan.slurps || plan.runsOnce ? undefined : program.entry.direct;
    this.records = plan.slurps ? this.documents.slurped(this.intake) : this.intake;
    if (program.inputs !== undefined) this.main.inputs = this.inputs();
  }

  /** Made only when asked for: a small query on a few bytes has no use for it. */
  get documents(): Documents {
    this.madeDocuments ??= new Documents(
      this.plan,
      this.outlet.writer.pieces !== undefined,
      this.storage,
      (term, row) => this.intake.outputsOf?.(term, row),
    );
    return this.madeDocuments;
  }

  rescue(window: Source, length: number): boolean {
    const { documents } = this;
    if (this.running === undefined && !this.plan.slurps && documents.innermost === undefined) return false;
    this.retention ??= new Retention(() => [this.running, documents]);
    return this.retention.rescue(window, length);
  }

  noteOutput(): void {
    if (this.running instanceof HugeRun) this.running.noteOutput();
  }

  /** Throws only what is no Failure. The evaluation must then be closed. */
  advance(): Standstill {
    // A query's own callback may have started this evaluation, which is not bound by that query's limits.
    const outer = swapBudget(this.budget);
    try {
      if (this.isOver) return this.finish();
      // A reader must not be disturbed between giving its space and being told what was read into that.
      return this.waiting === undefined ? this.work() : this.fill();
    } catch (thrown) {
      return this.fail(thrown);
    } finally {
      swapBudget(outer);
    }
  }

  /** No more input is read. The writer is still given the chance to finish. */
  stop(): void {
    this.isOver = true;
  }

  close(): void {
    this.intake.close();
    this.madeDocuments?.close();
    this.outlet.writer.close?.();
  }

  private work(): Standstill {
    const { outlet, tally } = this;
    const { writer } = outlet;
    for (;;) {
      if (this.running === undefined && this.direct !== undefined && !this.runDirect(this.direct)) return "full";
      const run = this.running ?? this.startNext();
      if (run === undefined) return this.isOver ? this.finish() : this.fill();
      for (let output = run.next(); output !== undefined; output = run.next()) {
        const { isFinished } = run;
        if (isFinished) this.running = undefined;
        tally.lastTruthy = isTruthy(output);
        writer.write(output);
        if (outlet.isFull()) return "full";
        if (isFinished) break;
      }
      if (this.running === undefined || run.stop === "done") this.running = undefined;
      else if (run.stop === "needs-input") return this.fill();
      else {
        this.hasComputed = true;
        return "paused";
      }
    }
  }

  /** Takes records until there is none, or a huge one. False if the outlet is full. */
  private runDirect(direct: Direct): boolean {
    const { intake, main, outlet, tally } = this;
    const { writer } = outlet;
    for (let record = intake.next(); record !== undefined; record = intake.next()) {
      if (record instanceof HugeContainer) {
        this.start(record);
        break;
      }
      tally.beginRun();
      const output = main.evaluate(direct, record);
      if (output === undefined) continue;
      tally.lastTruthy = isTruthy(output);
      writer.write(output);
      if (outlet.isFull()) return false;
    }
    return true;
  }

  private startNext(): Run | undefined {
    const { runsOnce } = this.plan;
    const input = !runsOnce ? this.read() : this.tally.runs === 0 ? null : undefined;
    if (input !== undefined) return this.start(input);
    this.isOver = runsOnce || this.hasEnded;
    return undefined;
  }

  private start(input: Value): Run {
    const documents = input instanceof HugeContainer ? this.documents : undefined;
    this.tally.beginRun();
    if (documents?.current !== undefined && documents.program !== undefined) {
      const { current, program, waitsForWhole } = documents;
      this.running = new HugeRun(current, program, this.machineFor(program.entry), waitsForWhole);
    } else {
      this.running = this.main;
      this.main.start(input);
    }
    return this.running;
  }

  private machineFor(entry: Entry): Machine {
    const { variables, settings } = this.plan;
    return new Machine(entry, variables, this.host, settings.limits ?? NO_LIMITS);
  }

  private get hasEnded(): boolean {
    return this.intake.hasEnded || this.tally.isDamaged;
  }

  private read(): Value | undefined {
    if (this.tally.isDamaged) return undefined;
    const record = this.awaited ?? this.records.next();
    if (!(record instanceof HugeContainer) || this.plan.program.inputs === undefined) return record;
    this.awaited = record;
    if (!readOn(record)) return undefined;
    this.awaited = undefined;
    return record;
  }

  private inputs(): Pull {
    const evaluation = this;
    return {
      get ended(): boolean {
        return evaluation.hasEnded;
      },
      next(): Value | undefined {
        try {
          return evaluation.read();
        } catch (error) {
          if (!(error instanceof JsonError)) throw error;
          evaluation.tally.isDamaged = true;
          throw new MetDamage(error);
        }
      },
    };
  }

  private fill(): Standstill {
    this.waiting = undefined;
    const turn = this.intake.fill();
    this.hasComputed = false;
    if (typeof turn === "string") return turn === "fed" ? "paused" : turn;
    if (isPromise(turn)) {
      this.waiting = turn;
      return "waiting";
    }
    this.failure = turn;
    return "failed";
  }

  private finish(): Standstill {
    const { outlet } = this;
    if (this.isSpent) return "done";
    this.intake.checkFiles?.();
    while (outlet.writer.finish?.()) if (outlet.isFull()) return "full";
    return "done";
  }

  private fail(thrown: unknown): Standstill {
    const { intake, tally, running } = this;
    const cause = causeOf(thrown, () => intake.advice?.());
    if (cause === undefined) throw thrown;
    const endsRun = cause.kind === "query" || (cause.kind === "output" && cause.error.isJqs);
    // What follows half of an output could not be told from it.
    const isCut = this.outlet.writer.pieces?.abandon() === true;
    const isFinal = isCut || this.isOver || !(endsRun || cause.kind === "output");
    if (endsRun) tally.failRun();
    if (cause.kind === "output" && running instanceof HugeRun) {
      if (endsRun) running.abandon();
    } else if (endsRun) this.running = undefined;
    tally.isDamaged ||= cause.kind === "damage";
    this.failure = { ...cause, file: intake.name, line: intake.lineNumber?.() ?? 0, isFinal };
    this.isSpent = this.isOver;
    this.isOver = isFinal;
    return "failed";
  }
}

const NO_LIMITS: Limits = {};

/** Adds what only the intake knows, if the query can ask for it. */
function hostFor({ host, program, countsLines, oneThread }: Plan, intake: Intake): Host {
  if (!countsLines && oneThread !== undefined && !program.builtins.has("input_filename/0")) return host;
  return {
    ...host,
    inputFilename: () => intake.name ?? null,
    inputLineNumber: intake.lineNumber && (() => intake.lineNumber?.() ?? 0),
    outputsOf: (term, row) => intake.outputsOf?.(term, row),
    isHandedOn: () => intake.isHandedOn === true,
  };
}
