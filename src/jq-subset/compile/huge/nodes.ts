// The nodes that only the rewrites in this folder make.

import type { HostNative } from "../../builtins/family.ts";
import { copy, descend, lookUp, rows, settle } from "../../value/huge/pulls.ts";
import type { Pass } from "../../value/huge/uses.ts";
import { Large } from "../../value/large.ts";
import { raise } from "../../value/operations/raise.ts";
import type { Value } from "../../value/value.ts";
import { kindOf } from "../../value/value.ts";
import { apply, binary, comma, constant, EMPTY, IDENTITY, pipeAll, read } from "../build.ts";
import type { Node, PullNode, Variable } from "../ir.ts";
import { pathNode } from "../located.ts";

export const NULL = constant(null);
export const SETTLE: Node = { op: "pull", start: settle, argument: NULL, gives: "input" };

export function lookingUp(key: Node): Node {
  return { op: "pull", start: lookUp, argument: key, gives: "input" };
}

export function rowsOf(optional: boolean, keyVariable?: Variable): PullNode & { pass: Pass } {
  const pass = {};
  return { op: "pull", start: rows(pass, optional), argument: NULL, gives: "children", pass, keyVariable };
}

export function copying(): Node {
  const pass = {};
  return { op: "pull", start: copy(pass), argument: NULL, gives: "pieces", pass };
}

export function descending(keyVariable?: Variable): Node {
  const pass = {};
  return { op: "pull", start: descend(pass), argument: NULL, gives: "descendants", pass, keyVariable };
}

/** The two branches must do the same. The first is for a large container, and the second is quicker for the rest. */
export function bySize(subject: Node, whenHuge: Node, otherwise: Node): Node {
  const test =
    subject.op === "identity"
      ? (input: Value) => input instanceof Large
      : (_: Value, value: Value) => value instanceof Large;
  const condition = apply(test, subject.op === "identity" ? [] : [subject], {
    builtin: "is-huge",
    ignoresInput: subject.op !== "identity",
  });
  return { op: "if", condition, whenTrue: whenHuge, whenFalse: otherwise };
}

export const IS_OBJECT = binary("==", apply(kindOf, [], { builtin: "type/0" }), constant("object"));

export function byKind(whenObject: Node, otherwise: Node): Node {
  return { op: "if", condition: IS_OBJECT, whenTrue: whenObject, whenFalse: otherwise };
}

/** `rest` is what is left of `whole` once another thread has run its first stages. */
export function whenHandedOn(rest: Node, whole: Node): Node {
  const native: HostNative = (host) => host.isHandedOn?.() === true;
  const condition: Node = { op: "host", native, args: [], ignoresInput: true, builtin: "is-handed-on" };
  return { op: "if", condition, whenTrue: rest, whenFalse: whole };
}

/** The rank of the error that is to be raised, and its value. */
type Deferred = [rank: number, error: Value];

/**
 * jq runs each stage on all rows before the next begins; here each row goes through all stages. For the error to be
 * the same, it waits for the last row, and gives way to one of an earlier stage.
 */
export class Deferral {
  private readonly variable: Variable = { name: "deferred" };

  /** All of this deferral's other nodes lie in `body`. */
  around(body: Node): Node {
    const source = apply((): Deferred => [Number.POSITIVE_INFINITY, null], [], {
      ignoresInput: true,
      builtin: "deferral",
    });
    return { op: "bind", source, variable: this.variable, body };
  }

  /** `body`, as the stage with this rank. It has no output once an error of that rank or less is waiting. */
  stage(rank: number, body: Node): Node {
    const defer = (error: Value, deferred: Deferred): undefined => {
      if (rank < deferred[0]) deferred.splice(0, 2, rank, error);
    };
    const attempt: Node = { op: "try", body, handler: this.reading(defer, { optional: true }) };
    return {
      op: "if",
      condition: this.reading((_, [failed]) => rank < failed, { ignoresInput: true, builtin: "is-well" }),
      whenTrue: attempt,
      whenFalse: EMPTY,
    };
  }

  /** Passes its input on until an error is waiting. */
  get whileWell(): Node {
    const isWell = this.reading((_, [failed]) => failed === Number.POSITIVE_INFINITY, { ignoresInput: true });
    return { op: "if", condition: isWell, whenTrue: IDENTITY, whenFalse: EMPTY };
  }

  /** Raises the error that is waiting, if one is. It has no output. */
  get raising(): Node {
    const raiseIt = (_: Value, [failed, error]: Deferred): undefined =>
      failed < Number.POSITIVE_INFINITY ? raise(error) : undefined;
    return this.reading(raiseIt, { ignoresInput: true, optional: true });
  }

  private reading(
    native: (input: Value, deferred: Deferred) => Value | undefined,
    options: { optional?: boolean; ignoresInput?: boolean; builtin?: string },
  ): Node {
    // Only `around` sets the variable.
    return apply((input, deferred) => native(input, deferred as Deferred), [read(this.variable)], options);
  }
}

/** The node with each of its parts changed. Operands must stay operands. */
export function withParts(node: Node, change: (part: Node) => Node): Node {
  switch (node.op) {
    case "pipe":
      return pipeAll(node.stages.map(change));
    case "comma":
      return comma(node.branches.map(change));
    case "index":
      return { ...node, key: change(node.key) };
    case "range":
      return { ...node, from: change(node.from), to: change(node.to) };
    case "binary":
    case "alternative":
      return { ...node, left: change(node.left), right: change(node.right) };
    case "apply":
    case "host":
      return { ...node, args: node.args.map(change) };
    case "object":
      return { ...node, parts: node.parts.map(change) };
    case "collect":
    case "first":
    case "label":
      return { ...node, body: change(node.body) };
    case "path":
      return pathNode(change(node.body));
    case "if":
      return {
        op: "if",
        condition: change(node.condition),
        whenTrue: change(node.whenTrue),
        whenFalse: change(node.whenFalse),
      };
    case "bind":
      return { ...node, source: change(node.source), body: change(node.body) };
    case "reduce":
      return { ...node, init: change(node.init), source: change(node.source), update: change(node.update) };
    case "foreach":
      return {
        ...node,
        init: change(node.init),
        source: change(node.source),
        update: change(node.update),
        extract: change(node.extract),
      };
    case "update":
      return { ...node, paths: change(node.paths), body: node.body && change(node.body) };
    case "try":
      return { ...node, body: change(node.body), handler: change(node.handler) };
    default:
      return node;
  }
}
