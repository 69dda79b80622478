import { JqObject, kindOf } from "../value/value.ts";
import { childrenOf, type Node } from "./ir.ts";

/** How many outputs a node has, errors aside. A larger number allows more. */
export const ONE = 0;
export const AT_MOST_ONE = 1;
export const ANY_NUMBER = 2;

export interface Traits {
  readonly outputs: number;
  /** It recurses or waits, so only the machine's own loop can run it. */
  readonly open: boolean;
  readonly readsInput: boolean;
  /** It updates a value, or may. */
  readonly updates: boolean;
}

const known = new WeakMap<Node, Traits>();

export function traitsOf(node: Node): Traits {
  let traits = known.get(node);
  if (traits === undefined) {
    const parts = childrenOf(node).map(traitsOf);
    traits = {
      outputs: outputsOf(node, parts),
      open: isOpen(node) || parts.some((part) => part.open),
      readsInput: readsInput(node, parts),
      updates: isUpdate(node) || parts.some((part) => part.updates),
    };
    known.set(node, traits);
  }
  return traits;
}

/** Whether the node compiles to a plain function from input to output. */
export function isDirect(node: Node): boolean {
  const { outputs, open } = traitsOf(node);
  return outputs !== ANY_NUMBER && !open;
}

export function isOperand(node: Node): boolean {
  const { outputs, open } = traitsOf(node);
  return outputs === ONE && !open;
}

function outputsOf(node: Node, parts: Traits[]): number {
  const most = parts.reduce((outputs, part) => Math.max(outputs, part.outputs), ONE);
  switch (node.op) {
    case "comma":
    case "each":
    case "range":
    case "foreach":
    case "call":
    case "invoke":
    case "inputs":
    case "descend":
      return ANY_NUMBER;
    case "pull":
      return node.gives === "input" ? ONE : ANY_NUMBER;
    case "collect":
    case "update":
      return ONE;
    case "reduce":
      return parts[0].outputs;
    case "empty":
    case "break":
      return AT_MOST_ONE;
    case "first":
      return Math.min(most, AT_MOST_ONE);
    case "label":
      return Math.max(most, AT_MOST_ONE);
    case "index":
    case "apply":
      return node.optional ? AT_MOST_ONE : ONE;
    case "alternative":
      return parts[0].outputs === ANY_NUMBER ? ANY_NUMBER : parts[1].outputs;
    case "try":
      return node.sticky ? ANY_NUMBER : most;
    default:
      return most;
  }
}

function isOpen(node: Node): boolean {
  if (node.op === "each" || node.op === "range" || node.op === "descend") return node.pausable;
  return node.op === "call" || node.op === "invoke" || node.op === "inputs" || node.op === "pull";
}

/** A slice with constant bounds, such as `.[:-1]`. */
export function isSlice(node: Node): boolean {
  return node.op === "index" && !node.optional && node.key.op === "constant" && node.key.value instanceof JqObject;
}

function isUpdate(node: Node): boolean {
  if (node.op === "apply") return node.role === "setpath" || node.role === "delpaths";
  if (node.op === "binary" && (node.operator === "+" || node.operator === "*")) {
    const isScalar =
      node.right.op === "constant" && kindOf(node.right.value) !== "array" && kindOf(node.right.value) !== "object";
    return !isScalar && traitsOf(node.left).readsInput;
  }
  return node.op === "update" || isSlice(node);
}

function readsInput(node: Node, parts: Traits[]): boolean {
  switch (node.op) {
    case "identity":
    case "index":
    case "each":
    case "descend":
    case "pull":
    case "update":
    case "change":
    case "walk":
    case "call":
    case "invoke":
      return true;
    case "apply":
    case "host":
      return !node.ignoresInput || parts.some((part) => part.readsInput);
    case "pipe":
    case "try":
      return parts[0].readsInput;
    case "reduce":
    case "foreach":
      return parts[0].readsInput || parts[1].readsInput;
    default:
      return parts.some((part) => part.readsInput);
  }
}
