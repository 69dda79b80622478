// What can be told of a node by looking at it.

import { tryIndex } from "../../value/operations/access.ts";
import { equals } from "../../value/operations/compare.ts";
import type { Value } from "../../value/value.ts";
import { isTruthy, JqObject, kindOf } from "../../value/value.ts";
import { capturesOf } from "../closures/captures.ts";
import type { Node, Routine, Variable } from "../ir.ts";
import { childrenOf } from "../ir.ts";

const NO_VARIABLES: ReadonlySet<Variable> = new Set();
const free = new WeakMap<Node, ReadonlySet<Variable>>();

export function routinesOf(node: Node): Routine[] {
  if (node.op !== "call") return [];
  return [node.routine, ...node.args.flatMap((arg) => (arg.kind === "filter" ? [arg.routine] : []))];
}

/** The variables that a node uses and does not bind. */
export function freeVariables(node: Node): ReadonlySet<Variable> {
  const known = free.get(node);
  if (known !== undefined) return known;
  const found = new Set([
    ...childrenOf(node).flatMap((part) => [...freeVariables(part)]),
    ...routinesOf(node).flatMap(capturesOf),
  ]);
  if (node.op === "variable" || node.op === "break" || node.op === "invoke") found.add(node.variable);
  else if ("variable" in node) found.delete(node.variable);
  free.set(node, found.size > 0 ? found : NO_VARIABLES);
  return found;
}

/** Each node that can run when this one does, once; but none that only lies inside one that `isLeaf`. */
export function reachable(root: Node, isLeaf?: (node: Node) => boolean): Set<Node> {
  const seen = new Set([root]);
  for (const node of seen) {
    if (isLeaf?.(node)) continue;
    for (const part of [...childrenOf(node), ...routinesOf(node).map(({ body }) => body)]) seen.add(part);
  }
  return seen;
}

/** Whether it makes no difference when the node runs, or how often. */
export function isPure(root: Node): boolean {
  return ![...reachable(root)].some((node) => node.op === "inputs" || ("hasEffects" in node && node.hasEffects));
}

/** Whether it has a loop over `inputs` that nothing but an error can leave. */
export function takesAllInputs(root: Node): boolean {
  return [...reachable(root, ({ op }) => op === "first" || op === "label")].some(({ op }) => op === "inputs");
}

/** The parts of a path expression whose outputs are taken for values at paths, as located.ts has it. */
function locatedParts(node: Node): readonly Node[] {
  switch (node.op) {
    case "index":
    case "apply":
    case "host":
    case "binary":
    case "object":
    case "range":
      return [];
    case "if":
      return [node.whenTrue, node.whenFalse];
    case "bind":
      return node.destructures ? childrenOf(node) : [node.body];
    case "call":
      return routinesOf(node).map(({ body }) => body);
    default:
      return childrenOf(node);
  }
}

/** As in `.[0] as $x | path(.[0] | $x)`, which jq allows only because that is the very value at the path. */
export function tellsCopiesApart(root: Node): boolean {
  const parts = new Set(
    [...reachable(root)].flatMap((node) =>
      node.op === "path" ? [node.body] : node.op === "update" ? [node.paths] : [],
    ),
  );
  /** These come with their paths, which is how `limit` passes paths on. */
  const items = new Set<Variable>();
  for (const node of parts) {
    if (node.op === "invoke" || (node.op === "variable" && !items.has(node.variable))) return true;
    if (node.op === "constant" && !isScalarConstant(node)) return true;
    if (node.op === "foreach" || node.op === "reduce") items.add(node.variable);
    for (const part of locatedParts(node)) parts.add(part);
  }
  return false;
}

export function builtinOf(node: Node | undefined): string | undefined {
  return node?.op === "apply" || node?.op === "host" ? node.builtin : undefined;
}

export function isScalarConstant(node: Node): boolean {
  return node.op === "constant" && kindOf(node.value) !== "array" && kindOf(node.value) !== "object";
}

/** These look only at what kind of value their input is. */
export const KIND_TESTS: readonly unknown[] = ["type/0", "not/0", "truth", "is-huge"];

/** A node's one output: the container that it was run on, or a known value; or that it has none. */
export type Forecast = "container" | "nothing" | { readonly value: Value };

/** What a node gives for any array, or any object. Undefined if that depends on more than its kind. */
export function forecast(node: Node, isObject: boolean): Forecast | undefined {
  const variables = new Map<Variable, Forecast>();
  const sample = (known: Forecast): Value => (typeof known === "object" ? known.value : isObject ? new JqObject() : []);

  function of(part: Node, input: Forecast | undefined): Forecast | undefined {
    if (input === undefined || input === "nothing") return input;
    switch (part.op) {
      case "identity":
        return input;
      case "empty":
        return "nothing";
      case "constant":
        return { value: part.value };
      case "variable":
        return variables.get(part.variable);
      case "pipe":
        return part.stages.reduce<Forecast | undefined>((value, stage) => of(stage, value), input);
      case "pull":
        return part.gives === "input" ? input : undefined;
      case "index":
        return part.optional && part.key.op === "constant" && tryIndex(sample(input), part.key.value) === undefined
          ? "nothing"
          : undefined;
      case "apply": {
        const isTest = KIND_TESTS.includes(part.builtin) && part.builtin !== "is-huge";
        return isTest ? { value: part.native(sample(input), null, null, null) ?? null } : undefined;
      }
      case "binary": {
        const left =
          (part.operator === "==" || part.operator === "!=") && isScalarConstant(part.right) && of(part.left, input);
        const right = of(part.right, input);
        return left && right ? { value: equals(sample(left), sample(right)) === (part.operator === "==") } : undefined;
      }
      case "if": {
        const condition = of(part.condition, input);
        return condition && of(isTruthy(sample(condition)) ? part.whenTrue : part.whenFalse, input);
      }
      case "bind": {
        const source = of(part.source, input);
        if (source === undefined || source === "nothing") return source;
        variables.set(part.variable, source);
        return of(part.body, input);
      }
      default:
        return undefined;
    }
  }
  return of(node, "container");
}
