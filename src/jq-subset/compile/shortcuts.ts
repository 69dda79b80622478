// Quicker nodes for builtins whose arguments turn out to be simple. Each means just what the builtin's definition does.

import { equals } from "../value/operations/compare.ts";
import type { Value } from "../value/value.ts";
import { apply, branchesOf, constant, IDENTITY, pipe, read, sliced, stagesOf } from "./build.ts";
import type { Node, Variable } from "./ir.ts";

const SORTS: readonly unknown[] = ["sort/0", "_sort_by/1"];

/** `f`, of which only the first `count` outputs are used. If they are a sorted array's, a slice lets the sort know. */
export function atMost(count: Node, f: Node): Node {
  const stages = stagesOf(f);
  const [sort, each] = stages.slice(-2);
  const isSorted = sort?.op === "apply" && SORTS.includes(sort.builtin) && each?.op === "each";
  if (!isSorted || count.op !== "constant" || typeof count.value !== "number") return f;
  return pipe(...stages.slice(0, -1), sliced(IDENTITY, constant(null), count, false), each);
}

/** `IN(f)` */
export function amongConstants(f: Node): Node | undefined {
  const branches = branchesOf(f);
  const values = branches.flatMap((branch) => (branch.op === "constant" ? [branch.value] : []));
  if (values.length < branches.length) return undefined;
  const isAmong = (input: Value): boolean => {
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (typeof input === "string" && typeof value === "string" ? input === value : equals(value, input)) return true;
    }
    return false;
  };
  return apply(isAmong, [], { role: "inspect" });
}

interface Picked {
  readonly keys: readonly string[];
  readonly variable: Variable;
}

/** Undefined if one path leads into another. */
function objectOf(picked: readonly Picked[], depth: number): Node | undefined {
  if (picked.some(({ keys }) => keys.length === depth))
    return picked.length === 1 ? read(picked[0].variable) : undefined;
  const names = [...new Set(picked.map(({ keys }) => keys[depth]))];
  const parts = names.flatMap((name) => [
    constant(name),
    objectOf(
      picked.filter(({ keys }) => keys[depth] === name),
      depth + 1,
    ),
  ]);
  return parts.every((part) => part !== undefined) ? { op: "object", parts } : undefined;
}

/** `pick(f)`, for paths of constant keys: an object that is built at once. */
export function pickOfKeys(f: Node): Node | undefined {
  const branches = branchesOf(f);
  const picked = branches.map((branch) => ({
    keys: stagesOf(branch).flatMap((stage) =>
      stage.op === "index" && !stage.optional && stage.key.op === "constant" && typeof stage.key.value === "string"
        ? [stage.key.value]
        : [],
    ),
    variable: { name: "picked" },
  }));
  const isSimple = picked.every(({ keys }, at) => keys.length > 0 && keys.length === stagesOf(branches[at]).length);
  const object = isSimple && picked.length > 0 ? objectOf(picked, 0) : undefined;
  return (
    object &&
    picked.reduceRight<Node>((body, { variable }, at) => ({ op: "bind", source: branches[at], variable, body }), object)
  );
}
