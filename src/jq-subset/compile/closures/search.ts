// `first(f)`, and so `any`, `all`, `IN` and `isempty`, as plain loops that return at the first output, with no forks.

import type { Direct } from "../../run/frame.ts";
import { ArraySlice } from "../../value/array-slice.ts";
import { raiseIterate, tryChildren } from "../../value/operations/access.ts";
import type { Value } from "../../value/value.ts";
import { isTruthy, LazyContainer } from "../../value/value.ts";
import type { Node } from "../ir.ts";
import { childrenOf } from "../ir.ts";
import { isDirect } from "../traits.ts";
import { direct, operand } from "./direct.ts";
import type { Unit } from "./unit.ts";

/** Closures call each other for each stage of a pipe. */
const MAX_STAGES = 32;

export function canSearch(node: Node): boolean {
  if (isDirect(node)) return true;
  if (node.op === "each") return !node.pausable;
  if (node.op === "pipe" && node.stages.length > MAX_STAGES) return false;
  const hasRule = node.op === "pipe" || node.op === "comma" || node.op === "if" || (node.op === "bind" && !node.guard);
  return hasRule && childrenOf(node).every(canSearch);
}

/** The first output of `node | then`. */
export function search(node: Node, then: Direct | undefined, unit: Unit): Direct {
  if (isDirect(node)) {
    const filter = direct(node, unit);
    if (then === undefined) return filter;
    return (input, frame) => {
      const value = filter(input, frame);
      return value === undefined ? undefined : then(value, frame);
    };
  }
  switch (node.op) {
    case "pipe":
      return node.stages.reduceRight<Direct | undefined>((rest, stage) => search(stage, rest, unit), then) as Direct;
    case "comma":
      return firstOf(node.branches.map((branch) => search(branch, then, unit)));
    case "if": {
      const condition = operand(node.condition, unit);
      const [whenTrue, whenFalse] = [node.whenTrue, node.whenFalse].map((part) => search(part, then, unit));
      return (input, frame) => (isTruthy(condition(input, frame)) ? whenTrue(input, frame) : whenFalse(input, frame));
    }
    case "bind": {
      const slot = unit.slotOf(node.variable);
      const saved = unit.temporary();
      const body = search(node.body, then, unit);
      const bound: Direct = (value, frame) => {
        frame.slots[slot] = value;
        return body(frame.slots[saved], frame);
      };
      const source = search(node.source, bound, unit);
      return (input, frame) => {
        frame.slots[saved] = input;
        return source(input, frame);
      };
    }
    default:
      return firstChild(node.op === "each" && node.optional, then ?? ((child) => child));
  }
}

function firstOf(choices: readonly Direct[]): Direct {
  return (input, frame) => {
    let value: Value | undefined;
    for (let at = 0; at < choices.length && value === undefined; at++) {
      if (--frame.machine.fuel < 0) frame.machine.refuel();
      value = choices[at](input, frame);
    }
    return value;
  };
}

function firstChild(optional: boolean, then: Direct): Direct {
  return (input, frame) => {
    const { machine } = frame;
    const lazy = input instanceof LazyContainer ? input.iterate?.() : undefined;
    // A slice is not copied, as the loop may well be left after one round.
    const isSlice = input instanceof ArraySlice;
    const items = isSlice ? input.items : lazy ? [] : (tryChildren(input) ?? (optional ? [] : raiseIterate(input)));
    const start = isSlice ? input.start : 0;
    const end = isSlice ? start + input.length : items.length;
    for (let at = start; ; at++) {
      const child: Value | undefined = lazy !== undefined ? lazy.next().value : at < end ? items[at] : undefined;
      if (child === undefined) return undefined;
      if (--machine.fuel < 0) machine.refuel();
      const found = then(child, frame);
      if (found !== undefined) return found;
    }
  };
}
