import { compareStrings } from "../../text/code-points.ts";

/** Up to this many keys, a scan beats a hash table. */
const FEW_KEYS = 12;
/** Shapes remember the shapes made from them, within these bounds. */
const MAX_REMEMBERED_KEYS = 64;
const MAX_GENERATION = 12;
const MAX_BRANCHES = 32;
/** When this many have been remembered in all, a new age begins, and each shape forgets what it knew. */
const MAX_REMEMBERED = 4096;

let remembered = 0;
let age = 0;

/** A shape that has another's keys in a new order or among more; `slots` says where each of them went, or came from. */
export interface Rearranged {
  readonly shape: Shape;
  readonly slots: readonly number[];
}

/** An object's keys, in order. Objects with the same keys share one, so that making an object is making one array. */
export class Shape {
  readonly keys: string[];
  /** A shared shape never changes. Any other belongs to one object. */
  shared: boolean;
  /** For the printer: how often it has met the shape, and in the end its keys as JSON. */
  timesPrinted = 0;
  compactKeys: readonly number[] | undefined = undefined;
  prettyKeys: readonly number[] | undefined = undefined;
  private generation = 0;
  private index: Map<string, number> | undefined = undefined;
  private added: Map<string, Shape> | undefined = undefined;
  private addedInAge = 0;
  private inOrder: Rearranged | undefined = undefined;
  private mergedWith: Shape | undefined = undefined;
  private merged: Rearranged | undefined = undefined;
  private removedSlot = -1;
  private removed: Shape | undefined = undefined;

  /** The keys must differ. */
  constructor(keys: string[], shared: boolean) {
    this.keys = keys;
    this.shared = shared;
  }

  /** The key's slot, or -1. */
  find(key: string): number {
    const { keys } = this;
    if (this.index === undefined && keys.length <= FEW_KEYS) {
      for (let slot = 0; slot < keys.length; slot++) if (keys[slot] === key) return slot;
      return -1;
    }
    return this.indexed().get(key) ?? -1;
  }

  adding(key: string): Shape {
    if (!this.shared) {
      this.index?.set(key, this.keys.length);
      this.keys.push(key);
      return this;
    }
    const shape = this.derive([...this.keys, key]);
    // Where the keys are data, and never the same twice, each object is better off with a shape of its own.
    shape.shared &&= (this.added?.size ?? 0) < MAX_BRANCHES && key.length <= MAX_REMEMBERED_KEYS;
    if (shape.shared) {
      this.added = (this.added ?? new Map()).set(key, shape);
      this.addedInAge = age;
    }
    if (++remembered % MAX_REMEMBERED === 0) age++;
    return shape;
  }

  /** The shape that `adding` the key has given before. A key that it has is never added. */
  known(key: string): Shape | undefined {
    if (this.addedInAge !== age) this.added = undefined;
    return this.added?.get(key);
  }

  /** Its keys in jq's order, each with its slot in this shape. */
  sorted(): Rearranged {
    if (this.inOrder !== undefined) return this.inOrder;
    const { keys, shared } = this;
    const slots = keys.map((_, slot) => slot).sort((a, b) => compareStrings(keys[a], keys[b]));
    const sorted = {
      shape: new Shape(
        slots.map((slot) => keys[slot]),
        shared,
      ),
      slots,
    };
    if (shared) this.inOrder = sorted;
    return sorted;
  }

  /** The keys of both, and the slot among them of each of `other`'s. Undefined unless both are shared, and small. */
  merging(other: Shape): Rearranged | undefined {
    if (other === this.mergedWith) return this.merged;
    if (!this.shared || !other.shared || this.keys.length + other.keys.length > MAX_REMEMBERED_KEYS) return undefined;
    const keys = [...this.keys];
    const slots = other.keys.map((key) => (this.find(key) < 0 ? keys.push(key) - 1 : this.find(key)));
    const merged = { shape: keys.length === this.keys.length ? this : this.derive(keys), slots };
    if (merged.shape.shared) {
      this.mergedWith = other;
      this.merged = merged;
    }
    return merged;
  }

  removing(slot: number): Shape {
    if (this.removed !== undefined && this.removedSlot === slot) return this.removed;
    const shape = this.derive(this.keys.filter((_, other) => other !== slot));
    this.removedSlot = slot;
    this.removed = shape.shared ? shape : undefined;
    return shape;
  }

  /** Makes an unshared shape's key unfindable, and leaves its slot in place. */
  forget(key: string): void {
    this.indexed().delete(key);
  }

  private derive(keys: string[]): Shape {
    const shape = new Shape(
      keys,
      this.shared && keys.length <= MAX_REMEMBERED_KEYS && this.generation < MAX_GENERATION,
    );
    shape.generation = this.generation + 1;
    return shape;
  }

  private indexed(): Map<string, number> {
    if (this.index === undefined) {
      this.index = new Map();
      for (let slot = 0; slot < this.keys.length; slot++) this.index.set(this.keys[slot], slot);
    }
    return this.index;
  }
}

/** For an object that is built key by key, and is likely to have the keys of others. */
export const NO_KEYS = new Shape([], true);
