// Rewrites a filter to run on values that carry their paths (value/operations/located.ts).

import {
  locate,
  locatedChildren,
  locatedGetPath,
  locatedIndex,
  pathOf,
  relocate,
  unlocate,
} from "../value/operations/located.ts";
import {
  apply,
  branchesOf,
  collect,
  comma,
  constant,
  IDENTITY,
  isAtom,
  pipe,
  pipeAll,
  read,
  stagesOf,
  withValue,
} from "./build.ts";
import type { ForeachNode, Node, ReduceNode } from "./ir.ts";
import { traitsOf } from "./traits.ts";

const LOCATE = apply(locate);
const UNLOCATE = apply(unlocate);
/** An update with no output leaves a bare null as a fold's state. */
const STATE = apply((state) => (state === null ? null : unlocate(state)));

/** `path(node)` */
export function paths(node: Node): Node {
  // Constant keys are their own path, once they have been looked up without an error.
  const branches = branchesOf(node).map((branch) => {
    const keys = stagesOf(branch).map((stage) =>
      stage.op === "index" && stage.key.op === "constant" ? stage.key.value : undefined,
    );
    return keys.every((key) => key !== undefined) ? pipe(branch, constant(keys)) : undefined;
  });
  if (branches.every((branch) => branch !== undefined)) return comma(branches);
  return pipe(LOCATE, located(node), apply(pathOf));
}

export function pathNode(body: Node): Node {
  return { op: "path", body, expansion: paths(body) };
}

/** The node, as it is, on the value alone. */
function onValue(node: Node): Node {
  return traitsOf(node).readsInput ? pipe(UNLOCATE, node) : node;
}

function relocateTo(place: Node, fresh: boolean): Node {
  return apply((value, at) => relocate(value, at, fresh), [place]);
}

export function located(node: Node): Node {
  switch (node.op) {
    case "identity":
    case "empty":
    case "break":
      return node;
    case "pipe":
      return pipeAll(node.stages.map(located));
    case "comma":
      return comma(node.branches.map(located));
    case "index":
      return apply((at, key) => locatedIndex(at, key, node.optional), [node.key], { optional: node.optional });
    case "each":
      return pipe(
        apply((at) => locatedChildren(at, node.optional)),
        node,
      );
    case "descend":
      return { ...node, located: true };
    case "if":
      return {
        op: "if",
        condition: onValue(node.condition),
        whenTrue: located(node.whenTrue),
        whenFalse: located(node.whenFalse),
      };
    case "alternative":
      return { op: "alternative", left: located(node.left), right: located(node.right), located: true };
    case "bind":
      if (!node.destructures) return { ...node, source: onValue(node.source), body: located(node.body) };
      return withValue(located(node.source), (part) => ({
        op: "bind",
        source: pipe(part, UNLOCATE),
        variable: node.variable,
        body: pipe(UNLOCATE, relocateTo(part, false), located(node.body)),
      }));
    case "first":
    case "label":
      return { ...node, body: located(node.body) };
    case "try":
      if (node.handler.op === "empty") return { ...node, body: located(node.body) };
      return withValue(IDENTITY, (start) => ({
        ...node,
        body: located(node.body),
        handler: pipe(relocateTo(start, true), located(node.handler)),
      }));
    case "reduce":
    case "foreach":
      return locatedFold(node);
    case "collect":
      return withValue(IDENTITY, (start) => pipe(collect(pipe(located(node.body), UNLOCATE)), relocateTo(start, true)));
    case "walk":
      return located(node.asWritten);
    case "invoke":
      return { ...node, mode: "located" };
    case "call": {
      const args = node.args.map((arg) => (arg.kind === "value" ? { ...arg, node: onValue(arg.node) } : arg));
      return { ...node, args, mode: "located" };
    }
    default: {
      if (node.op === "apply" && node.role === "getpath") return apply(locatedGetPath, node.args.map(onValue));
      const fresh =
        node.op === "constant" ||
        node.op === "binary" ||
        node.op === "range" ||
        (node.op === "apply" && node.builtin === "template");
      if (isAtom(node)) return apply((at, value) => relocate(value, at, fresh), [node]);
      return withValue(IDENTITY, (start) => pipe(onValue(node), relocateTo(start, fresh)));
    }
  }
}

/** Each round starts at the path of the source's output, which is what lets `limit` pass paths on. */
function locatedFold(node: ForeachNode | ReduceNode): Node {
  const place = { name: "place" };
  const withItem = (body: Node): Node => ({
    op: "bind",
    source: pipe(read(place), UNLOCATE),
    variable: node.variable,
    body,
  });
  const fold = {
    source: located(node.source),
    variable: place,
    update: withItem(pipe(STATE, relocateTo(read(place), false), located(node.update))),
  };
  if (node.op === "foreach") {
    return { op: "foreach", ...fold, init: pipe(onValue(node.init), LOCATE), extract: withItem(located(node.extract)) };
  }
  return withValue(located(node.init), (init) => pipe({ op: "reduce", ...fold, init }, STATE, relocateTo(init, false)));
}
