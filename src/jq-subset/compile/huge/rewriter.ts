// Rewrites a query for an input that is a huge container, and has only begun to be read.
//
// A node that looks inside such a value first waits for as much of it as it needs (value/huge/pulls.ts): a lookup for
// its member, a loop for each child in turn, and anything else for the end. Whether a value is huge is known only in the
// run, so what follows a lookup or a loop is compiled twice, and a small row takes the ordinary way.

import { toEntries } from "../../builtins/collections.ts";
import type { Collector } from "../../value/huge/collectors.ts";
import { GroupKeys } from "../../value/huge/collectors.ts";
import { KeyCollector } from "../../value/huge/packed-arrays.ts";
import type { Pass } from "../../value/huge/uses.ts";
import { WHOLE } from "../../value/huge/uses.ts";
import { ARRAY_START, CONTAINER_END, OBJECT_START, Piece } from "../../value/print/piece.ts";
import type { Value } from "../../value/value.ts";
import { kindOf } from "../../value/value.ts";
import {
  apply,
  binary,
  branch,
  comma,
  constant,
  EACH,
  IDENTITY,
  pipe,
  pipeAll,
  read,
  stagesOf,
  withOperands,
  withValue,
} from "../build.ts";
import type { ApplyNode, ForeachNode, HostNode, Node, PullNode, ReduceNode, Variable } from "../ir.ts";
import { childrenOf } from "../ir.ts";
import { ANY_NUMBER, traitsOf } from "../traits.ts";
import { descentThen, pathsAfter } from "./descents.ts";
import { Edits } from "./edits.ts";
import { builtinOf, freeVariables, isScalarConstant, KIND_TESTS } from "./facts.ts";
import type { Fusion, Portable } from "./fusion.ts";
import { byKind, bySize, copying, lookingUp, rowsOf, SETTLE, whenHandedOn } from "./nodes.ts";

/** Which values may be huge. */
export interface HugeScope {
  readonly input: boolean;
  readonly variables: ReadonlySet<Variable>;
}

/**
 * What takes a node's outputs. "flow" takes them as they are, and "value" only when they are complete. An "output" of
 * the program, or a "member" of one, is written in pieces if it is large.
 */
export type Want = "flow" | "value" | "member" | "output";

/** The stages that follow a loop over rows, and that any thread could run on any row. */
export interface Stage extends Omit<Portable, "count"> {
  /** Its outputs are the program's. */
  readonly isLast: boolean;
  /** The node that takes its outputs if another thread has run it. */
  readonly handOver: Node;
}

/** Past this many nodes, nothing more is compiled twice. */
const MAX_REWRITTEN = 5000;
/** These give a large array for a large array. */
const REARRANGE: readonly unknown[] = ["_sort_by/1", "_unique_by/1", "reverse/0"];

const BY_KEYS: readonly unknown[] = ["_sort_by/1", "_group_by/1", "_unique_by/1"];

function asKeys(node: Node, areOfGroups: boolean): Node {
  const create = (rows: Value): Collector => (areOfGroups ? new GroupKeys(rows) : new KeyCollector());
  const into = { create, uses: WHOLE, keeps: "each" } as const;
  return node.op === "collect" && node.into === undefined ? { ...node, into } : node;
}

function withVariable(scope: HugeScope, variable: Variable): HugeScope {
  return { ...scope, variables: new Set([...scope.variables, variable]) };
}

function touches(node: Node, { input, variables }: HugeScope): boolean {
  return (
    (input && traitsOf(node).readsInput) ||
    (variables.size > 0 && [...freeVariables(node)].some((used) => variables.has(used)))
  );
}

function givesHuge(node: Node, scope: HugeScope): boolean {
  if (!touches(node, scope)) return false;
  switch (node.op) {
    case "identity":
    case "variable":
      return true;
    case "index":
    case "each":
    case "descend":
      return scope.input;
    case "pipe":
      return node.stages.reduce((input, stage) => givesHuge(stage, { ...scope, input }), scope.input);
    case "comma":
    case "alternative":
      return childrenOf(node).some((part) => givesHuge(part, scope));
    case "if":
      return givesHuge(node.whenTrue, scope) || givesHuge(node.whenFalse, scope);
    case "bind":
      return givesHuge(node.body, givesHuge(node.source, scope) ? withVariable(scope, node.variable) : scope);
    case "first":
    case "label":
    case "try":
      return givesHuge(node.body, scope);
    default:
      return false;
  }
}

export class Rewriter {
  readonly stages = new Map<Pass, Stage>();
  private readonly fusion: Fusion;
  private readonly globals: readonly Variable[];
  private readonly mayGivePieces: boolean;
  private rewritten = 0;

  constructor(fusion: Fusion, globals: readonly Variable[], mayGivePieces: boolean) {
    this.fusion = fusion;
    this.globals = globals;
    this.mayGivePieces = mayGivePieces;
  }

  rewrite(node: Node, scope: HugeScope, want: Want): Node {
    if (!touches(node, scope)) return node;
    if (++this.rewritten > MAX_REWRITTEN) return this.settled(node, scope);
    const stages = stagesOf(node);
    if (stages.length === 0) return this.finish(node, want);
    const edits = scope.input && this.isInPieces(want) ? Edits.of(stages)?.inPieces(this, scope) : undefined;
    return edits ?? this.pipeline(stages, scope, want);
  }

  /** The node as it is, once all that it can see is complete. */
  settled(node: Node, scope: HugeScope): Node {
    const waits = [...freeVariables(node)]
      .filter((variable) => scope.variables.has(variable))
      .map((variable) => pipe(read(variable), SETTLE));
    const body = scope.input && traitsOf(node).readsInput ? pipe(SETTLE, node) : node;
    return waits.reduce((inner, wait) => withValue(wait, () => inner), body);
  }

  private isInPieces(want: Want): boolean {
    return want === "member" || (want === "output" && this.mayGivePieces);
  }

  /** For a node whose outputs may be huge. */
  private finish(node: Node, want: Want): Node {
    return want === "flow" ? node : pipe(node, this.isInPieces(want) ? copying() : SETTLE);
  }

  /** For an input that may be huge, or may not. */
  private either(node: Node, scope: HugeScope, want: Want): Node {
    const huge = { ...scope, input: true };
    if (!traitsOf(node).readsInput || (node.op === "identity" && want === "flow"))
      return this.rewrite(node, scope, want);
    return bySize(IDENTITY, this.rewrite(node, huge, want), this.rewrite(node, { ...scope, input: false }, want));
  }

  /** For a variable that may be huge, or may not. */
  private eitherBound(variable: Variable, body: Node, scope: HugeScope, want: Want): Node {
    const small = this.rewrite(body, scope, want);
    return freeVariables(body).has(variable)
      ? bySize(read(variable), this.rewrite(body, withVariable(scope, variable), want), small)
      : small;
  }

  private pipeline(given: readonly Node[], scope: HugeScope, want: Want): Node {
    const [first, ...others] = (touches(given[0], scope) && this.fusion.ofCollected(given)) || given;
    const rest = pipeAll(others);
    const small = { ...scope, input: false };
    if (scope.input && first.op === "each") return this.loop(rowsOf(first.optional), others, scope, want);
    if (scope.input && first.op === "descend") return descentThen(first, rest, this, scope, want);
    if (scope.input && builtinOf(first) === "to_entries/0" && others[0]?.op === "each")
      return this.entries(pipeAll(others.slice(1)), scope, want);
    if (others.length === 0) return this.stage(first, scope, want);
    if (!givesHuge(first, scope)) return pipe(this.stage(first, scope, "value"), this.rewrite(rest, small, want));
    return pipe(this.stage(first, scope, "flow"), this.either(rest, small, want));
  }

  private loop(rowsNode: PullNode & { pass: Pass }, following: readonly Node[], scope: HugeScope, want: Want): Node {
    const small = { ...scope, input: false };
    const { node, count, sieve } = this.fusion.portable(following, this.globals);
    const handOver = whenHandedOn(
      this.rewrite(pipeAll(following.slice(count)), small, want),
      this.either(pipeAll(following), small, want),
    );
    const isLast = want === "output" && count === following.length;
    this.stages.set(rowsNode.pass, { node, sieve, isLast, handOver });
    return pipe(rowsNode, handOver);
  }

  /** `to_entries[] | rest` */
  private entries(rest: Node, scope: HugeScope, want: Want): Node {
    const key = { name: "key" };
    const entry: Node = { op: "object", parts: [constant("key"), read(key), constant("value"), IDENTITY] };
    const small = { ...scope, input: false };
    const asWritten = pipe(apply(toEntries), EACH);
    return pipe(bySize(IDENTITY, pipe(rowsOf(false, key), SETTLE, entry), asWritten), this.rewrite(rest, small, want));
  }

  private stage(node: Node, scope: HugeScope, want: Want): Node {
    if (!touches(node, scope)) return node;
    const value = (part: Node): Node => this.rewrite(part, scope, "value");
    const flow = (part: Node): Node => this.rewrite(part, scope, "flow");
    /** For a construct that must see whole outputs: it may yet catch an error, drop an output or end the loop. */
    const around = (rebuild: (inner: (part: Node) => Node) => Node): Node =>
      givesHuge(node, scope) ? this.finish(rebuild(flow), want) : rebuild(value);
    switch (node.op) {
      case "variable":
        return this.finish(node, want);
      case "index":
        if (!scope.input || touches(node.key, { ...scope, input: false })) return this.settled(node, scope);
        return this.finish(pipe(lookingUp(node.key), node), want);
      case "comma":
        return comma(node.branches.map((part) => this.rewrite(part, scope, want)));
      case "if":
        return branch(
          flow(node.condition),
          this.rewrite(node.whenTrue, scope, want),
          this.rewrite(node.whenFalse, scope, want),
        );
      case "alternative":
        return around((inner) => ({ ...node, left: inner(node.left), right: inner(node.right) }));
      case "first":
      case "label":
        return around((inner) => ({ ...node, body: inner(node.body) }));
      case "try":
        return around((inner) => ({
          ...node,
          body: inner(node.body),
          handler: this.rewrite(node.handler, { ...scope, input: false }, "value"),
        }));
      case "bind":
        if (!givesHuge(node.source, scope))
          return { ...node, source: value(node.source), body: this.rewrite(node.body, scope, want) };
        return { ...node, source: flow(node.source), body: this.eitherBound(node.variable, node.body, scope, want) };
      case "reduce":
      case "foreach":
        return this.fold(node, scope);
      case "collect":
        if (node.into !== undefined || !this.isInPieces(want) || traitsOf(node.body).outputs !== ANY_NUMBER)
          return { ...node, body: value(node.body) };
        return this.inPieces(ARRAY_START, [this.rewrite(node.body, scope, "member")]);
      case "object":
        return this.object(node.parts, scope, want);
      case "binary":
        return this.binary(node, scope, want);
      case "range":
        return withOperands([value(node.from), value(node.to)], ([from, to]) => ({ ...node, from, to }));
      case "path":
        return scope.input ? pathsAfter(constant([]), stagesOf(node.body), this, scope) : this.settled(node, scope);
      case "apply":
      case "host": {
        const loop = scope.input ? this.fusion.ofElements(node) : undefined;
        const called = this.call(node, scope);
        if (loop !== undefined)
          return bySize(IDENTITY, byKind(called, value(loop)), this.rewrite(node, { ...scope, input: false }, "value"));
        return scope.input && REARRANGE.includes(node.builtin) ? this.finish(called, want) : called;
      }
      default:
        return this.settled(node, scope);
    }
  }

  private inPieces(start: Piece, members: readonly Node[]): Node {
    return comma([constant(start), ...members, constant(CONTAINER_END)]);
  }

  private fold(node: ReduceNode | ForeachNode, scope: HugeScope): Node {
    const ofState = { ...scope, input: false };
    const isHuge = givesHuge(node.source, scope);
    const round = (body: Node): Node =>
      isHuge ? this.eitherBound(node.variable, body, ofState, "value") : this.rewrite(body, ofState, "value");
    const parts = {
      init: this.rewrite(node.init, scope, "value"),
      source: this.rewrite(node.source, scope, "flow"),
      update: round(node.update),
    };
    return node.op === "reduce" ? { ...node, ...parts } : { ...node, ...parts, extract: round(node.extract) };
  }

  private object(parts: readonly Node[], scope: HugeScope, want: Want): Node {
    const keys = parts.flatMap((part, at) =>
      at % 2 === 0 && part.op === "constant" && typeof part.value === "string" ? [part.value] : [],
    );
    if (!this.isInPieces(want) || new Set(keys).size * 2 < parts.length) {
      return withOperands(
        parts.map((part) => this.rewrite(part, scope, "value")),
        (operands) => ({ op: "object", parts: operands }),
      );
    }
    return this.inPieces(
      OBJECT_START,
      keys.flatMap((key, at) => [constant(new Piece("key", key)), this.rewrite(parts[2 * at + 1], scope, "member")]),
    );
  }

  private binary({ operator, left, right }: Node & { op: "binary" }, scope: HugeScope, want: Want): Node {
    const needsOnlyKind = !"+-*/%".includes(operator) && isScalarConstant(right);
    const whole = (second: Node): Node =>
      binary(operator, this.rewrite(left, scope, needsOnlyKind ? "flow" : "value"), second);
    const more = this.rewrite(right, scope, "value");
    if (operator !== "+" || left.op !== "identity" || !scope.input || !this.isInPieces(want)) return whole(more);
    // More rows for a huge array.
    return withValue(more, (added) => {
      const areArrays = apply((input, other) => kindOf(input) === "array" && kindOf(other) === "array", [added], {
        builtin: "both-arrays",
      });
      const elements = [this.rewrite(EACH, scope, "member"), pipe(added, EACH)];
      return branch(areArrays, this.inPieces(ARRAY_START, elements), whole(added));
    });
  }

  private call(node: ApplyNode | HostNode, scope: HugeScope): Node {
    const given =
      scope.input && BY_KEYS.includes(node.builtin)
        ? node.args.map((arg) => asKeys(arg, node.builtin === "_group_by/1"))
        : node.args;
    const args = given.map((arg) => this.rewrite(arg, scope, "value")).reverse();
    if (node.builtin === "has/1" && scope.input) {
      return withValue(args[0], (key) => pipe(lookingUp(key), { ...node, args: [key] }));
    }
    const waits = scope.input && !node.ignoresInput && !KIND_TESTS.includes(node.builtin);
    return withOperands(args, (operands) => pipe(waits ? SETTLE : IDENTITY, { ...node, args: operands.reverse() }));
  }
}
