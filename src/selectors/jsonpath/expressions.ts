// The parts of a filter, with the types that RFC 9535 gives them, and its five functions.
import { decodeUtf8 } from "../../text/utf8.ts";
import { countCodePoints } from "../path-steps.ts";
import { runSteps } from "../run-steps.ts";
import { Span } from "../values/match.ts";
import { areEqual, isText, type Operand, operandOf, order } from "./compare.ts";
import { compileIRegexp, type Matcher } from "./i-regexp.ts";
import { type PathNode, rootNode, type Segment } from "./segments.ts";

export type Evaluate<Result> = (current: PathNode) => Result;

export interface Path {
  readonly segments: readonly Segment[];
  /** The names and indices of a singular query: one that has nothing else, and so finds at most one node. */
  readonly hops: (string | number)[] | undefined;
}

export interface FilterQuery extends Path {
  readonly type: "nodes";
  /** It starts at `$`, not at `@`. */
  readonly isAbsolute: boolean;
}

export type Expression =
  | FilterQuery
  | { readonly type: "value"; readonly evaluate: Evaluate<Operand> }
  | { readonly type: "logical"; readonly evaluate: Evaluate<boolean> };

/** Reduces a query's nodes. For a query from `$`, that is done once in a run. */
function reduceNodes<Result>(query: FilterQuery, reduce: (nodes: Generator<PathNode>) => Result): Evaluate<Result> {
  if (!query.isAbsolute) return (current) => reduce(runSteps(query.segments, current));
  return ({ run }) => {
    run.constants ??= new Map();
    if (!run.constants.has(query)) run.constants.set(query, reduce(runSteps(query.segments, rootNode(run))));
    // A query belongs to one expression, so only this function stores under it.
    return run.constants.get(query) as Result;
  };
}

/** Follows a singular query from `@` without a generator: most filters are made of these. */
function follow(segments: readonly Segment[], current: PathNode): Span | undefined {
  let node = current;
  for (const segment of segments) {
    const result = segment(node);
    if (result === undefined || "next" in result) return undefined;
    node = result;
  }
  return node.value;
}

export function exists(query: FilterQuery): Evaluate<boolean> {
  if (query.hops && !query.isAbsolute) return (current) => follow(query.segments, current) !== undefined;
  return reduceNodes(query, (nodes) => !nodes.next().done);
}

/** The value of the query's only node, or Nothing. */
export function onlyValue(query: FilterQuery): Evaluate<Operand> {
  if (query.hops && !query.isAbsolute) return (current) => operandOf(follow(query.segments, current));
  return reduceNodes(query, ([first, second]) => (second === undefined ? operandOf(first?.value) : undefined));
}

export const COMPARISONS: Readonly<Record<string, (a: Operand, b: Operand) => boolean>> = {
  "==": areEqual,
  "!=": (a, b) => !areEqual(a, b),
  "<": (a, b) => order(a, b) < 0,
  ">": (a, b) => order(a, b) > 0,
  "<=": (a, b) => order(a, b) < 0 || areEqual(a, b),
  ">=": (a, b) => order(a, b) > 0 || areEqual(a, b),
};

/** Reads a call's next argument, and refuses one of the wrong type. */
export interface Arguments {
  value(): Evaluate<Operand>;
  nodes(): FilterQuery;
}

function lengthOf(operand: Operand): Operand {
  if (operand instanceof Span) return operand.count();
  return isText(operand) ? countCodePoints(operand) : undefined;
}

function countOf(nodes: Iterator<PathNode>): number {
  let count = 0;
  while (!nodes.next().done) count++;
  return count;
}

function regexpTest(subject: Evaluate<Operand>, pattern: Evaluate<Operand>, isWhole: boolean): Expression {
  // The last pattern is kept compiled. It is copied, since it may be a view of the caller's bytes.
  let source: Uint8Array | undefined;
  let matcher: Matcher | undefined;
  const evaluate: Evaluate<boolean> = (current) => {
    const text = subject(current);
    const wanted = pattern(current);
    if (!isText(text) || !isText(wanted)) return false;
    if (order(source, wanted) !== 0) {
      matcher = compileIRegexp(decodeUtf8(wanted, 0, wanted.length), isWhole, current.value.offset);
      source = new Uint8Array(wanted);
    }
    return matcher?.(text) ?? false;
  };
  return { type: "logical", evaluate };
}

/** Undefined if there is no such function. */
export function callOf(name: string, parameters: Arguments): Expression | undefined {
  switch (name) {
    case "length": {
      const argument = parameters.value();
      return { type: "value", evaluate: (current) => lengthOf(argument(current)) };
    }
    case "count":
      return { type: "value", evaluate: reduceNodes(parameters.nodes(), countOf) };
    case "value":
      return { type: "value", evaluate: onlyValue(parameters.nodes()) };
    case "match":
    case "search":
      return regexpTest(parameters.value(), parameters.value(), name === "match");
    default:
      return undefined;
  }
}
