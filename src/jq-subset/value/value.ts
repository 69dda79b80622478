import { compareStrings } from "../../text/code-points.ts";
import { checkObjectSize } from "./limits.ts";
import { NumberLiteral } from "./number.ts";
import { Shape } from "./shape.ts";

export type Kind = "null" | "boolean" | "number" | "string" | "array" | "object";

/** A value whose top level is decoded. Its children may still be lazy. */
export type Solid = null | boolean | number | NumberLiteral | string | Value[] | JqObject;

/** Values never change once another reference to them may exist; ownership.ts has the one exception. */
export type Value = Solid | Lazy;

/** Whatever can keep values alive. bytes/retention.ts finds every span that is in use by asking these. */
export interface Holder {
  /** Every value or holder that it refers to. Anything else in the list is passed over. */
  holds(): readonly unknown[];
}

export const NOTHING_HELD: readonly unknown[] = [];

export function holdsNothing(value: Value): boolean {
  return typeof value !== "object" || value === null || value instanceof NumberLiteral;
}

/** An ordered map from strings to values. Call `set`, `update` and `delete` only on an object that nobody else can see. */
export class JqObject implements Holder {
  /** See ownership.ts. */
  owned = false;
  /** Set by `holds`, which then need not look again: it has only numbers, decoded strings, booleans and nulls. */
  private isFlat = false;
  /** Up to date once `keys` or `values` has been read. */
  shape: Shape;
  private slots: Value[];
  /** Slots of deleted keys that are still in place, so that deleting many keys one by one stays linear. */
  private holes = 0;

  constructor(shape = new Shape([], false), slots: Value[] = []) {
    this.shape = shape;
    this.slots = slots;
  }

  static from(entries: Iterable<readonly [string, Value]>): JqObject {
    const object = new JqObject();
    for (const [key, value] of entries) object.set(key, value);
    return object;
  }

  get size(): number {
    return this.slots.length - this.holes;
  }

  /** In insertion order. Never change the array. */
  get keys(): string[] {
    if (this.holes > 0) this.closeHoles();
    return this.shape.keys;
  }

  /** In the order of `keys`. Never change the array. */
  get values(): Value[] {
    if (this.holes > 0) this.closeHoles();
    return this.slots;
  }

  holds(): readonly unknown[] {
    this.isFlat ||= this.values.every(holdsNothing);
    return this.isFlat ? NOTHING_HELD : this.values;
  }

  get(key: string): Value | undefined {
    const slot = this.shape.find(key);
    return slot < 0 ? undefined : this.slots[slot];
  }

  set(key: string, value: Value): this {
    this.isFlat &&= holdsNothing(value);
    const longer = this.shape.known(key);
    const slot = longer === undefined ? this.shape.find(key) : -1;
    if (slot >= 0) this.slots[slot] = value;
    else {
      checkObjectSize(this.size + 1);
      this.shape = longer ?? this.shape.adding(key);
      this.slots.push(value);
    }
    return this;
  }

  /** `change` is given the key's value, or null, and cannot see this object. */
  update<Context>(key: string, change: (old: Value, context: Context) => Value, context: Context): this {
    const slot = this.shape.find(key);
    if (slot < 0) return this.set(key, change(null, context));
    const value = change(this.slots[slot], context);
    this.isFlat &&= holdsNothing(value);
    this.slots[slot] = value;
    return this;
  }

  delete(key: string): this {
    const { shape, slots } = this;
    const slot = shape.find(key);
    if (slot < 0) return this;
    if (shape.shared) {
      this.shape = shape.removing(slot);
      for (let later = slot + 1; later < slots.length; later++) slots[later - 1] = slots[later];
      slots.pop();
    } else {
      shape.forget(key);
      slots[slot] = null;
      if (++this.holes * 2 > slots.length) this.closeHoles();
    }
    return this;
  }

  /** An object with the same keys, and these values or a copy of the present ones. */
  copy(values: Value[] = this.values.slice()): JqObject {
    this.shape.shared = true;
    return new JqObject(this.shape, values);
  }

  /** `this + other`, if their shapes make that quick. */
  merged(other: JqObject): JqObject | undefined {
    const [own, more] = [this.values, other.values];
    const merged = this.shape.merging(other.shape);
    if (merged === undefined) return undefined;
    const values: Value[] = new Array(merged.shape.keys.length);
    checkObjectSize(values.length);
    for (let slot = 0; slot < own.length; slot++) values[slot] = own[slot];
    for (let slot = 0; slot < more.length; slot++) values[merged.slots[slot]] = more[slot];
    return new JqObject(merged.shape, values);
  }

  private closeHoles(): void {
    const { shape } = this;
    const isLive = shape.keys.map((key, slot) => shape.find(key) === slot);
    this.shape = new Shape(
      shape.keys.filter((_, slot) => isLive[slot]),
      false,
    );
    this.slots = this.slots.filter((_, slot) => isLive[slot]);
    this.holes = 0;
  }
}

/** A string, array or object that has not been decoded. */
export abstract class Lazy implements Holder {
  abstract get kind(): "string" | "array" | "object";
  /** Decodes one level. The result may be shared: never change it. */
  abstract force(): string | Value[] | JqObject;
  abstract holds(): readonly unknown[];
}

/** A lazy array or object that can answer without decoding a whole level. */
export abstract class LazyContainer extends Lazy {
  abstract override get kind(): "array" | "object";
  abstract override force(): Value[] | JqObject;
  abstract count(): number;
  /** For an object. */
  abstract member(key: string): Value | undefined;
  /** For an array. A negative index counts from the end. */
  abstract element(index: number): Value | undefined;

  // Where these are missing, the container is forced.
  has?(key: string): boolean;
  keys?(): string[];
  /** For an array, with `0 <= start <= end <= count()`. */
  slice?(start: number, end: number): Value;
  /** The elements, or the members' values. */
  iterate?(): Iterator<Value>;
}

export function force(value: Value): Solid {
  return value instanceof Lazy ? value.force() : value;
}

export function kindOf(value: Value): Kind {
  if (typeof value === "number") return "number";
  if (typeof value === "string") return "string";
  if (typeof value === "boolean") return "boolean";
  if (value === null) return "null";
  if (value instanceof Lazy) return value.kind;
  if (Array.isArray(value)) return "array";
  return value instanceof NumberLiteral ? "number" : "object";
}

export function isTruthy(value: Value): boolean {
  return value !== null && value !== false;
}

// Each of these gives undefined for a value of another kind, and does not decode it.

export function asNumber(value: Value): number | undefined {
  if (typeof value === "number") return value;
  return value instanceof NumberLiteral ? value.value : undefined;
}

export function asString(value: Value): string | undefined {
  if (typeof value === "string") return value;
  return value instanceof Lazy && value.kind === "string" ? (value.force() as string) : undefined;
}

export function asArray(value: Value): Value[] | undefined {
  if (Array.isArray(value)) return value;
  return value instanceof Lazy && value.kind === "array" ? (value.force() as Value[]) : undefined;
}

export function asObject(value: Value): JqObject | undefined {
  return kindOf(value) === "object" ? (force(value) as JqObject) : undefined;
}

/** Never change the array. */
export function sortedKeys(object: JqObject): string[] {
  const { keys, shape } = object;
  return shape.shared ? shape.sorted().shape.keys : keys.slice().sort(compareStrings);
}
