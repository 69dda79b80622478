// What a query can do with a value, as compile/huge/demand.ts works it out. Whatever no use reaches need not be kept.
import type { Value } from "../value.ts";

/** One loop over a container's children, which runs at most once for any container. Its identity is all that matters. */
export type Pass = object;

/** The `f` of a `map(f)` that has at most one output, and needs nothing but its input. */
export interface ColumnFilter {
  /** Tells it from any other, for `Large.mapped`. */
  readonly id: object;
  start(): (row: Value) => Value | undefined;
}

/** What is known of a use of every element, for the sake of sorting and grouping. */
interface Reordering {
  /** The use is this `map`. */
  readonly map?: ColumnFilter | undefined;
  /** The elements are put in another order, or in groups, and those are then mapped with these. */
  readonly columns?: readonly ColumnFilter[];
  /** Or something else reads all of them in that order. */
  readonly isReordered?: boolean;
}

export type UseStep =
  /** Of an object; without a key, any one member. */
  | { readonly to: "member"; readonly key: string | undefined }
  /** Of an array: some of its first `head` and last `tail` elements. */
  | { readonly to: "ends"; readonly head: number; readonly tail: number }
  /** Every child, or with "descend" the value itself and all that is in it. A pass can take them as they go by. */
  | ({ readonly to: "each" | "descend"; readonly pass: Pass | undefined } & Reordering)
  /** The value itself, if it is that kind of container. */
  | { readonly to: "object" | "array" };

export interface Use {
  readonly path: readonly UseStep[];
  /** Of what lies at the path's end. "keys" includes an array's length. A scalar is always kept whole. */
  readonly needs: "kind" | "keys" | "whole";
  /** It lies in another branch than these, so it does not happen once one of them has begun. */
  readonly unless: readonly Pass[];
}

export const KIND: readonly Use[] = [{ path: [], needs: "kind", unless: [] }];
export const KEYS: readonly Use[] = [{ path: [], needs: "keys", unless: [] }];
export const WHOLE: readonly Use[] = [{ path: [], needs: "whole", unless: [] }];

export function passOf(step: UseStep | undefined): Pass | undefined {
  return step?.to === "each" || step?.to === "descend" ? step.pass : undefined;
}

export function pastFirstStep(use: Use): Use {
  return { ...use, path: use.path.slice(1) };
}

/** The same uses of a container of a known kind, each of which then starts at a child, or has no steps. */
export function usesOfKind(uses: readonly Use[], isObject: boolean): Use[] {
  return uses.flatMap((use): Use[] => {
    const [step] = use.path;
    if (step === undefined) {
      return use.needs === "whole" ? [{ ...use, path: [{ to: "each", pass: undefined }] }] : [use];
    }
    if (step.to === "object" || step.to === "array") {
      return (step.to === "object") === isObject ? usesOfKind([pastFirstStep(use)], isObject) : [];
    }
    if (step.to !== "descend") return step.to === (isObject ? "ends" : "member") ? [] : [use];
    const deeper: Use = { ...use, path: [{ to: "each", pass: step.pass }, ...use.path] };
    return [...usesOfKind([pastFirstStep(use)], isObject), deeper];
  });
}

/** Which children of one container are used, and how. */
export class Wants {
  /** Of children that no key singles out. */
  readonly general: Use[] = [];
  readonly byKey = new Map<string, Use[]>();
  /** How many of the first and of the last children are used. */
  head = 0;
  tail = 0;
  /** Whether all keys, or the number of them, must be known. */
  countsKeys = false;
  isReordered = false;
  readonly columns = new Set<ColumnFilter>();

  constructor(uses: readonly Use[], isObject: boolean) {
    for (const use of usesOfKind(uses, isObject)) {
      const [step] = use.path;
      if (step === undefined) this.countsKeys ||= use.needs === "keys";
      else if (step.to === "member" && step.key !== undefined) {
        this.byKey.set(step.key, [...(this.byKey.get(step.key) ?? []), pastFirstStep(use)]);
      } else {
        this.general.push(pastFirstStep(use));
        this.head = Math.max(this.head, step.to === "ends" ? step.head : Number.POSITIVE_INFINITY);
        if (step.to === "ends") this.tail = Math.max(this.tail, step.tail);
        else this.countsKeys = true;
        if (step.to !== "each") continue;
        this.isReordered ||= step.isReordered === true;
        for (const column of step.columns ?? []) this.columns.add(column);
      }
    }
  }

  /** Of the member with this key, or of an element. */
  usesOf(key: string | undefined): Use[] {
    return [...this.general, ...((key !== undefined && this.byKey.get(key)) || [])];
  }
}
