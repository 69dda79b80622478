// Constructors that keep ir.ts's rules, and simplify as they go.
import { sliceKey } from "../value/operations/access.ts";
import type { Value } from "../value/value.ts";
import type { ApplyNode, Node, Operator, Variable } from "./ir.ts";
import { ANY_NUMBER, isDirect, isOperand, traitsOf } from "./traits.ts";

export const IDENTITY: Node = { op: "identity" };
export const EMPTY: Node = { op: "empty" };

export const EACH: Node = { op: "each", optional: false, pausable: false };

export function constant(value: Value): Node {
  return { op: "constant", value };
}

export function read(variable: Variable): Node {
  return { op: "variable", variable };
}

export function isAtom(node: Node): boolean {
  return node.op === "constant" || node.op === "variable";
}

export function stagesOf(node: Node): readonly Node[] {
  return node.op === "pipe" ? node.stages : node.op === "identity" ? [] : [node];
}

export function pipe(...nodes: Node[]): Node {
  return pipeAll(nodes);
}

export function pipeAll(nodes: readonly Node[]): Node {
  const stages: Node[] = [];
  for (const stage of nodes.flatMap(stagesOf)) {
    const previous = stages.at(-1);
    // Inside the `extract`, the compiler can see whether the state is let out, or may stay owned.
    if (previous?.op === "foreach" && isDirect(stage)) {
      stages[stages.length - 1] = { ...previous, extract: pipe(previous.extract, stage) };
    } else stages.push(stage);
  }
  return stages.length > 1 ? { op: "pipe", stages } : (stages[0] ?? IDENTITY);
}

export function branchesOf(node: Node): readonly Node[] {
  return node.op === "comma" ? node.branches : node.op === "empty" ? [] : [node];
}

export function comma(nodes: readonly Node[]): Node {
  const branches = nodes.flatMap(branchesOf);
  return branches.length > 1 ? { op: "comma", branches } : (branches[0] ?? EMPTY);
}

/** `source as $temporary | body($temporary)` */
export function withValue(source: Node, body: (value: Node) => Node): Node {
  if (isAtom(source)) return body(source);
  const variable = { name: "temporary" };
  return { op: "bind", source, variable, body: body(read(variable)) };
}

/** Evaluates the nodes in order, the first varying slowest, and hands them to `build` as operands. */
export function withOperands(nodes: readonly Node[], build: (operands: Node[]) => Node): Node {
  const lastBound = nodes.findLastIndex((node) => !isOperand(node));
  const variables = nodes.map((node, at) => (at <= lastBound && !isAtom(node) ? { name: "operand" } : undefined));
  let body = build(variables.map((variable, at) => (variable === undefined ? nodes[at] : read(variable))));
  for (let at = lastBound; at >= 0; at--) {
    const variable = variables[at];
    if (variable !== undefined) body = { op: "bind", source: nodes[at], variable, body };
  }
  return body;
}

type ApplyOptions = Pick<ApplyNode, Exclude<keyof ApplyNode, "op" | "native" | "args">>;

/** The last argument varies slowest. */
export function apply(native: ApplyNode["native"], args: readonly Node[] = [], options: ApplyOptions = {}): Node {
  return withOperands(args.toReversed(), (operands) => ({ op: "apply", native, args: operands.reverse(), ...options }));
}

export function binary(operator: Operator, left: Node, right: Node): Node {
  return withOperands([right, left], ([b, a]) => ({ op: "binary", operator, left: a, right: b }));
}

export function branch(test: Node, whenTrue: Node, whenFalse: Node): Node {
  return withOperands([test], ([condition]) => ({ op: "if", condition, whenTrue, whenFalse }));
}

/** `target[key]`, where both see the same input and the key varies slowest. */
export function indexed(target: Node, key: Node, optional = false): Node {
  return withValue(key, (atom) => pipe(target, { op: "index", key: atom, optional }));
}

export function sliced(target: Node, from: Node, to: Node, optional: boolean): Node {
  if (from.op === "constant" && to.op === "constant") {
    return indexed(target, constant(sliceKey(from.value, to.value)), optional);
  }
  const key = apply((_, end, start) => sliceKey(start, end), [to, from], { ignoresInput: true });
  return indexed(target, key, optional);
}

export function collect(body: Node): Node {
  const items = branchesOf(body);
  const values = items.flatMap((item) => (item.op === "constant" ? [item.value] : []));
  return values.length === items.length ? constant(values) : { op: "collect", body };
}

export function first(body: Node): Node {
  return traitsOf(body).outputs === ANY_NUMBER ? { op: "first", body } : body;
}
