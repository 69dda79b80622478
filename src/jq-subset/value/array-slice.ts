import { checkArrayLength } from "./limits.ts";
import type { Value } from "./value.ts";
import { LazyContainer } from "./value.ts";

/** A shorter array is cheaper to copy than to look at through a view. */
export const SHORTEST_VIEW = 64;

/** A long part of an array, not copied, so that a queue (`.[1:] + [$next]`) costs constant time a step. */
export class ArraySlice extends LazyContainer {
  /** Nothing in it ever changes. If `mayGrow`, only slices can see it, and one that reaches its end may add to it. */
  items: Value[];
  start: number;
  readonly length: number;
  private mayGrow: boolean;

  constructor(items: Value[], start: number, length: number, mayGrow: boolean) {
    super();
    this.items = items;
    this.start = start;
    this.length = length;
    this.mayGrow = mayGrow;
  }

  get kind(): "array" {
    return "array";
  }

  /** Whether it is only the start of its array, as a stack is after a pop. Owning a copy then beats `concat`. */
  get isHead(): boolean {
    return this.start === 0 && this.length < this.items.length;
  }

  holds(): readonly unknown[] {
    return [this.items];
  }

  force(): Value[] {
    if (this.mayGrow || this.length < this.items.length) this.detach(false);
    return this.items;
  }

  private detach(mayGrow: boolean): void {
    this.items = this.items.slice(this.start, this.start + this.length);
    this.start = 0;
    this.mayGrow = mayGrow;
  }

  count(): number {
    return this.length;
  }

  member(): undefined {
    return undefined;
  }

  element(index: number): Value | undefined {
    const at = index < 0 ? index + this.length : index;
    return at >= 0 && at < this.length ? this.items[this.start + at] : undefined;
  }

  override slice(start: number, end: number): Value {
    return sliceOf(this.items, this.start + start, this.start + end, this.mayGrow);
  }

  concat(more: Value[]): ArraySlice {
    checkArrayLength(this.length + more.length);
    // What a queue has left behind is let go once it outweighs the rest.
    const isAtEnd = this.start + this.length === this.items.length;
    if (!this.mayGrow || !isAtEnd || this.start > this.length) this.detach(true);
    for (const item of more) this.items.push(item);
    return new ArraySlice(this.items, this.start, this.length + more.length, true);
  }
}

export function sliceOf(items: Value[], start: number, end: number, mayGrow = false): Value {
  const length = end - start;
  return length >= SHORTEST_VIEW ? new ArraySlice(items, start, length, mayGrow) : items.slice(start, end);
}
