// Decides where an update may change its input in place (see value/ownership.ts).
//
// The state of a `reduce` or `foreach` may be owned. A filter can get at it in three ways:
//   own     it takes the input over, as nothing will read it again; its output may be owned
//   borrow  it only reads the input, and releases whichever parts it lets out
//   peek    it only reads the input, and its output is used up at once
// Whatever has no rule here releases its whole input first, which is always right and costs one more copy.

import type { Mode } from "../run/frame.ts";
import { indexOwning } from "../value/operations/access.ts";
import { multiply } from "../value/operations/arithmetic.ts";
import { deletePaths, setPath, toPath } from "../value/operations/update.ts";
import { release } from "../value/ownership.ts";
import type { Value } from "../value/value.ts";
import { apply, comma, pipe, pipeAll } from "./build.ts";
import type { Argument, Node } from "./ir.ts";
import { childrenOf } from "./ir.ts";
import { ANY_NUMBER, isSlice, traitsOf } from "./traits.ts";

const multiplyOwning = (a: Value, b: Value): Value => multiply(a, b, true);

export const RELEASE = apply(release);

/** Whether an output of `peek(node)` may be a part of its input that has not been released. */
function lends(node: Node): boolean {
  switch (node.op) {
    case "identity":
    case "index":
    case "each":
    case "descend":
      return true;
    case "pipe":
      return node.stages.every(lends);
    case "comma":
    case "alternative":
      return childrenOf(node).some(lends);
    case "if":
      return lends(node.whenTrue) || lends(node.whenFalse);
    case "bind":
    case "first":
    case "label":
    case "try":
      return lends(node.body);
    default:
      return node.op === "apply" && node.role === "getpath";
  }
}

export function borrow(node: Node): Node {
  return lends(node) ? pipe(peek(node), RELEASE) : peek(node);
}

function peek(node: Node): Node {
  if (!traitsOf(node).readsInput) return node;
  switch (node.op) {
    case "identity":
    case "index":
    case "each":
    case "descend":
      return node;
    case "pipe": {
      const last = node.stages.findIndex((stage) => !lends(stage));
      return pipeAll(node.stages.map((stage, at) => (last < 0 || at <= last ? peek(stage) : stage)));
    }
    case "comma":
      return comma(node.branches.map(peek));
    case "binary": {
      const operand = "+*-".includes(node.operator) ? borrow : peek;
      return { ...node, left: operand(node.left), right: operand(node.right) };
    }
    case "apply":
      if (node.role === "inspect" || node.role === "getpath") return { ...node, args: node.args.map(peek) };
      return node.ignoresInput ? { ...node, args: node.args.map(borrow) } : pipe(RELEASE, node);
    case "object":
      return { ...node, parts: node.parts.map(borrow) };
    case "range":
      return { ...node, from: peek(node.from), to: peek(node.to) };
    case "collect":
      return { ...node, body: borrow(node.body) };
    case "first":
    case "label":
    case "try":
      return { ...node, body: peek(node.body) };
    case "if":
      return {
        op: "if",
        condition: peek(node.condition),
        whenTrue: peek(node.whenTrue),
        whenFalse: peek(node.whenFalse),
      };
    case "alternative":
      return { ...node, left: peek(node.left), right: peek(node.right) };
    case "bind":
      return { ...node, source: borrow(node.source), body: peek(node.body) };
    case "reduce":
    case "foreach":
      return { ...node, init: borrow(node.init), source: borrow(node.source) };
    case "call":
    case "invoke":
      return inMode(node, "borrowing");
    default:
      return pipe(RELEASE, node);
  }
}

function inMode(node: Node & { op: "call" | "invoke" }, mode: Mode): Node {
  if (node.mode !== "plain") return pipe(RELEASE, node);
  return node.op === "call" ? { ...node, args: node.args.map(borrowArgument), mode } : { ...node, mode };
}

const owned = new WeakMap<Node, Node>();

export function own(node: Node): Node {
  let result = owned.get(node);
  if (result === undefined) {
    result = traitsOf(node).readsInput ? takeOver(node) : node;
    owned.set(node, result);
  }
  return result;
}

/** Marks a node that was built to take its input over, so that `own` leaves it as it is. */
export function alreadyOwning(node: Node): Node {
  owned.set(node, node);
  return node;
}

function takeOver(node: Node): Node {
  switch (node.op) {
    case "identity":
    case "each":
      return node;
    case "index":
      return isSlice(node) ? apply(indexOwning, [node.key]) : node;
    case "pipe":
      return pipeAll(node.stages.map(own));
    case "comma":
      return comma(node.branches.map((part, at) => (at < node.branches.length - 1 ? borrow(part) : own(part))));
    case "if":
      return {
        op: "if",
        condition: peek(node.condition),
        whenTrue: own(node.whenTrue),
        whenFalse: own(node.whenFalse),
      };
    case "alternative":
      return node.located ? pipe(RELEASE, node) : { ...node, left: borrow(node.left), right: own(node.right) };
    case "bind":
      return {
        ...node,
        source: borrow(node.source),
        body: own(node.body),
        guard: traitsOf(node.source).outputs === ANY_NUMBER,
      };
    case "first":
    case "label":
    case "try":
      return { ...node, body: own(node.body) };
    case "binary":
      if (node.operator === "*" && node.left.op === "identity") return apply(multiplyOwning, [borrow(node.right)]);
      if (node.operator !== "+") return borrow(node);
      return { op: "binary", operator: "+owning", left: own(node.left), right: borrow(node.right) };
    case "reduce":
      if (traitsOf(node.source).readsInput) return pipe(RELEASE, { ...node, owning: true });
      return { ...node, init: own(node.init), owning: true };
    case "update":
      return { ...node, owning: true };
    case "call":
    case "invoke":
      return inMode(node, "owning");
    case "apply": {
      const args = node.args.map(borrow);
      if (node.role === "setpath") return apply((root, path, value) => setPath(root, toPath(path), value, true), args);
      if (node.role === "delpaths") return apply((root, list) => deletePaths(root, list, true), args);
      return borrow(node);
    }
    default:
      return borrow(node);
  }
}

function borrowArgument(arg: Argument): Argument {
  return arg.kind === "value" ? { kind: "value", node: borrow(arg.node) } : arg;
}
