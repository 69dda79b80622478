// `walk(f)` and `path(.. | select(f))`, which visit every value, without the machinery that any other shape needs.

import { PathsFork } from "../../run/forks.ts";
import type { Direct, Frame, Step } from "../../run/frame.ts";
import { tryChildren } from "../../value/operations/access.ts";
import { withChildren } from "../../value/operations/update.ts";
import type { JqObject, Value } from "../../value/value.ts";
import { LazyContainer } from "../../value/value.ts";
import { pipeAll, stagesOf } from "../build.ts";
import type { Node } from "../ir.ts";
import { isDirect } from "../traits.ts";
import { direct } from "./direct.ts";
import type { Unit } from "./unit.ts";

/** A container whose children are being walked. */
interface Level {
  readonly original: Value;
  readonly level: Value[] | JqObject;
  readonly children: readonly Value[];
  /** Set once a child has changed. Undefined in it stands for a child that gave no output. */
  results: (Value | undefined)[] | undefined;
  next: number;
  readonly outer: Level | undefined;
}

function levelOf(value: Value, outer: Level | undefined): Level | undefined {
  const level = value instanceof LazyContainer ? value.force() : value;
  const children = tryChildren(level);
  // Only a container has children.
  return children && { original: value, level: level as Level["level"], children, results: undefined, next: 0, outer };
}

/** A container of which nothing has changed stays as it was, and so may stay bytes. */
export function walk(root: Value, change: Direct, frame: Frame): Value | undefined {
  const { machine } = frame;
  let top = levelOf(root, undefined);
  if (top === undefined) return change(root, frame);
  for (;;) {
    if (--machine.fuel < 0) machine.refuel();
    let result: Value | undefined;
    if (top.next < top.children.length) {
      const child: Value = top.children[top.next];
      const inner: Level | undefined = typeof child === "object" ? levelOf(child, top) : undefined;
      if (inner !== undefined) {
        top = inner;
        continue;
      }
      result = change(child, frame);
    } else {
      result = change(top.results === undefined ? top.original : withChildren(top.level, top.results), frame);
      if (top.outer === undefined) return result;
      top = top.outer;
    }
    if (!Object.is(result, top.children[top.next])) {
      top.results ??= top.children.slice();
      top.results[top.next] = result;
    }
    top.next++;
  }
}

/** Whether the node's one output, if it has one, is its very input. */
function isFilter(node: Node): boolean {
  if (node.op === "identity" || node.op === "empty") return true;
  if (node.op === "if") return isFilter(node.whenTrue) && isFilter(node.whenFalse);
  if (node.op === "bind") return !node.destructures && isFilter(node.body);
  return node.op === "pipe" && node.stages.every(isFilter);
}

/** The step for `path(body)`, if the body is `..` or `.[]? | ..`, followed by nothing but a test. */
export function descentPaths(body: Node, next: Step, unit: Unit, eager: boolean): Step | undefined {
  const stages = stagesOf(body);
  const skipsRoot = stages[0]?.op === "each" && stages[0].optional;
  const [descent, ...rest] = stages.slice(skipsRoot ? 1 : 0);
  const filter = pipeAll(rest);
  if (descent?.op !== "descend" || !isFilter(filter) || !isDirect(filter)) return undefined;
  const test = direct(filter, unit);
  const visit = (fork: PathsFork, value: Value, frame: Frame): void => {
    if (test(value, frame) !== undefined) next(fork.path(), frame);
  };
  return (input, frame) => {
    const { machine } = frame;
    const fork = new PathsFork(visit, input, frame);
    if (!eager) machine.forks.push(fork);
    if (!skipsRoot) visit(fork, input, frame);
    for (let value = eager ? fork.advance() : undefined; value !== undefined; value = fork.advance()) {
      if (--machine.fuel < 0) machine.refuel();
      visit(fork, value, frame);
    }
  };
}
