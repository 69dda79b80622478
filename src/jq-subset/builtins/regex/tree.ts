// A parsed pattern, as syntax.ts reads it from Oniguruma's Perl syntax.
import { raise } from "../../value/operations/raise.ts";

/** One character out of a set. `members` and each of `complements` is the inside of a JS class. */
export interface CharacterSet {
  readonly kind: "set";
  readonly members: string;
  /** Sets whose complements belong too. With the flag `u`, a class cannot hold another. */
  readonly complements?: string[];
  readonly negated?: boolean;
  /** Whether it ignores case. Unset where that changes nothing. */
  readonly folds?: boolean;
  /** The one character that it matches, if it was written as one. */
  readonly only?: string | undefined;
}

export interface Group {
  readonly kind: "group";
  /** What follows `(?`. */
  readonly type: string;
  /** A `(?:` with no options, which Oniguruma looks through when a quantifier follows. */
  readonly isBare?: boolean;
  readonly branches: Node[][];
}

export interface Capture {
  readonly kind: "capture";
  /** From 1. */
  readonly number: number;
  readonly name: string | null;
  readonly branches: Node[][];
}

export interface Reference {
  readonly kind: "backreference" | "call";
  /** Filled in last, since a group may come after a reference to it. */
  readonly targets: (Group | Capture)[];
  readonly folds: boolean;
}

export interface Repeat {
  readonly kind: "repeat";
  readonly body: Node;
  readonly least: number;
  readonly most: number;
  readonly isLazy: boolean;
}

export interface Conditional {
  readonly kind: "conditional";
  readonly condition: Group | Reference;
  readonly branches: Node[][];
}

export type Node =
  | CharacterSet
  | Group
  | Capture
  | Reference
  | Repeat
  | Conditional
  /** `letter` is what follows the backslash; or `^` and `$` for the ends of a line. */
  | { readonly kind: "anchor"; readonly letter: string };

export interface Tree {
  readonly root: Group;
  readonly captures: Capture[];
  readonly references: Reference[];
}

export function isLookaround(node: Node): boolean {
  return node.kind === "group" && (node.type.endsWith("=") || node.type.endsWith("!"));
}

/** Whether a node, or one written inside it, passes a test. */
export function contains(node: Node, passes: (node: Node) => boolean): boolean {
  if (passes(node)) return true;
  if (node.kind === "repeat") return contains(node.body, passes);
  if (node.kind === "conditional" && contains(node.condition, passes)) return true;
  return "branches" in node && node.branches.some((branch) => branch.some((part) => contains(part, passes)));
}

export function raiseFailure(reason: string, hint?: string): never {
  raise(`Regex failure: ${reason}`, hint);
}
