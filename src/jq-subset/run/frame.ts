import type { Holder, Value } from "../value/value.ts";
import type { Machine } from "./machine.ts";

/** A filter with at most one output. Undefined is no output. */
export type Direct = (input: Value, frame: Frame) => Value | undefined;

/** A filter with exactly one output. */
export type Operand = (input: Value, frame: Frame) => Value;

/**
 * A filter joined to all that follows it. It passes an output on by calling the next step, as the last thing it does,
 * and leaves a fork on the machine for any further outputs. Returning is backtracking.
 */
export type Step = (input: Value, frame: Frame) => void;

/**
 * The variables of one call. A slot can be overwritten in place: its binding runs again only after backtracking to a
 * fork older than the binding, which ends everything that could read the old value.
 */
export class Frame implements Holder {
  readonly machine: Machine;
  /** Values, except for the few slots in which a step keeps a closure, a fork or a count for itself. */
  readonly slots: Value[];
  /** Takes the call's outputs, in the caller's frame. */
  readonly returnTo: Step;
  readonly caller: Frame;
  readonly depth: number;

  constructor(machine: Machine, slots: Value[], returnTo: Step, caller: Frame | undefined) {
    this.machine = machine;
    this.slots = slots;
    this.returnTo = returnTo;
    this.caller = caller ?? this;
    this.depth = caller === undefined ? 0 : caller.depth + 1;
  }

  holds(): readonly unknown[] {
    return [...this.slots, this.caller];
  }

  /** The slots, for a step that keeps something other than a value in one. */
  scratch<T>(): T[] {
    return this.slots as T[];
  }
}

/** How a routine treats its input: with its path (value/operations/located.ts), or as in compile/ownership.ts. */
export type Mode = "plain" | "located" | "owning" | "borrowing";

/** A routine's steps, and the size of its frames. */
export interface Code {
  readonly step: Step;
  readonly size: number;
}

/** A filter that was passed to a function, with the variables that it captured. */
export class Closure implements Holder {
  readonly code: (mode: Mode) => Code;
  readonly captured: Value[];

  constructor(code: (mode: Mode) => Code, captured: Value[]) {
    this.code = code;
    this.captured = captured;
  }

  holds(): readonly unknown[] {
    return this.captured;
  }
}
