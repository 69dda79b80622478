import { checkArrayLength, unlimited } from "./limits.ts";
import type { Holder, Value } from "./value.ts";
import { JqObject, LazyContainer } from "./value.ts";

/** Gives a container's children in order. */
export interface ChildWalk extends Holder {
  /** Undefined if there are no more, or if the next has yet to be read. */
  next(): Value | undefined;
  readonly ended: boolean;
  /** The key or the index of the last child given. */
  readonly key: string | number;
}

/** A shorter slice is an ordinary array. */
const SHORTEST_SELECTION = 64;

/** A container whose children are better taken one at a time than all at once. */
export abstract class Large extends LazyContainer {
  /** For an array, from `start` up to `end`. */
  abstract cursor(start?: number, end?: number): ChildWalk;
  /** For an array, with `0 <= index < count()`. */
  abstract child(index: number): Value;

  element(index: number): Value | undefined {
    const at = index < 0 ? index + this.count() : index;
    return at >= 0 && at < this.count() ? this.child(at) : undefined;
  }

  override slice(start: number, end: number): Value {
    const part = new Selection(this, start, end - start, undefined);
    return end - start < SHORTEST_SELECTION ? part.force() : part;
  }

  /** The elements at these indices, or at a stretch of them. */
  select(positions: Uint32Array, start = 0, end = positions.length): Value {
    return new Selection(this, start, end - start, positions);
  }

  /** Gives the elements at these indices, and as each one's key its place among them. */
  gather(positions: Uint32Array): ChildWalk {
    return new IndexCursor({ child: (at) => this.child(positions[at]), holds: () => [this] }, 0, positions.length);
  }

  /** `map(f)` of the elements at these indices, or of all of a selection, if a column has it. `id` stands for `f`. */
  mapped?(id: object, positions?: Uint32Array): Value | undefined;

  override iterate(): Iterator<Value> & Holder {
    const cursor = this.cursor();
    return {
      next(): IteratorResult<Value> {
        const value = cursor.next();
        return value === undefined ? { done: true, value } : { done: false, value };
      },
      holds: () => [cursor],
    };
  }

  force(): Value[] | JqObject {
    const cursor = this.cursor();
    const level: Value[] | JqObject = this.kind === "array" ? [] : new JqObject();
    if (Array.isArray(level)) unlimited(() => checkArrayLength(this.count()));
    for (let value = cursor.next(); value !== undefined; value = cursor.next()) {
      if (Array.isArray(level)) level.push(value);
      else level.set(String(cursor.key), value);
    }
    return level;
  }
}

/** Gives `child(index)` for each index from `start` up to `end`. */
export class IndexCursor implements ChildWalk {
  key: number;
  private readonly end: number;
  private readonly of: Pick<Large, "child" | "holds">;

  constructor(of: IndexCursor["of"], start: number, end: number) {
    this.of = of;
    this.key = start - 1;
    this.end = end;
  }

  get ended(): boolean {
    return this.key + 1 >= this.end;
  }

  holds(): readonly unknown[] {
    return [this.of];
  }

  next(): Value | undefined {
    return this.ended ? undefined : this.of.child(++this.key);
  }
}

/** A stretch of a large array, or its elements in another order. */
class Selection extends Large {
  private readonly base: Large;
  /** In `positions`, if there are any. */
  private readonly start: number;
  private readonly length: number;
  private readonly positions: Uint32Array | undefined;
  /** Null once it has been forced. It is kept from the second time on, since most are forced just once. */
  private level: Value[] | JqObject | null | undefined = undefined;

  constructor(base: Large, start: number, length: number, positions: Uint32Array | undefined) {
    super();
    this.base = base;
    this.start = start;
    this.length = length;
    this.positions = positions;
  }

  get kind(): "array" {
    return "array";
  }

  holds(): readonly unknown[] {
    return [this.base, this.level];
  }

  override force(): Value[] | JqObject {
    const level = this.level ?? super.force();
    this.level = this.level === undefined ? null : level;
    return level;
  }

  count(): number {
    return this.length;
  }

  member(): undefined {
    return undefined;
  }

  child(index: number): Value {
    return this.base.child(this.positions === undefined ? this.start + index : this.positions[this.start + index]);
  }

  override slice(start: number, end: number): Value {
    if (this.positions === undefined) return this.base.slice(this.start + start, this.start + end);
    return end - start < SHORTEST_SELECTION
      ? super.slice(start, end)
      : this.base.select(this.positions, this.start + start, this.start + end);
  }

  override gather(wanted: Uint32Array): ChildWalk {
    return this.base.gather(this.inBase(wanted));
  }

  override mapped(id: object, wanted?: Uint32Array): Value | undefined {
    const positions =
      wanted === undefined ? this.positions?.subarray(this.start, this.start + this.length) : this.inBase(wanted);
    return positions && this.base.mapped?.(id, positions);
  }

  private inBase(indices: Uint32Array): Uint32Array {
    return indices.map((index) => this.positions?.[this.start + index] ?? this.start + index);
  }

  cursor(start = 0, end = this.length): ChildWalk {
    // The base's own cursor reads ahead; only the indices are this one's.
    const { base, positions } = this;
    const inner = positions
      ? base.gather(positions.subarray(this.start + start, this.start + end))
      : base.cursor(this.start + start, this.start + end);
    return new IndexCursor({ child: () => inner.next() ?? null, holds: () => [inner] }, start, end);
  }
}
