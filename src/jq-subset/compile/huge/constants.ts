// Puts a run's variables into its query, so that `.[$key]` and `getpath($path)` are as plain as `.key`.
import type { Host } from "../../run/host.ts";
import { Machine } from "../../run/machine.ts";
import { MAX_HUGE_DEPTH } from "../../value/huge/container.ts";
import { LimitError } from "../../value/limits.ts";
import { Raised } from "../../value/operations/raise.ts";
import type { Value } from "../../value/value.ts";
import { asArray, asString, kindOf } from "../../value/value.ts";
import { constant, pipeAll } from "../build.ts";
import { entryOf } from "../closures/entry.ts";
import type { Node, Variable } from "../ir.ts";
import { isOperand, traitsOf } from "../traits.ts";
import { builtinOf, freeVariables, isPure, reachable } from "./facts.ts";
import { withParts } from "./nodes.ts";

/** A key that takes longer to work out is left to the run. */
const FOLDING_LIMITS = { steps: 10_000, size: 10_000 };

function evaluated(node: Node, host: Host): Value | undefined {
  if (node.op === "constant") return node.value;
  const isClosed = isOperand(node) && !traitsOf(node).readsInput && freeVariables(node).size === 0 && isPure(node);
  if (!isClosed || [...reachable(node)].some((part) => builtinOf(part) === "now/0")) return undefined;
  const machine = new Machine(entryOf(node, [], false), [], host, FOLDING_LIMITS);
  try {
    machine.start(null);
    return machine.next();
  } catch (error) {
    if (error instanceof Raised || error instanceof LimitError) return undefined;
    throw error;
  }
}

function asConstant(value: Value): Node {
  return constant(asString(value) ?? value);
}

export function withConstants(root: Node, given: ReadonlyMap<Variable, Value>, host: Host): Node {
  const known = new Map(given);

  function fold(node: Node): Node {
    if (node.op === "variable") {
      const value = known.get(node.variable);
      return value === undefined ? node : asConstant(value);
    }
    if (node.op === "bind" && !node.destructures) {
      const source = fold(node.source);
      const value = evaluated(source, host);
      if (value !== undefined) known.set(node.variable, value);
      const body = fold(node.body);
      // A routine that captures the variable still reads it.
      return value !== undefined && !freeVariables(body).has(node.variable) ? body : { ...node, source, body };
    }
    const folded = withParts(node, fold);
    if (folded.op !== "apply" || folded.role !== "getpath") return folded;
    const keys = asArray(evaluated(folded.args[0], host) ?? null);
    const isPlain =
      keys !== undefined &&
      keys.length <= MAX_HUGE_DEPTH &&
      keys.every((key) => kindOf(key) === "string" || kindOf(key) === "number");
    return isPlain ? pipeAll(keys.map((key) => ({ op: "index", key: asConstant(key), optional: false }))) : folded;
  }
  return fold(root);
}
