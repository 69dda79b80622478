// Generates the machine's steps for filters that fork, recurse or wait.
//
// Where a generator is simply run to its end, as inside most `[…]` and `reduce`, nothing can cut it short or pause
// it. Its steps are then `eager`: plain loops that call the next step, with no forks at all.

import { CommaFork, Fork, LabelFork, PullFork, TryExit, TryFork } from "../../run/forks.ts";
import type { Direct, Frame, Step } from "../../run/frame.ts";
import type { Collector } from "../../value/huge/collectors.ts";
import { Large } from "../../value/large.ts";
import { checkArrayLength } from "../../value/limits.ts";
import { unlocate } from "../../value/operations/located.ts";
import { release } from "../../value/ownership.ts";
import { Shape } from "../../value/shape.ts";
import { isTruthy, JqObject, type Value } from "../../value/value.ts";
import { type BindNode, childrenOf, type ForeachNode, type Node, type ReduceNode, type TryNode } from "../ir.ts";
import { borrow, own } from "../ownership.ts";
import { isDirect } from "../traits.ts";
import { expandUpdate } from "../updates.ts";
import { callStep, invokeStep } from "./calls.ts";
import { descentPaths } from "./descents.ts";
import { direct, operand, pipeline } from "./direct.ts";
import { descendStep, eachLoop, eachStep, pullStep, rangeStep } from "./loops.ts";
import type { Unit } from "./unit.ts";

const LABEL_SHAPE = new Shape(["__jq"], true);
/** Steps call each other, so a longer pipe goes back to the machine's loop now and then to unwind the JS stack. */
const LONG_PIPE = 64;
const backtrack: Step = () => {};

/** `break` raises this, as in jq, where `try` can catch it. */
export function newLabel({ machine }: Frame): Value {
  return new JqObject(LABEL_SHAPE, [machine.labels++]);
}

/** A filter that forks inside but has at most one output, as a closure. */
export function exhausted(node: Node, unit: Unit): Direct {
  const slot = unit.temporary();
  const keep: Step = (value, frame) => {
    frame.slots[slot] = value;
  };
  const eager = canBeEager(node);
  const step = forking(node, keep, unit, eager);
  return (input, frame) => {
    const results = frame.scratch<Value | undefined>();
    results[slot] = undefined;
    if (eager) step(input, frame);
    else frame.machine.exhaust(step, input, frame);
    const result = results[slot];
    results[slot] = null;
    return result;
  };
}

function canBeEager(node: Node): boolean {
  const fits = (part: Node): boolean => isDirect(part) || canBeEager(part);
  switch (node.op) {
    case "reduce":
    case "foreach":
      return childrenOf(node).every(fits) && fits(own(node.update));
    case "bind":
      return !node.guard && childrenOf(node).every(fits);
    case "pipe":
      return node.stages.length < LONG_PIPE && node.stages.every(fits);
    case "comma":
    case "each":
    case "descend":
    case "path":
    case "range":
    case "if":
    case "collect":
    case "alternative":
      return childrenOf(node).every(fits);
    default:
      return false;
  }
}

export function steps(node: Node, next: Step, unit: Unit, eager: boolean): Step {
  if (node.op === "identity") return next;
  return isDirect(node) ? directStep(direct(node, unit), next) : forking(node, next, unit, eager);
}

function directStep(filter: Direct, next: Step): Step {
  return (input, frame) => {
    const value = filter(input, frame);
    if (value !== undefined) next(value, frame);
  };
}

function forking(node: Node, next: Step, unit: Unit, eager: boolean): Step {
  switch (node.op) {
    case "pipe":
      return pipeSteps(node.stages, next, unit, eager);
    case "comma":
      return commaStep(
        node.branches.map((branch) => steps(branch, next, unit, eager)),
        eager,
      );
    case "each":
      return eager ? eachLoop(node.optional, next) : eachStep(node.optional, next);
    case "range":
      return rangeStep(node.from, node.to, next, unit, eager);
    case "if": {
      const condition = operand(node.condition, unit);
      const whenTrue = steps(node.whenTrue, next, unit, eager);
      const whenFalse = steps(node.whenFalse, next, unit, eager);
      // Each row of a huge input passes these two. In closures of their own, V8 sees one callee, and inlines it.
      const test = node.condition.op === "apply" || node.condition.op === "host" ? node.condition : undefined;
      if (test?.builtin === "is-huge" && test.args.length === 0)
        return (input, frame) => (input instanceof Large ? whenTrue(input, frame) : whenFalse(input, frame));
      if (test?.builtin === "is-handed-on")
        return (input, frame) => (frame.machine.host.isHandedOn?.() ? whenTrue(input, frame) : whenFalse(input, frame));
      return (input, frame) => (isTruthy(condition(input, frame)) ? whenTrue(input, frame) : whenFalse(input, frame));
    }
    case "bind":
      return bindStep(node, next, unit, eager);
    case "collect":
      return node.into
        ? collectorStep(node.body, node.into.create, next, unit, eager)
        : collectStep(node.body, next, unit, eager);
    case "path":
      return descentPaths(node.body, next, unit, eager) ?? steps(node.expansion, next, unit, eager);
    case "descend":
      return descendStep(node.located, next, eager);
    case "pull":
      return pullStep(node, next, unit);
    case "reduce":
    case "foreach":
      return foldStep(node, next, unit, eager);
    case "alternative":
      return alternativeStep(node.left, node.right, node.located === true, next, unit, eager);
    case "try":
      return tryStep(node, next, unit);
    case "first":
      return firstStep(node.body, next, unit);
    case "label": {
      const slot = unit.slotOf(node.variable);
      const body = steps(node.body, next, unit, false);
      return (input, frame) => {
        frame.slots[slot] = newLabel(frame);
        frame.machine.forks.push(new LabelFork(backtrack, frame.slots[slot], frame));
        body(input, frame);
      };
    }
    case "inputs":
      return (_, frame) => {
        frame.machine.forks.push(new PullFork(next, frame.machine.inputs, frame));
      };
    case "update":
      return steps(expandUpdate(node), next, unit, false);
    case "call":
      return callStep(node, next, unit);
    case "invoke":
      return invokeStep(unit.slotOf(node.variable), node.mode, next);
    default:
      throw new Error(`"${node.op}" has an operand that forks`);
  }
}

function viaMachine(step: Step): Step {
  return (input, frame) => frame.machine.jump(step, input, frame);
}

/** Neighbouring direct stages become one step. */
function pipeSteps(stages: readonly Node[], last: Step, unit: Unit, eager: boolean): Step {
  let next = last;
  for (let end = stages.length, joined = 1; end > 0; joined++) {
    if (joined % LONG_PIPE === 0) next = viaMachine(next);
    let start = end;
    while (start > 0 && isDirect(stages[start - 1])) start--;
    if (start === end) next = forking(stages[--start], next, unit, eager);
    else next = directStep(pipeline(stages.slice(start, end), unit), next);
    end = start;
  }
  return next;
}

/** Runs `main` for all its outputs, and `after` then. */
function andThen(main: Step, after: Step, eager: boolean): Step {
  if (eager) {
    return (input, frame) => {
      main(input, frame);
      after(input, frame);
    };
  }
  return (input, frame) => {
    frame.machine.forks.push(new Fork(after, input, frame));
    main(input, frame);
  };
}

function commaStep(branches: readonly Step[], eager: boolean): Step {
  if (eager) {
    return (input, frame) => {
      const { machine } = frame;
      for (const branch of branches) {
        if (--machine.fuel < 0) machine.refuel();
        branch(input, frame);
      }
    };
  }
  return (input, frame) => {
    frame.machine.forks.push(new CommaFork(branches, input, frame));
    branches[0](input, frame);
  };
}

function bindStep(node: BindNode, next: Step, unit: Unit, eager: boolean): Step {
  const slot = unit.slotOf(node.variable);
  const body = steps(node.body, next, unit, eager);
  if (isDirect(node.source)) {
    const source = direct(node.source, unit);
    return (input, frame) => {
      const value = source(input, frame);
      if (value === undefined) return;
      frame.slots[slot] = value;
      body(input, frame);
    };
  }
  const { guard } = node;
  const saved = unit.temporary();
  const height = guard ? unit.temporary() : 0;
  const bound: Step = (value, frame) => {
    const { slots } = frame;
    slots[slot] = value;
    if (guard && frame.machine.forks.length !== slots[height]) release(slots[saved]);
    body(slots[saved], frame);
  };
  const source = steps(node.source, bound, unit, eager);
  return (input, frame) => {
    frame.slots[saved] = input;
    if (guard) frame.slots[height] = frame.machine.forks.length;
    source(input, frame);
  };
}

function collectStep(body: Node, next: Step, unit: Unit, eager: boolean): Step {
  const slot = unit.temporary();
  const append: Step = (value, frame) => {
    checkArrayLength(frame.scratch<Value[]>()[slot].push(value));
  };
  const finish: Step = (_, frame) => {
    const items = frame.slots[slot];
    frame.slots[slot] = null;
    next(items, frame);
  };
  const fill = andThen(steps(body, append, unit, eager), finish, eager);
  return (input, frame) => {
    const known = input instanceof Large ? input.mapped?.(body) : undefined;
    frame.slots[slot] = known ?? [];
    if (known === undefined) fill(input, frame);
    else finish(input, frame);
  };
}

function collectorStep(body: Node, create: (input: Value) => Collector, next: Step, unit: Unit, eager: boolean): Step {
  const slot = unit.temporary();
  const add: Step = (value, frame) => frame.scratch<Collector>()[slot].add(value);
  const finish: Step = (_, frame) => {
    const collector = frame.scratch<Collector>()[slot];
    frame.slots[slot] = null;
    next(collector.finish(), frame);
  };
  const fill = andThen(steps(body, add, unit, eager), finish, eager);
  return (input, frame) => {
    frame.scratch<Collector>()[slot] = create(input);
    fill(input, frame);
  };
}

/** `reduce` and `foreach`. The state is null while the update runs, and stays so if that has no output. */
function foldStep(node: ReduceNode | ForeachNode, next: Step, unit: Unit, eager: boolean): Step {
  const state = unit.temporary();
  const saved = unit.temporary();
  const item = unit.slotOf(node.variable);
  const extract = node.op === "foreach" ? steps(borrow(node.extract), next, unit, eager) : undefined;
  const store: Step = (value, frame) => {
    frame.slots[state] = value;
    extract?.(value, frame);
  };
  const update = steps(own(node.update), store, unit, eager);
  const round: Step = (value, frame) => {
    const { slots } = frame;
    const old = slots[state];
    slots[item] = value;
    slots[state] = null;
    update(old, frame);
  };
  let loop = steps(node.source, round, unit, eager);
  if (node.op === "reduce") {
    const { owning } = node;
    const finish: Step = (_, frame) => {
      const result = frame.slots[state];
      frame.slots[state] = null;
      next(owning ? result : release(result), frame);
    };
    loop = andThen(loop, finish, eager);
  }
  const start: Step = (value, frame) => {
    const input = frame.slots[saved];
    frame.slots[state] = value;
    // In jq, the source of a `reduce` sees null for every initial value after the first.
    if (node.op === "reduce") frame.slots[saved] = null;
    loop(input, frame);
  };
  const init = steps(node.init, start, unit, eager);
  return (input, frame) => {
    frame.slots[saved] = input;
    init(input, frame);
  };
}

function alternativeStep(left: Node, right: Node, located: boolean, next: Step, unit: Unit, eager: boolean): Step {
  const otherwise = steps(right, next, unit, eager);
  if (isDirect(left)) {
    const choice = direct(left, unit);
    return (input, frame) => {
      const value = choice(input, frame);
      if (value !== undefined && isTruthy(located ? unlocate(value) : value)) next(value, frame);
      else otherwise(input, frame);
    };
  }
  const found = unit.temporary();
  const keep: Step = (value, frame) => {
    if (!isTruthy(located ? unlocate(value) : value)) return;
    frame.slots[found] = true;
    next(value, frame);
  };
  const fallBack: Step = (input, frame) => {
    if (frame.slots[found] === false) otherwise(input, frame);
  };
  const search = andThen(steps(left, keep, unit, eager), fallBack, eager);
  return (input, frame) => {
    frame.slots[found] = false;
    search(input, frame);
  };
}

function tryStep(node: TryNode, next: Step, unit: Unit): Step {
  const slot = unit.temporary();
  const leave: Step = (value, frame) => {
    const { forks } = frame.machine;
    const fork = frame.scratch<TryFork>()[slot];
    if (forks[forks.length - 1] === fork) forks.pop();
    else forks.push(new TryExit(fork));
    next(value, frame);
  };
  const handler = steps(node.handler, next, unit, false);
  const body = steps(node.body, node.sticky ? next : leave, unit, false);
  return (input, frame) => {
    const fork = new TryFork(handler, null, frame);
    frame.scratch<TryFork>()[slot] = fork;
    frame.machine.forks.push(fork);
    body(input, frame);
  };
}

function firstStep(bodyNode: Node, next: Step, unit: Unit): Step {
  const height = unit.temporary();
  const cut: Step = (value, frame) => {
    const { forks } = frame.machine;
    while (forks.length > frame.scratch<number>()[height]) forks.pop();
    next(value, frame);
  };
  const body = steps(bodyNode, cut, unit, false);
  return (input, frame) => {
    frame.slots[height] = frame.machine.forks.length;
    body(input, frame);
  };
}
