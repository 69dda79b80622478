import { childrenOf, type Node, type Routine, type Variable } from "../ir.ts";

interface Uses {
  readonly free: Set<Variable>;
  readonly bound: Set<Variable>;
  readonly routines: Set<Routine>;
}

const settled = new WeakMap<Routine, readonly Variable[]>();

/** The outer variables that a routine uses, itself or through the routines that it calls and passes. */
export function capturesOf(routine: Routine): readonly Variable[] {
  if (!settled.has(routine)) settle(routine);
  return settled.get(routine) ?? [];
}

/** Routines may call each other, so their sets grow together until none changes. */
function settle(root: Routine): void {
  const group = new Map([[root, usesOf(root)]]);
  for (const { routines } of group.values()) {
    for (const callee of routines) if (!group.has(callee) && !settled.has(callee)) group.set(callee, usesOf(callee));
  }
  const calleesFirst = [...group.values()].reverse();
  for (let grew = true; grew; ) {
    grew = false;
    for (const { free, bound, routines } of calleesFirst) {
      const before = free.size;
      for (const callee of routines) {
        for (const variable of group.get(callee)?.free ?? capturesOf(callee))
          if (!bound.has(variable)) free.add(variable);
      }
      grew ||= free.size > before;
    }
  }
  for (const [routine, { free }] of group) settled.set(routine, [...free]);
}

function usesOf({ params, body }: Routine): Uses {
  const uses: Uses = { free: new Set(), bound: new Set(params), routines: new Set() };
  const seen = new Set<Node>([body]);
  for (const node of seen) {
    for (const child of childrenOf(node)) seen.add(child);
    if (node.op === "call") {
      uses.routines.add(node.routine);
      for (const arg of node.args) if (arg.kind === "filter") uses.routines.add(arg.routine);
    } else if (node.op === "pull") {
      if (node.keyVariable !== undefined) uses.bound.add(node.keyVariable);
    } else if ("variable" in node) {
      const binds = node.op === "bind" || node.op === "reduce" || node.op === "foreach" || node.op === "label";
      (binds ? uses.bound : uses.free).add(node.variable);
    }
  }
  for (const variable of uses.bound) uses.free.delete(variable);
  return uses;
}
