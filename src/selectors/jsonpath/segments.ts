// What RFC 9535's selectors and segments do to a node.
import { Needle } from "../../iterator/needle.ts";
import { Kind } from "../../tokenizer/kind.ts";
import type { Mapping } from "../run-steps.ts";
import type { Span } from "../values/match.ts";

/** One evaluation of a query. */
export interface Run {
  readonly root: Span;
  /** The results of a filter's parts that start at `$`, which are the same for every node. */
  constants: Map<object, unknown> | undefined;
}

export interface PathNode {
  readonly value: Span;
  readonly parent: PathNode | undefined;
  /** A key, or an index among the parent's children, which may count from the end. */
  readonly place: string | number;
  readonly depth: number;
  readonly run: Run;
}

export type Segment = Mapping<PathNode>;

export function rootNode(run: Run): PathNode {
  return { value: run.root, parent: undefined, place: 0, depth: 0, run };
}

function nodeIn(parent: PathNode, place: string | number, value: Span | undefined): PathNode | undefined {
  return value && { value, parent, place, depth: parent.depth + 1, run: parent.run };
}

function childOf(parent: PathNode, index: number): PathNode | undefined {
  return hasChildren(parent) ? nodeIn(parent, index, parent.value.child(index)) : undefined;
}

function hasChildren({ value }: PathNode): boolean {
  return value.kind === Kind.Array || value.kind === Kind.Object;
}

export function byName(name: string): Segment {
  const key = new Needle(name);
  return (node) => (node.value.kind === Kind.Object ? nodeIn(node, name, node.value.member(key)) : undefined);
}

export function byIndex(index: number): Segment {
  return (node) => (node.value.kind === Kind.Array ? nodeIn(node, index, node.value.element(index)) : undefined);
}

export function byFilter(accepts: (node: PathNode) => boolean): Segment {
  function* accepted(node: PathNode): Generator<PathNode> {
    for (let index = 0, child = childOf(node, 0); child !== undefined; child = childOf(node, ++index)) {
      if (accepts(child)) yield child;
    }
  }
  return (node) => (hasChildren(node) ? accepted(node) : undefined);
}

export function bySlice(start: number | undefined, end: number | undefined, step: number): Segment {
  function* elements(node: PathNode): Generator<PathNode> {
    const length = node.value.count();
    // Going backwards, the bounds run from the last element to just before the first.
    const lowest = step > 0 ? 0 : -1;
    const highest = length + lowest;
    const clamp = (bound: number): number => Math.min(Math.max(bound < 0 ? bound + length : bound, lowest), highest);
    const first = clamp(start ?? -step * Infinity);
    const stop = clamp(end ?? step * Infinity);
    for (let index = first; step > 0 ? index < stop : index > stop; index += step) {
      const child = childOf(node, index);
      if (child !== undefined) yield child;
    }
  }
  return (node) => (node.value.kind === Kind.Array && step !== 0 ? elements(node) : undefined);
}

export function unionOf(selectors: readonly Segment[]): Segment {
  return function* (node) {
    for (const select of selectors) {
      const result = select(node);
      if (result === undefined) continue;
      if ("next" in result) for (let next = result.next(); !next.done; next = result.next()) yield next.value;
      else yield result;
    }
  };
}

/** The node and every container in it, each before its children. No selector finds anything in a scalar. */
export function* containersWithin(top: PathNode): Generator<PathNode> {
  yield top;
  const open = [{ node: top, index: 0 }];
  while (open.length > 0) {
    const frame = open[open.length - 1];
    const child = childOf(frame.node, frame.index++);
    if (child === undefined) open.pop();
    else if (hasChildren(child)) {
      yield child;
      open.push({ node: child, index: 0 });
    }
  }
}
