// The steps of the generators that loop over something. For `eager`, see steps.ts.

import { DescendFork, EachFork, IteratorFork, PullFork, RangeFork } from "../../run/forks.ts";
import type { Step } from "../../run/frame.ts";
import { ArraySlice } from "../../value/array-slice.ts";
import { raiseIterate, tryChildren } from "../../value/operations/access.ts";
import { locatedChildren } from "../../value/operations/located.ts";
import { raise } from "../../value/operations/raise.ts";
import type { Value } from "../../value/value.ts";
import { asNumber, LazyContainer } from "../../value/value.ts";
import type { Node, PullNode } from "../ir.ts";
import { operand } from "./direct.ts";
import type { Unit } from "./unit.ts";

export function eachStep(optional: boolean, next: Step): Step {
  return (input, frame) => {
    if (input instanceof LazyContainer && input.iterate !== undefined) {
      frame.machine.forks.push(new IteratorFork(next, input.iterate(), frame));
      return;
    }
    // A slice is not copied, as the loop may well be left after one round.
    const isSlice = input instanceof ArraySlice;
    const items = isSlice ? input.items : (tryChildren(input) ?? (optional ? [] : raiseIterate(input)));
    const start = isSlice ? input.start : 0;
    const end = isSlice ? start + input.length : items.length;
    if (end > start + 1) frame.machine.forks.push(new EachFork(next, items, start + 1, end, frame));
    if (end > start) next(items[start], frame);
  };
}

export function eachLoop(optional: boolean, next: Step): Step {
  const iterating = eachStep(optional, next);
  return (input, frame) => {
    const { machine } = frame;
    if (input instanceof LazyContainer && input.iterate !== undefined) {
      machine.exhaust(iterating, input, frame);
      return;
    }
    const items = tryChildren(input) ?? (optional ? [] : raiseIterate(input));
    for (let at = 0; at < items.length; at++) {
      if (--machine.fuel < 0) machine.refuel();
      next(items[at], frame);
    }
  };
}

/** The comparisons are written so that NaN never ends a range, as in jq. */
export function rangeStep(fromNode: Node, toNode: Node, next: Step, unit: Unit, eager: boolean): Step {
  const from = operand(fromNode, unit);
  const to = operand(toNode, unit);
  return (input, frame) => {
    const first = from(input, frame);
    const start = asNumber(first);
    const end = asNumber(to(input, frame));
    if (start === undefined || end === undefined) raise("Range bounds must be numeric");
    if (start >= end) return;
    const { machine } = frame;
    if (!eager && !(start + 1 >= end)) machine.forks.push(new RangeFork(next, start + 1, end, frame));
    next(first, frame);
    for (let number = start + 1; eager && !(number >= end); number++) {
      if (--machine.fuel < 0) machine.refuel();
      next(number, frame);
    }
  };
}

/** The stack is the fork's own, so a value of any depth takes one fork, and an eager loop none. */
export function descendStep(isLocated: boolean, next: Step, eager: boolean): Step {
  const childrenOf = isLocated ? (located: Value) => locatedChildren(located, true) : childrenToVisit;
  return (input, frame) => {
    const { machine } = frame;
    const fork = new DescendFork(next, input, frame, childrenOf);
    if (!eager) machine.forks.push(fork);
    next(input, frame);
    for (let value = eager ? fork.advance() : undefined; value !== undefined; value = fork.advance()) {
      if (--machine.fuel < 0) machine.refuel();
      next(value, frame);
    }
  };
}

function childrenToVisit(value: Value): Value[] | Iterator<Value> | undefined {
  return value instanceof LazyContainer && value.iterate !== undefined ? value.iterate() : tryChildren(value);
}

export function pullStep({ start, argument, keyVariable }: PullNode, next: Step, unit: Unit): Step {
  const given = operand(argument, unit);
  const keySlot = keyVariable && unit.slotOf(keyVariable);
  return (input, frame) => {
    const { forks } = frame.machine;
    const height = forks.length;
    const pull = start(input, given(input, frame), () => forks[height] === fork);
    const withKey: Step = (value) => {
      frame.slots[keySlot ?? 0] = pull.key ?? null;
      next(value, frame);
    };
    const fork = new PullFork(keySlot === undefined ? next : withKey, pull, frame);
    forks.push(fork);
  };
}
