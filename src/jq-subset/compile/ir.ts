// What a query is lowered to: a few operations, with names resolved and most calls inlined. Operands (of `apply`,
// `binary`, `object`, `if`, `range`, `index` and `call`) have exactly one output and never need the machine; build.ts
// moves any other into a `bind`.

import type { FallibleNative, HostNative, Native } from "../builtins/family.ts";
import type { Mode } from "../run/frame.ts";
import type { Collector } from "../value/huge/collectors.ts";
import type { StartPull } from "../value/huge/pulls.ts";
import type { Pass, Use } from "../value/huge/uses.ts";
import type { Value } from "../value/value.ts";

/** A place in a frame: a `$name`, a label, a filter parameter or a temporary. Its identity is all that matters. */
export interface Variable {
  readonly name: string;
}

/** A function that was not inlined, or a filter passed to one. It captures the variables that it uses by value. */
export interface Routine {
  readonly params: readonly Variable[];
  body: Node;
}

export type Operator = "+" | "+owning" | "-" | "*" | "/" | "%" | "==" | "!=" | "<" | "<=" | ">" | ">=";

export type Argument =
  { readonly kind: "value"; readonly node: Node } | { readonly kind: "filter"; readonly routine: Routine };

/** What the compiler knows of a native. `inspect`: its result holds no array or object that it was given. */
export type Role = "inspect" | "getpath" | "setpath" | "delpaths";

/** What apply and host nodes have in common. */
interface NativeCall {
  readonly args: readonly Node[];
  readonly ignoresInput?: boolean;
  /** The `name/arity` of a builtin, or a word for one of the compiler's own. Unset for a caller's function. */
  readonly builtin?: string | undefined;
  /** When it is called matters, or how often. */
  readonly hasEffects?: boolean;
}

export interface HostNode extends NativeCall {
  readonly op: "host";
  readonly native: HostNative;
}

export interface ApplyNode extends NativeCall {
  readonly op: "apply";
  readonly native: (...args: Parameters<Native>) => Value | undefined;
  /** The same, but it may return its error. */
  readonly attempt?: FallibleNative;
  /** Whether it may give undefined, for no output. */
  readonly optional?: boolean;
  readonly role?: Role | undefined;
}

/** How much of what it is given a collector holds: a fixed number of values, one for each key, or a part of each. */
export type Keeps = "few" | "distinct" | "each";

export interface CollectNode {
  readonly op: "collect";
  readonly body: Node;
  /** What takes the body's outputs in place of an array, and how it uses each. */
  readonly into?:
    | { readonly create: (input: Value) => Collector; readonly uses: readonly Use[]; readonly keeps: Keeps }
    | undefined;
}

/** An operation on a huge container, which may have to wait for more of it. See huge/nodes.ts. */
export interface PullNode {
  readonly op: "pull";
  readonly start: StartPull;
  /** A constant or a variable. */
  readonly argument: Node;
  /** How its outputs lie in its input. Unset if they do not. */
  readonly gives: "input" | "children" | "descendants" | "pieces" | undefined;
  readonly pass?: Pass;
  /** Is set to each output's key, or path. */
  readonly keyVariable?: Variable | undefined;
}

export interface BindNode {
  readonly op: "bind";
  readonly source: Node;
  readonly variable: Variable;
  readonly body: Node;
  /** Release the input if the source may have further outputs, because the body will then see it again. */
  readonly guard?: boolean;
  /** It binds a part of a pattern. In `path(…)`, reaching that part moves the path along. */
  readonly destructures?: boolean;
}

export interface ReduceNode {
  readonly op: "reduce";
  readonly source: Node;
  readonly variable: Variable;
  readonly init: Node;
  readonly update: Node;
  /** Leave the result owned. */
  readonly owning?: boolean;
}

export interface ForeachNode {
  readonly op: "foreach";
  readonly source: Node;
  readonly variable: Variable;
  readonly init: Node;
  readonly update: Node;
  readonly extract: Node;
}

/** `paths |= body`, or `del(paths)` if there is no body. updates.ts expands it into simpler nodes. */
export interface UpdateNode {
  readonly op: "update";
  readonly paths: Node;
  readonly body: Node | undefined;
  readonly owning?: boolean;
}

/** Replaces the value at one path by the body's output; without an output, it has none. */
export interface ChangeNode {
  readonly op: "change";
  readonly path: Node;
  /** `path` gives the path's one key, and not an array. */
  readonly isKey?: boolean;
  readonly body: Node;
  readonly owning: boolean;
}

export interface TryNode {
  readonly op: "try";
  readonly body: Node;
  readonly handler: Node;
  /** Also catch errors of whatever takes the body's outputs, as `?//` does. */
  readonly sticky?: boolean;
}

export interface CallNode {
  readonly op: "call";
  readonly routine: Routine;
  readonly args: readonly Argument[];
  readonly mode: Mode;
}

export type Node =
  | { readonly op: "identity" }
  | { readonly op: "empty" }
  | { readonly op: "constant"; readonly value: Value }
  | { readonly op: "variable"; readonly variable: Variable }
  | { readonly op: "pipe"; readonly stages: readonly Node[] }
  | { readonly op: "comma"; readonly branches: readonly Node[] }
  /** The key is a constant or a variable. */
  | { readonly op: "index"; readonly key: Node; readonly optional: boolean }
  /** A `pausable` loop runs on the machine, which can stop between any two rounds. */
  | { readonly op: "each"; readonly optional: boolean; readonly pausable: boolean }
  | { readonly op: "range"; readonly from: Node; readonly to: Node; readonly pausable: boolean }
  | { readonly op: "binary"; readonly operator: Operator; readonly left: Node; readonly right: Node }
  | HostNode
  /** Keys and values take turns. */
  | { readonly op: "object"; readonly parts: readonly Node[] }
  | CollectNode
  | PullNode
  /** `..`; if `located`, on values with their paths. */
  | { readonly op: "descend"; readonly located: boolean; readonly pausable: boolean }
  /** `path(body)`, which runs as its `expansion`. */
  | { readonly op: "path"; readonly body: Node; readonly expansion: Node }
  /** `walk(body)`, for a body that is direct. */
  | { readonly op: "walk"; readonly body: Node; readonly asWritten: Node }
  | { readonly op: "if"; readonly condition: Node; readonly whenTrue: Node; readonly whenFalse: Node }
  | { readonly op: "alternative"; readonly left: Node; readonly right: Node; readonly located?: boolean }
  | { readonly op: "first"; readonly body: Node }
  | { readonly op: "label"; readonly variable: Variable; readonly body: Node }
  | { readonly op: "break"; readonly variable: Variable }
  /** Calls the filter that a variable holds. */
  | { readonly op: "invoke"; readonly variable: Variable; readonly mode: Mode }
  | { readonly op: "inputs" }
  | ApplyNode
  | BindNode
  | ReduceNode
  | ForeachNode
  | UpdateNode
  | ChangeNode
  | TryNode
  | CallNode;

/** The nodes directly inside one. The bodies of routines are not among them. */
export function childrenOf(node: Node): readonly Node[] {
  switch (node.op) {
    case "pipe":
      return node.stages;
    case "comma":
      return node.branches;
    case "index":
      return [node.key];
    case "pull":
      return [node.argument];
    case "path":
      return [node.expansion];
    case "range":
      return [node.from, node.to];
    case "binary":
    case "alternative":
      return [node.left, node.right];
    case "apply":
    case "host":
      return node.args;
    case "object":
      return node.parts;
    case "collect":
    case "first":
    case "label":
    case "walk":
      return [node.body];
    case "if":
      return [node.condition, node.whenTrue, node.whenFalse];
    case "bind":
      return [node.source, node.body];
    case "reduce":
      return [node.init, node.source, node.update];
    case "foreach":
      return [node.init, node.source, node.update, node.extract];
    case "update":
      return node.body === undefined ? [node.paths] : [node.paths, node.body];
    case "change":
      return [node.path, node.body];
    case "try":
      return [node.body, node.handler];
    case "call":
      return node.args.flatMap((arg) => (arg.kind === "value" ? [arg.node] : []));
    default:
      return [];
  }
}
