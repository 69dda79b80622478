// Decides whether a query can run on a document as it goes by, and rewrites it to do so.
//
// That is possible when the document is read just once, down one path of constant keys and `[]`. The reader then walks
// the path, and the rewritten query takes what lies at its end as `inputs`:
//
//   .a | [.b[] | f] | g     becomes     first(inputs) | [inputs | f] | g     with the path  .a ∘ .b []
//
// At a gate (∘) the reader sends one null, or the error of the steps so far, so that `[…]` runs just when it would have.
import { asNumber } from "../value/value.ts";
import { binary, comma, first, pipe, pipeAll, stagesOf, withOperands } from "./build.ts";
import { childrenOf, type Node } from "./ir.ts";
import { ANY_NUMBER, traitsOf } from "./traits.ts";

export type PathStep =
  | { readonly kind: "key"; readonly key: string | number; readonly optional: boolean }
  | { readonly kind: "each"; readonly optional: boolean };

export interface StreamPlan {
  readonly steps: readonly PathStep[];
  /** How many steps come before each gate. */
  readonly gates: readonly number[];
  readonly node: Node;
}

const INPUTS: Node = { op: "inputs" };

function stepOf(node: Node): PathStep | undefined {
  if (node.op === "each") return { kind: "each", optional: node.optional };
  if (node.op !== "index" || node.key.op !== "constant") return undefined;
  const key = typeof node.key.value === "string" ? node.key.value : asNumber(node.key.value);
  const isForward = typeof key === "string" || (key !== undefined && Number.isInteger(key) && key >= 0);
  return isForward ? { kind: "key", key, optional: node.optional } : undefined;
}

export function planStream(node: Node): StreamPlan | undefined {
  const stages = stagesOf(node);
  const leading: PathStep[] = [];
  for (const stage of stages) {
    const step = stepOf(stage);
    if (step === undefined) break;
    leading.push(step);
  }
  const throughEach = leading.findLastIndex((step) => step.kind === "each") + 1;
  const inner = throughEach === 0 && leading.length < stages.length ? planInside(stages[leading.length]) : undefined;
  if (inner !== undefined) {
    const gate = leading.length > 0 ? [leading.length] : [];
    return {
      steps: [...leading, ...inner.steps],
      gates: [...gate, ...inner.gates.map((depth) => depth + leading.length)],
      node: pipeAll([...gate.map(() => first(INPUTS)), inner.node, ...stages.slice(leading.length + 1)]),
    };
  }
  const taken = throughEach || leading.length;
  if (taken === 0) return undefined;
  return { steps: leading.slice(0, taken), gates: [], node: pipe(INPUTS, pipeAll(stages.slice(taken))) };
}

/** For a construct in which one part alone reads the input, and runs at most once. */
function planInside(node: Node): StreamPlan | undefined {
  const parts = partsGivenInput(node);
  const readers = parts.filter((part) => traitsOf(part).readsInput);
  const plan = readers.length === 1 ? planStream(readers[0]) : undefined;
  if (plan === undefined) return undefined;
  const repeats = node.op !== "comma" && node.op !== "if" && node.op !== "alternative" && parts[0] !== readers[0];
  if (repeats && traitsOf(parts[0]).outputs === ANY_NUMBER) return undefined;
  const rebuilt = withParts(
    node,
    parts.map((part) => (part === readers[0] ? plan.node : part)),
  );
  return rebuilt && { ...plan, node: rebuilt };
}

function partsGivenInput(node: Node): readonly Node[] {
  if (node.op === "reduce" || node.op === "foreach") return [node.init, node.source];
  return node.op === "try" ? [node.body] : childrenOf(node);
}

function withParts(node: Node, parts: readonly Node[]): Node | undefined {
  switch (node.op) {
    case "collect":
    case "first":
    case "label":
    case "try":
      return { ...node, body: parts[0] };
    case "reduce":
    case "foreach":
      return { ...node, init: parts[0], source: parts[1] };
    case "bind":
      return { ...node, source: parts[0], body: parts[1] };
    case "alternative":
      return { ...node, left: parts[0], right: parts[1] };
    case "comma":
      return comma(parts);
    case "if":
      return withOperands([parts[0]], ([condition]) => ({
        op: "if",
        condition,
        whenTrue: parts[1],
        whenFalse: parts[2],
      }));
    case "binary":
      return binary(node.operator, parts[0], parts[1]);
    case "object":
      return withOperands(parts, (operands) => ({ op: "object", parts: operands }));
    default:
      return undefined;
  }
}
