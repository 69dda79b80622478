// The places that the machine can backtrack to. A fork takes itself off the stack before its last output, so that a
// loop written as tail recursion runs in flat memory.

import { equals } from "../value/operations/compare.ts";
import type { Holder, Value } from "../value/value.ts";
import type { Frame, Step } from "./frame.ts";
import type { Machine } from "./machine.ts";

export class Fork implements Holder {
  readonly step: Step;
  readonly value: Value;
  readonly frame: Frame;

  constructor(step: Step, value: Value, frame: Frame) {
    this.step = step;
    this.value = value;
    this.frame = frame;
  }

  holds(): readonly unknown[] {
    return Object.values(this);
  }

  /** Called while the fork is on top of the stack. */
  resume(machine: Machine): void {
    machine.forks.pop();
    this.step(this.value, this.frame);
  }
}

export class CommaFork extends Fork {
  private readonly branches: readonly Step[];
  private next = 1;

  constructor(branches: readonly Step[], value: Value, frame: Frame) {
    super(branches[0], value, frame);
    this.branches = branches;
  }

  override resume(machine: Machine): void {
    const branch = this.branches[this.next++];
    if (this.next === this.branches.length) machine.forks.pop();
    branch(this.value, this.frame);
  }
}

export class EachFork extends Fork {
  private readonly items: Value[];
  private next: number;
  private readonly end: number;

  constructor(step: Step, items: Value[], next: number, end: number, frame: Frame) {
    super(step, null, frame);
    this.items = items;
    this.next = next;
    this.end = end;
  }

  override resume(machine: Machine): void {
    const item = this.items[this.next++];
    if (this.next === this.end) machine.forks.pop();
    this.step(item, this.frame);
  }
}

export class IteratorFork extends Fork {
  private readonly iterator: Iterator<Value>;

  constructor(step: Step, iterator: Iterator<Value>, frame: Frame) {
    super(step, null, frame);
    this.iterator = iterator;
  }

  override resume(machine: Machine): void {
    const result = this.iterator.next();
    if (result.done) machine.forks.pop();
    else this.step(result.value, this.frame);
  }
}

export class RangeFork extends Fork {
  private next: number;
  private readonly end: number;

  constructor(step: Step, next: number, end: number, frame: Frame) {
    super(step, null, frame);
    this.next = next;
    this.end = end;
  }

  override resume(machine: Machine): void {
    const number = this.next++;
    if (this.next >= this.end) machine.forks.pop();
    this.step(number, this.frame);
  }
}

export class InputsFork extends Fork {
  override resume(machine: Machine): void {
    const input = machine.readInput();
    if (input !== undefined) this.step(input, this.frame);
  }
}

/** A fork that only marks a place for errors. */
class Marker extends Fork {
  override resume(machine: Machine): void {
    machine.forks.pop();
  }
}

/** `step` is the handler. It catches errors raised above it, except above its TryExit. */
export class TryFork extends Marker {}

export class TryExit extends Marker {
  readonly left: TryFork;

  constructor(left: TryFork) {
    super(left.step, null, left.frame);
    this.left = left;
  }
}

/** `value` is the error that its `break` raises. */
export class LabelFork extends Marker {
  stops(error: Value): boolean {
    return equals(error, this.value);
  }
}
