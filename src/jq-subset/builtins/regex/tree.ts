// A parsed pattern: what syntax.ts reads from Oniguruma's Perl syntax, and translate.ts writes as JavaScript's.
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
}

export interface Group {
  readonly kind: "group";
  /** What follows `(?`. */
  readonly type: string;
  readonly branches: Node[][];
}

export interface Capture {
  readonly kind: "capture";
  readonly name: string | null;
  readonly branches: Node[][];
}

export interface Reference {
  readonly kind: "backreference" | "call";
  /** Filled in last, since a group may come after a reference to it. */
  readonly targets: (Group | Capture)[];
}

export interface Repeat {
  readonly kind: "repeat";
  readonly body: Node;
  readonly least: number;
  /** The quantifier, which JS writes the same way. */
  readonly count: string;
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
  | { readonly kind: "anchor"; readonly letter: string }
  /** JS source for a run of characters that is never given back in part. */
  | { readonly kind: "cluster"; readonly source: string };

export interface Tree {
  readonly root: Group;
  readonly captures: Capture[];
  /** Whether all that has a case ignores it. */
  readonly ignoreCase: boolean;
}

export function raiseFailure(reason: string, hint?: string): never {
  raise(`Regex failure: ${reason}`, hint);
}
