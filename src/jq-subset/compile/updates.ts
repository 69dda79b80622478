// Expands `paths |= body` and `del(paths)` into changes at one path each.

import { raise } from "../value/operations/raise.ts";
import { deleteFound, deletePaths, getPath, toPath, withChildren } from "../value/operations/update.ts";
import { asArray, force, JqObject, type Value } from "../value/value.ts";
import { apply, collect, comma, constant, EACH, first, IDENTITY, pipe, read, stagesOf, withValue } from "./build.ts";
import type { Node, UpdateNode, Variable } from "./ir.ts";
import { paths } from "./located.ts";
import { alreadyOwning, borrow, own, RELEASE } from "./ownership.ts";
import { isOperand, ONE, traitsOf } from "./traits.ts";

/** A path such as `.a[$k.x][0]`: keys to compute first, then steps that are constants or variables. */
interface SinglePath {
  readonly bindings: readonly { readonly source: Node; readonly variable: Variable }[];
  readonly keys: readonly Node[];
}

function singlePath(node: Node): SinglePath | undefined {
  const bindings: SinglePath["bindings"][number][] = [];
  const keys: Node[] = [];
  const pending = stagesOf(node).toReversed();
  for (let stage = pending.pop(); stage !== undefined; stage = pending.pop()) {
    if (stage.op === "index" && !stage.optional) keys.push(stage.key);
    else if (stage.op === "bind" && !stage.destructures && keys.length === 0 && isOperand(stage.source)) {
      bindings.push(stage);
      pending.push(...stagesOf(stage.body).toReversed());
    } else return undefined;
  }
  return keys.length > 0 ? { bindings, keys } : undefined;
}

export function expandUpdate(node: UpdateNode): Node {
  const owning = node.owning === true;
  if (node.paths.op === "each" && node.body !== undefined && !owning) return changeEach(node.paths, node.body);
  const single = singlePath(node.paths);
  if (single === undefined)
    return node.body === undefined ? deleteMany(node, owning) : changeMany(node, node.body, owning);
  const change =
    changeByKeys(single.keys, node.body, owning) ??
    withValue(collect(comma(single.keys)), (path) => {
      const remove = apply((root, keys) => deleteFound(root, keys as Value[], owning), [path]);
      if (node.body === undefined) return remove;
      const changed = changeAt(path, node.body, owning);
      return traitsOf(changed).outputs === ONE ? changed : first(comma([changed, remove]));
    });
  return single.bindings.reduceRight<Node>(
    (body, { source, variable }) => ({ op: "bind", source: owning ? borrow(source) : source, variable, body }),
    change,
  );
}

/** A longer path is followed in a loop, and not by nested calls. */
const MAX_NESTED_KEYS = 8;

/** A change inside a change for each key, which needs no path to be made. Undefined unless the body is an operand. */
function changeByKeys(keys: readonly Node[], body: Node | undefined, owning: boolean): Node | undefined {
  if (body === undefined || !isOperand(body) || keys.length > MAX_NESTED_KEYS) return undefined;
  const innermost = owning ? own(body) : body;
  if (!isOperand(innermost)) return undefined;
  return keys.reduceRight<Node>((inner, path) => ({ op: "change", path, isKey: true, body: inner, owning }), innermost);
}

/** In the list of new children, it stands for one that gave no output. Its identity is all that matters. */
const DROPPED: Value = [];

function withNewChildren(container: Value, list: Value): Value {
  const level = force(container);
  // `changeEach` makes the list.
  const children = (force(list) as Value[]).map((child) => (child === DROPPED ? undefined : child));
  return Array.isArray(level) || level instanceof JqObject ? withChildren(level, children) : container;
}

/** `.[] |= body` needs no paths. */
function changeEach(each: Node, body: Node): Node {
  const once = traitsOf(body).outputs === ONE ? body : first(comma([body, constant(DROPPED)]));
  return apply(withNewChildren, [collect(pipe(each, once))]);
}

/** Has no output if the body has none. */
function changeAt(path: Node, body: Node, owning: boolean): Node {
  // A body that may give nothing must leave the old value as it was.
  const mayTakeOver = owning && traitsOf(body).outputs === ONE;
  const once = first(mayTakeOver ? own(body) : owning ? borrow(body) : body);
  if (!traitsOf(once).open) return { op: "change", path, body: once, owning };
  const old = apply((root, keys) => getPath(root, toPath(keys)), [path]);
  return withValue(pipe(old, once), (value) => ({ op: "change", path, body: value, owning }));
}

function deleteMany(node: UpdateNode, owning: boolean): Node {
  const list = collect(paths(owning ? readOnly(node.paths) : node.paths));
  return apply((root, found) => deletePaths(root, found, owning), [list]);
}

/** A path expression that is safe on an owned value: `borrow`'s releases would break its paths, so they go beside it. */
function readOnly(node: Node): Node {
  switch (node.op) {
    case "identity":
    case "empty":
    case "index":
    case "each":
    case "descend":
      return node;
    case "pipe":
      return { ...node, stages: node.stages.map(readOnly) };
    case "comma":
      return { ...node, branches: node.branches.map(readOnly) };
    case "bind":
      return { ...node, source: node.destructures ? node.source : borrow(node.source), body: readOnly(node.body) };
    case "if":
      return {
        op: "if",
        condition: borrow(node.condition),
        whenTrue: readOnly(node.whenTrue),
        whenFalse: readOnly(node.whenFalse),
      };
    default:
      if (node.op === "apply" && node.role === "getpath") return { ...node, args: node.args.map(borrow) };
      return { op: "bind", source: RELEASE, variable: { name: "released" }, body: node };
  }
}

/**
 * The paths refer to the input as it was, so if it may change in place they are all found first. An error among them
 * then waits for its turn: the list holds `[path]` or `[null, error]`.
 */
function pathsToChange(node: Node, owning: boolean): Node {
  if (!owning) return paths(node);
  const found = pipe(paths(readOnly(node)), collect(IDENTITY));
  const failed = collect(comma([constant(null), IDENTITY]));
  const unwrap = apply((entry) => {
    const [path, error] = entry as Value[];
    return path ?? raise(error);
  });
  return pipe(collect({ op: "try", body: found, handler: failed }), EACH, unwrap);
}

function changeMany(node: UpdateNode, body: Node, owning: boolean): Node {
  const variable = { name: "path" };
  const changed = changeAt(read(variable), body, true);
  const loop = (update: Node): Node => ({
    op: "reduce",
    source: pathsToChange(node.paths, owning),
    variable,
    init: IDENTITY,
    update: alreadyOwning(update),
    owning,
  });
  if (traitsOf(changed).outputs === ONE) return loop(changed);
  // Paths whose update gave nothing are deleted at the end, all at once, so that indices do not shift.
  return withValue(
    apply(() => []),
    (doomed) => {
      const remember = (root: Value, list: Value, path: Value): Value => {
        asArray(list)?.push(path);
        return root;
      };
      return pipe(
        loop(first(comma([changed, apply(remember, [doomed, read(variable)])]))),
        apply((root, list) => deletePaths(root, list, owning), [doomed]),
      );
    },
  );
}
