// The places that the machine can backtrack to. A fork takes itself off the stack before its last output, so that a
// loop written as tail recursion runs in flat memory.

import type { Pull } from "../value/huge/pulls.ts";
import { equals } from "../value/operations/compare.ts";
import type { Holder, Value } from "../value/value.ts";
import { JqObject, LazyContainer } from "../value/value.ts";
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

export class DescendFork extends Fork {
  private readonly childrenOf: (value: Value) => Value[] | Iterator<Value> | undefined;
  /** The children of each container on the way down, and how many of each have been given. */
  private readonly levels: (Value[] | Iterator<Value>)[] = [];
  private readonly given: number[] = [];
  private last: Value;

  constructor(step: Step, root: Value, frame: Frame, childrenOf: DescendFork["childrenOf"]) {
    super(step, null, frame);
    this.childrenOf = childrenOf;
    this.last = root;
  }

  override holds(): readonly unknown[] {
    return [this.frame, this.last, ...this.levels];
  }

  /** The value after the last one, in the order of `..`. */
  advance(): Value | undefined {
    const { levels, given } = this;
    const children = this.childrenOf(this.last);
    if (children !== undefined) {
      levels.push(children);
      given.push(0);
    }
    for (let top = levels.length - 1; top >= 0; top--) {
      const level = levels[top];
      const value: Value | undefined = Array.isArray(level) ? level[given[top]++] : level.next().value;
      if (value !== undefined) {
        this.last = value;
        return value;
      }
      levels.pop();
      given.pop();
    }
    return undefined;
  }

  override resume(machine: Machine): void {
    const value = this.advance();
    if (value === undefined) machine.forks.pop();
    else this.step(value, this.frame);
  }
}

/** As DescendFork, but it knows the path of the last value. */
export class PathsFork extends Fork {
  private readonly visit: (fork: PathsFork, value: Value, frame: Frame) => void;
  /** For each container on the way down: its children, its keys if it has any, and how many have been given. */
  private readonly levels: (readonly Value[])[] = [];
  private readonly keys: (readonly string[] | undefined)[] = [];
  private readonly given: number[] = [];
  private depth = 0;
  private last: Value;

  constructor(visit: PathsFork["visit"], root: Value, frame: Frame) {
    super(() => {}, null, frame);
    this.visit = visit;
    this.last = root;
  }

  override holds(): readonly unknown[] {
    return [this.frame, this.last, ...this.levels.slice(0, this.depth)];
  }

  advance(): Value | undefined {
    const { levels, given, last } = this;
    if (typeof last === "object") {
      const level = last instanceof LazyContainer ? last.force() : last;
      const isObject = level instanceof JqObject;
      if (isObject || Array.isArray(level)) {
        levels[this.depth] = isObject ? level.values : level;
        this.keys[this.depth] = isObject ? level.keys : undefined;
        given[this.depth++] = 0;
      }
    }
    for (; this.depth > 0; this.depth--) {
      const top = this.depth - 1;
      if (given[top] === levels[top].length) continue;
      this.last = levels[top][given[top]++];
      return this.last;
    }
    return undefined;
  }

  path(): Value[] {
    const path: Value[] = new Array(this.depth);
    for (let at = 0; at < path.length; at++) path[at] = this.keys[at]?.[this.given[at] - 1] ?? this.given[at] - 1;
    return path;
  }

  override resume(machine: Machine): void {
    const value = this.advance();
    if (value === undefined) machine.forks.pop();
    else this.visit(this, value, this.frame);
  }
}

/** Takes values from something that can run dry for a while. The machine then stops until there is more input. */
export class PullFork extends Fork {
  private readonly pull: Pull;

  constructor(step: Step, pull: Pull, frame: Frame) {
    super(step, null, frame);
    this.pull = pull;
  }

  override resume(machine: Machine): void {
    const value = this.pull.next();
    if (value !== undefined) this.step(value, this.frame);
    else if (this.pull.ended) machine.forks.pop();
    else machine.awaitInput();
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
