/** What the option `describe` gives for one path. It is a `JsonValue`, which an interface would not be. */
export type PathDescription = {
  /** A filter, such as `.commits[].sha`. */
  path: string;
  count: number;
  /** The share of the objects above that have the key, from 0 to 1. Null for a path that ends in no key. */
  present: number | null;
  types: { [Type in "null" | "boolean" | "number" | "string" | "array" | "object"]?: number };
  /** Of the numbers. */
  min: number | null;
  max: number | null;
  /** Of the values that are no array or object. */
  distinct: number;
  /** Set past 1,000 different values: `distinct` is then an estimate, and the counts in `top` may be too low. */
  estimated: boolean;
  /** Up to five of the commonest values. `truncated` marks the start of a long string. */
  top: { value: null | boolean | number | string; count: number; truncated?: true }[];
  /** The first value that is no array, object or null. A long string is cut, and ends in an ellipsis. */
  example: null | boolean | number | string;
};
