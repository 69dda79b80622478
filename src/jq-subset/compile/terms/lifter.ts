// Finds the terms in the work that is done for one row: the costly expressions whose outputs depend on that row alone.
//
//   reduce inputs as $r ({}; if $r.ok then .[$r.path | sub("\\?.*"; "")] += 1 end)
//                                            └─────── the term ────────┘
//
// Each term is made to ask for its outputs before it works them out. The *sketch* is what is left when all that depends
// on anything else is taken away: here, `if $r.ok then note(the term) end`. Another thread can run that on the row.
// A term is only lifted from where it will run unless an error comes first, so that threads seldom do work in vain.

import type { HostNative } from "../../builtins/family.ts";
import type { Value } from "../../value/value.ts";
import { apply, branch, collect, constant, EACH, EMPTY, pipe, pipeAll, read, withValue } from "../build.ts";
import { builtinOf, freeVariables } from "../huge/facts.ts";
import { NULL, withParts } from "../huge/nodes.ts";
import type { Node, UpdateNode, Variable } from "../ir.ts";
import { ANY_NUMBER, ONE, traitsOf } from "../traits.ts";
import { isCostly, isTiedToRun } from "./weights.ts";

/** What follows from the subject, which is the row or what the loop's first stages have made of it. */
export interface Known {
  readonly subject: Variable;
  /** With the subject, and without the run's own. */
  readonly variables: ReadonlySet<Variable>;
  readonly input: boolean;
}

export interface Lifted {
  readonly node: Node;
  readonly sketch: Node;
  /** What the sketch gives: the value of the node's output; any value, if the node is likely to have one; or nothing. */
  readonly gives: "output" | "sign" | "nothing";
}

/** The outputs of the term with this number. */
export type Answer = readonly [term: number, outputs: Value[]];

const NOTE = "note";

/** Undefined unless the node is one that notes a term's answer. */
export function termNotedBy(node: Node): number | undefined {
  const [term] = node.op === "apply" && node.builtin === NOTE ? node.args : [];
  return term?.op === "constant" ? Number(term.value) : undefined;
}

/** Runs each sketch for what it notes, and then `last`, all on the same input. */
export function inTurn(sketches: readonly Node[], last: Node): Node {
  return sketches.reduceRight((rest, sketch) => withValue(collect(sketch), () => rest), last);
}

export class Lifter {
  /** How many numbers have been given out. */
  count = 0;
  /** Sketches add to it as they run. */
  readonly answers: Answer[] = [];
  private readonly globals: readonly Variable[];

  constructor(globals: readonly Variable[]) {
    this.globals = globals;
  }

  lift(node: Node, known: Known): Lifted {
    if (this.isKnown(node, known)) return this.whole(node, known);
    switch (node.op) {
      case "pipe":
        return this.pipeline(node.stages, known);
      case "if":
        return this.branches(node, known);
      case "bind":
        return this.binding(node, known);
      case "update":
        return this.update(node, { ...known, input: false });
      case "try":
        return this.within(known, (lift) => ({ ...node, body: lift(node.body) }));
      case "alternative":
        return this.within(known, (lift) => ({ ...node, left: lift(node.left) }));
      case "reduce":
      case "foreach":
        return this.within(known, (lift) => ({ ...node, init: lift(node.init), source: lift(node.source) }));
      case "comma":
      case "range":
      case "binary":
      case "apply":
      case "host":
      case "object":
      case "collect":
        return this.within(known, (lift) => withParts(node, lift));
      default:
        return this.within(known, () => node);
    }
  }

  private readonly note = (list: Value, term: Value): Value => {
    // `whole` gives it these.
    this.answers.push([term as number, list as Value[]]);
    return list;
  };

  private isKnown(node: Node, { input, variables }: Known): boolean {
    return (
      (input || !traitsOf(node).readsInput) &&
      [...freeVariables(node)].every((variable) => variables.has(variable) || this.globals.includes(variable)) &&
      !isTiedToRun(node)
    );
  }

  private whole(node: Node, { subject, variables }: Known): Lifted {
    const { outputs, readsInput } = traitsOf(node);
    const isSingle = outputs !== ANY_NUMBER;
    const gives = isSingle ? "output" : "nothing";
    const varies = readsInput || [...freeVariables(node)].some((variable) => variables.has(variable));
    if (!varies || !isCostly(node)) return { node, sketch: isSingle ? node : EMPTY, gives };
    const term = this.count++;
    // The lists are made by `collect`, on this thread or another.
    const unlist = isSingle ? apply((list) => (list as Value[]).at(0), [], { optional: outputs !== ONE }) : EACH;
    const native: HostNative = (host, _, row) => host.outputsOf?.(term, row) ?? null;
    const asked: Node = { op: "host", native, args: [read(subject)], ignoresInput: true, hasEffects: true };
    return {
      node: withValue(asked, (list) => branch(list, pipe(list, unlist), node)),
      sketch: pipe(collect(node), apply(this.note, [constant(term)], { builtin: NOTE }), isSingle ? unlist : EMPTY),
      gives,
    };
  }

  /** For a node whose own outputs are not known. `rebuild` lifts the parts that always run. */
  private within(known: Known, rebuild: (lift: (part: Node) => Node) => Node): Lifted {
    const sketches: Node[] = [];
    const node = rebuild((part) => {
      const { count } = this;
      const lifted = this.lift(part, known);
      if (this.count === count) return part;
      sketches.push(lifted.sketch);
      return lifted.node;
    });
    const hasOutput = traitsOf(node).outputs === ONE;
    const sketch = inTurn(sketches, hasOutput ? NULL : EMPTY);
    return { node, sketch, gives: hasOutput ? "sign" : "nothing" };
  }

  private pipeline(stages: readonly Node[], known: Known): Lifted {
    const runs: Lifted[] = [];
    let gives: Lifted["gives"] = known.input ? "output" : "sign";
    let at = 0;
    while (at < stages.length && gives !== "nothing") {
      const here: Known = { ...known, input: gives === "output" };
      let end = at + 1;
      if (this.isKnown(stages[at], here))
        while (end < stages.length && this.isKnown(stages[end], { ...known, input: true })) end++;
      const run = this.lift(pipeAll(stages.slice(at, end)), here);
      runs.push(run);
      gives = run.gives;
      at = end;
    }
    const node = pipeAll([...runs.map((run) => run.node), ...stages.slice(at)]);
    return { node, sketch: pipeAll(runs.map((run) => run.sketch)), gives };
  }

  private branches(node: Node & { op: "if" }, known: Known): Lifted {
    const { condition, whenTrue, whenFalse } = node;
    const test = builtinOf(condition);
    if (test === "is-well" && whenTrue.op === "try") {
      const body = this.lift(whenTrue.body, known);
      return { ...body, node: { ...node, whenTrue: { ...whenTrue, body: body.node } } };
    }
    if (test !== "is-handed-on" && !this.isKnown(condition, known))
      return this.within(known, (lift) => ({ ...node, condition: lift(condition) }));
    // No other thread takes a huge row.
    if (test === "is-huge") {
      const small = this.lift(whenFalse, known);
      return { ...small, node: { ...node, whenFalse: small.node } };
    }
    const first = test === "is-handed-on" ? { node: condition, sketch: condition } : this.whole(condition, known);
    const [yes, no] = [this.lift(whenTrue, known), this.lift(whenFalse, known)];
    return {
      node: branch(first.node, yes.node, no.node),
      sketch: branch(first.sketch, yes.sketch, no.sketch),
      gives: yes.gives === no.gives ? yes.gives : "sign",
    };
  }

  private binding(node: Node & { op: "bind" }, known: Known): Lifted {
    const { variable } = node;
    const source = this.lift(node.source, known);
    if (source.gives === "nothing") return { ...source, node: { ...node, source: source.node } };
    const variables = source.gives === "output" ? new Set([...known.variables, variable]) : known.variables;
    const body = this.lift(node.body, { ...known, variables });
    return {
      node: { ...node, source: source.node, body: body.node },
      sketch: { op: "bind", source: source.sketch, variable, body: body.sketch },
      gives: body.gives,
    };
  }

  /** Of a path expression, only the keys at its start are plain values. */
  private update(node: UpdateNode, known: Known): Lifted {
    return this.within(known, (lift) => {
      const keysOf = (paths: Node): Node => {
        if (paths.op === "pipe") return { ...paths, stages: paths.stages.with(0, keysOf(paths.stages[0])) };
        if (paths.op !== "bind" || paths.destructures) return paths;
        return { ...paths, source: lift(paths.source), body: keysOf(paths.body) };
      };
      const runsOnce = traitsOf(node.paths).outputs === ONE && node.body && traitsOf(node.body).outputs !== ANY_NUMBER;
      return { ...node, paths: keysOf(node.paths), body: runsOnce && node.body ? lift(node.body) : node.body };
    });
  }
}
