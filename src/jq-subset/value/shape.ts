/** Up to this many keys, a scan beats a hash table. */
const FEW_KEYS = 8;
/** Shapes remember the last shape made from them, within these bounds, so that a chain of them stays small. */
const MAX_REMEMBERED_KEYS = 64;
const MAX_GENERATION = 12;

/** An object's keys, in order. Objects with the same keys share one, so that making an object is making one array. */
export class Shape {
  readonly keys: string[];
  /** A shared shape never changes. Any other belongs to one object. */
  shared: boolean;
  /** For the printer: how often it has met the shape, and in the end its keys as JSON. */
  timesPrinted = 0;
  printedKeys: Int32Array | undefined = undefined;
  private generation = 0;
  private index: Map<string, number> | undefined = undefined;
  private addedKey = "";
  private added: Shape | undefined = undefined;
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
    if (this.added !== undefined && this.addedKey === key) return this.added;
    const shape = this.derive([...this.keys, key]);
    this.addedKey = key;
    this.added = shape.shared ? shape : undefined;
    return shape;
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
