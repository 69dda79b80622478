import type { Keeps, Node } from "../ir.ts";
import { reachable } from "./facts.ts";
import { IS_OBJECT } from "./nodes.ts";

/** What a query builds up from many rows or inputs: arrays, by what they keep, and the states of folds. */
export type Gathering = Keeps | "state";

export function gatheringsOf(root: Node): Set<Gathering> {
  const takesMany = (node: Node): boolean =>
    [...reachable(node)].some((part) => part.op === "inputs" || (part.op === "pull" && part.pass !== undefined));
  const found = new Set<Gathering>();
  // What a builtin for arrays does with an object only leads up to its error.
  const failing = new Set(
    [...reachable(root)].flatMap((node) =>
      node.op === "if" && node.condition === IS_OBJECT ? [...reachable(node.whenTrue)] : [],
    ),
  );
  for (const node of reachable(root)) {
    if (failing.has(node)) continue;
    if (node.op === "collect" && takesMany(node.body)) found.add(node.into?.keeps ?? "each");
    if ((node.op === "reduce" || node.op === "foreach") && takesMany(node.source)) found.add("state");
  }
  return found;
}
