// Whether another thread could work a node out, and whether that would save anything.

import { Piece } from "../../value/print/piece.ts";
import { builtinOf, KIND_TESTS, reachable } from "../huge/facts.ts";
import type { Node } from "../ir.ts";
import { childrenOf } from "../ir.ts";

/** Makes a test of whether `test` holds for any node that can run when a given one does. */
export function anywhere(test: (node: Node) => boolean): (node: Node) => boolean {
  const known = new WeakMap<Node, boolean>();
  return function holds(node): boolean {
    let result = known.get(node);
    result ??= node.op === "call" ? [...reachable(node)].some(test) : test(node) || childrenOf(node).some(holds);
    known.set(node, result);
    return result;
  };
}

/** It reads on, has an effect, or deals in the first thread's own state. */
export const isTiedToRun = anywhere(
  (node) =>
    node.op === "inputs" ||
    node.op === "pull" ||
    ("hasEffects" in node && node.hasEffects === true) ||
    (node.op === "constant" && node.value instanceof Piece) ||
    builtinOf(node) === "deferral" ||
    builtinOf(node) === "is-handed-on",
);

const LOOPS: readonly Node["op"][] = ["range", "descend", "walk", "path", "update", "reduce", "foreach", "call"];
/** Undefined is for the compiler's own natives. */
const CHEAP_NATIVES: readonly unknown[] = [undefined, ...KIND_TESTS, "length/0", "has/1", "template", "pair"];

/** Lookups, comparisons and the like cost less than taking their outputs over would. */
export const isCostly = anywhere((node) => LOOPS.includes(node.op) || !CHEAP_NATIVES.includes(builtinOf(node)));
