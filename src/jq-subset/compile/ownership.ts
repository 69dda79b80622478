// Decides where an update may change its input in place (see value/ownership.ts).
//
// The state of a `reduce` or `foreach` may be owned. A filter can get at it in three ways:
//   own     it takes the input over, as nothing will read it again; its output may be owned
//   borrow  it only reads the input, and releases whichever parts it lets out
//   peek    it only reads the input, and its output is used up at once
// Whatever has no rule here releases its whole input first, which is always right and costs one more copy.
import { indexOwning } from "../value/operations/access.ts";
import { multiply } from "../value/operations/arithmetic.ts";
import { deletePaths, setPath, toPath } from "../value/operations/update.ts";
import { release } from "../value/ownership.ts";
import type { Value } from "../value/value.ts";
import { apply, comma, pipe, pipeAll } from "./build.ts";
import type { Argument, Node } from "./ir.ts";
import { ANY_NUMBER, isSlice, traitsOf } from "./traits.ts";

const multiplyOwning = (a: Value, b: Value): Value => multiply(a, b, true);

export const RELEASE = apply(release);

/** Whether the node's outputs are parts of its input, and it keeps no other reference to any. */
function isLookup(node: Node): boolean {
  switch (node.op) {
    case "identity":
    case "index":
    case "each":
      return true;
    case "pipe":
      return node.stages.every(isLookup);
    case "bind":
      return !traitsOf(node.source).readsInput && isLookup(node.body);
    case "apply":
      return node.role === "getpath" && !traitsOf(node.args[0]).readsInput;
    default:
      return false;
  }
}

function peek(node: Node): Node {
  return isLookup(node) ? node : borrow(node);
}

export function borrow(node: Node): Node {
  if (!traitsOf(node).readsInput) return node;
  if (isLookup(node)) return pipe(node, RELEASE);
  switch (node.op) {
    case "pipe": {
      const reader = node.stages.findIndex((stage) => !isLookup(stage));
      return pipeAll(node.stages.with(reader, borrow(node.stages[reader])));
    }
    case "comma":
      return comma(node.branches.map(borrow));
    case "binary": {
      const operand = "+*-".includes(node.operator) ? borrow : peek;
      return { ...node, left: operand(node.left), right: operand(node.right) };
    }
    case "apply":
      if (node.role === "inspect") return { ...node, args: node.args.map(peek) };
      return node.ignoresInput ? { ...node, args: node.args.map(borrow) } : pipe(RELEASE, node);
    case "object":
      return { ...node, parts: node.parts.map(borrow) };
    case "range":
      return { ...node, from: peek(node.from), to: peek(node.to) };
    case "collect":
    case "first":
    case "label":
    case "try":
      return { ...node, body: borrow(node.body) };
    case "if":
      return {
        op: "if",
        condition: peek(node.condition),
        whenTrue: borrow(node.whenTrue),
        whenFalse: borrow(node.whenFalse),
      };
    case "alternative":
      return { ...node, left: borrow(node.left), right: borrow(node.right) };
    case "bind":
      return { ...node, source: borrow(node.source), body: borrow(node.body) };
    default:
      return pipe(RELEASE, node);
  }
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
      return node.mode === "plain"
        ? { ...node, args: node.args.map(borrowArgument), mode: "owning" }
        : pipe(RELEASE, node);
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
