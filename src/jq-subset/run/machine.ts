import type { Pull } from "../value/huge/pulls.ts";
import type { Budget } from "../value/limits.ts";
import { LimitError, swapBudget } from "../value/limits.ts";
import { Raised } from "../value/operations/raise.ts";
import type { Holder, Value } from "../value/value.ts";
import { type Fork, LabelFork, TryExit, TryFork } from "./forks.ts";
import { type Direct, Frame, type Step } from "./frame.ts";
import type { Host } from "./host.ts";

export interface Limits {
  /** Loop rounds, calls and backtracks for each input. */
  readonly steps?: number | undefined;
  /** Nested calls. */
  readonly depth?: number | undefined;
  /** Elements, keys or characters in any one value that the query builds. */
  readonly size?: number | undefined;
}

/** Why `next` gave no output: all are out, `input` is waiting, or a pausable program offers a break. */
export type Stop = "done" | "needs-input" | "paused";

/** A main program: a plain function if it has at most one output, or else its first step. */
export interface Entry {
  readonly direct: Direct | undefined;
  readonly step: Step | undefined;
  readonly size: number;
  readonly pausable: boolean;
}

export const MAX_CALL_DEPTH = 1_000_000;
const MAX_FORKS = 4_000_000;
/** Steps between two looks at the limits. */
const TANK = 1 << 16;

const NO_INPUTS: Pull = { next: () => undefined, ended: true };

/** The main program's last step. */
export const emit: Step = (value, frame) => {
  frame.machine.output = value;
};

const resume: Direct = (_, frame) => frame.machine.resume();

/** Runs one program on one input after another, an output at a time. */
export class Machine implements Budget, Holder {
  readonly host: Host;
  readonly forks: Fork[] = [];
  readonly maxDepth: number;
  readonly maxSize: number;
  readonly maxSteps: number;
  /** Where `input` and `inputs` read. */
  inputs = NO_INPUTS;
  /** Set when `next` gives undefined. */
  stop: Stop = "done";
  output: Value | undefined = undefined;
  /** Counts down with each step; at 0, call `refuel`. */
  fuel = 0;
  labels = 0;

  // A step to run before any fork is resumed. Calls go through it, so that the JS stack stays shallow.
  private step: Step | undefined = undefined;
  private value: Value | undefined = undefined;
  private frame: Frame;

  private readonly entry: Entry;
  private readonly main: Frame;
  private readonly variableCount: number;
  private stepsLeft = 0;
  /** Under a limit on steps: what `fuel` was last set to, and the steps of earlier runs since the last `refuel`. */
  private granted = 0;
  private sinceCheckpoint = 0;
  private interrupted = false;

  constructor(entry: Entry, variables: readonly Value[], host: Host, limits: Limits) {
    const slots = Array.from({ length: entry.size }, (_, slot) => variables[slot] ?? null);
    this.host = host;
    this.entry = entry;
    this.main = new Frame(this, slots, emit, undefined);
    this.frame = this.main;
    this.variableCount = variables.length;
    this.maxDepth = Math.min(limits.depth ?? MAX_CALL_DEPTH, MAX_CALL_DEPTH);
    this.maxSteps = limits.steps ?? Number.POSITIVE_INFINITY;
    this.maxSize = limits.size ?? Number.POSITIVE_INFINITY;
  }

  /** Drops whatever is left of the last input's run. */
  start(input: Value): void {
    while (this.forks.length > 0) this.forks.pop();
    // A slot that is not written again before the run waits would still show spans of a window that is long gone.
    const { slots } = this.main;
    for (let slot = this.variableCount; slot < slots.length; slot++) slots[slot] = null;
    this.step = this.entry.step;
    this.value = input;
    if (this.frame !== this.main) this.frame = this.main;
    this.resetSteps();
  }

  private resetSteps(): void {
    if (this.maxSteps === Number.POSITIVE_INFINITY) return;
    // Many short runs must come to a checkpoint too.
    this.sinceCheckpoint += this.granted - this.fuel;
    this.fuel = this.granted = this.sinceCheckpoint >= TANK ? 0 : Math.min(TANK, this.maxSteps);
    this.stepsLeft = this.maxSteps - this.fuel;
  }

  /** The next output, or undefined: see `stop`. Throws Raised, Halt or LimitError; `start` must then come next. */
  next(): Value | undefined {
    const { direct } = this.entry;
    if (direct === undefined) return this.guarded(resume, null);
    const input = this.value;
    this.value = undefined;
    return input === undefined ? undefined : this.guarded(direct, input);
  }

  /** `start` and `next` in one, for a program that is `direct`. */
  evaluate(direct: Direct, input: Value): Value | undefined {
    this.resetSteps();
    return this.guarded(direct, input);
  }

  private guarded(work: Direct, input: Value): Value | undefined {
    const outer = swapBudget(this);
    try {
      return work(input, this.main);
    } catch (error) {
      throw asLimit(error);
    } finally {
      swapBudget(outer);
    }
  }

  resume(): Value | undefined {
    this.stop = "done";
    this.output = undefined;
    this.interrupted = false;
    this.run(0, true);
    return this.output;
  }

  /** Whether the run is sure to have no more outputs. */
  get isFinished(): boolean {
    return this.value === undefined && this.forks.length === 0;
  }

  /** Everything that a paused run still refers to. */
  holds(): readonly unknown[] {
    return [...this.forks, this.main, this.frame, this.value];
  }

  jump(step: Step, value: Value, frame: Frame): void {
    this.step = step;
    this.value = value;
    this.frame = frame;
  }

  /** Runs a step that neither calls nor waits until it has no more outputs. */
  exhaust(step: Step, value: Value, frame: Frame): void {
    const floor = this.forks.length;
    this.jump(step, value, frame);
    this.run(floor, false);
  }

  awaitInput(): void {
    this.stop = "needs-input";
    this.interrupted = true;
  }

  spend(steps: number): void {
    for (let owed = Math.ceil(steps); owed > 0; ) {
      const paid = Math.min(owed, this.fuel + 1);
      owed -= paid;
      this.fuel -= paid;
      if (this.fuel < 0) this.refuel();
    }
  }

  refuel(): void {
    if (this.maxSteps === Number.POSITIVE_INFINITY) this.fuel = TANK;
    else {
      if (this.stepsLeft <= 0) throw new LimitError("steps", `the query passed its limit of ${this.maxSteps} steps`);
      this.fuel = this.granted = Math.min(TANK, this.stepsLeft) - 1;
      this.sinceCheckpoint = 0;
      this.stepsLeft -= TANK;
    }
    if (this.forks.length > MAX_FORKS) {
      throw new LimitError("depth", `the query passed the limit of ${MAX_FORKS} unfinished generators`);
    }
    this.host.checkpoint?.();
    if (this.host.isOutOfMemory?.())
      throw new LimitError("memory", "the query passed the limit of the JavaScript heap");
  }

  private run(floor: number, isOutermost: boolean): void {
    const { forks } = this;
    for (;;) {
      try {
        while (!isOutermost || (this.output === undefined && !this.interrupted)) {
          const { step, value } = this;
          if (step === undefined && forks.length <= floor) return;
          if (--this.fuel < 0) {
            this.refuel();
            if (isOutermost && this.entry.pausable) {
              this.stop = "paused";
              return;
            }
          }
          if (step === undefined) forks[forks.length - 1].resume(this);
          else {
            this.step = this.value = undefined;
            step(value as Value, this.frame);
          }
        }
        return;
      } catch (error) {
        if (!(error instanceof Raised && this.unwind(error.value, floor))) throw error;
      }
    }
  }

  /** Drops forks down to the `try` or `label` that takes the error. False if there is none above `floor`. */
  private unwind(error: Value, floor: number): boolean {
    const { forks } = this;
    while (forks.length > floor) {
      const fork = forks.pop();
      if (fork instanceof TryExit) forks.length = forks.lastIndexOf(fork.left);
      else if (fork instanceof TryFork) {
        this.jump(fork.step, error, fork.frame);
        return true;
      } else if (fork instanceof LabelFork && fork.stops(error)) return true;
    }
    return false;
  }
}

// An engine tells these from a bug's RangeError only in words.
const OUT_OF_STACK = /call stack|too much recursion/i;
const OUT_OF_ROOM = /invalid string length|out of memory|allocation (failed|size overflow)|maximum size exceeded/i;

/** The net under the stated limits: a JS engine's own complaint about its stack or its memory. */
export function asLimit(error: unknown): unknown {
  // Firefox has a class of its own for them.
  const { InternalError = RangeError } = globalThis as { InternalError?: ErrorConstructor };
  if (!(error instanceof RangeError || error instanceof InternalError)) return error;
  if (OUT_OF_STACK.test(error.message))
    return new LimitError("depth", "the query nests past the limit of the JavaScript stack");
  if (!OUT_OF_ROOM.test(error.message)) return error;
  return new LimitError("size", `a value is past a limit of the JavaScript runtime (${error.message})`);
}
