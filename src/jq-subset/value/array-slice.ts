import { checkArrayLength } from "./limits.ts";
import { LazyContainer, type Value } from "./value.ts";

const SHORTEST_VIEW = 64;

/** A long part of an array, not copied, so that a queue (`.[1:] + [$next]`) costs constant time a step. */
export class ArraySlice extends LazyContainer {
  /** Nothing in it ever changes. If `mayGrow`, only slices can see it, and one that reaches its end may add to it. */
  items: Value[];
  private start: number;
  private readonly length: number;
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

  /** Whether it is the start of its array, as a stack is after a pop. Owning a copy then beats `concat`. */
  get isHead(): boolean {
    return this.start === 0;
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
    if (!this.mayGrow || this.start + this.length < this.items.length) this.detach(true);
    for (const item of more) this.items.push(item);
    return new ArraySlice(this.items, this.start, this.length + more.length, true);
  }
}

/** A part under half of the whole is copied, so that it does not pin the rest. */
export function sliceOf(items: Value[], start: number, end: number, mayGrow = false): Value {
  const length = end - start;
  const isView = length >= SHORTEST_VIEW && length * 2 >= items.length;
  return isView ? new ArraySlice(items, start, length, mayGrow) : items.slice(start, end);
}
