/** An array that the caller makes up as a query asks for it. Its elements are any JS values, lazy ones included. */
export abstract class LazyArray {
  abstract length(): number;
  /** `at` is from 0 to `length() - 1`. */
  abstract index(at: number): unknown;
  /** With `0 <= start <= end <= length()`. By default, a view that calls `index`. */
  slice?(start: number, end: number): LazyArray | readonly unknown[];
  /** For `.[]`. By default, `index` of each place in turn. */
  values?(): Iterable<unknown>;
}

/** An object that the caller makes up as a query asks for it. Its values are any JS values, lazy ones included. */
export abstract class LazyObject {
  /** In order, and all different. */
  abstract keys(): Iterable<string>;
  /** Undefined if there is no such key. */
  abstract key(name: string): unknown;
  /** By default, whether `key` gives something. */
  has?(name: string): boolean;
  /** By default, the number of `keys`. */
  length?(): number;
  /** For `.[]`, in the order of `keys`. By default, `key` of each in turn. */
  values?(): Iterable<unknown>;
}
