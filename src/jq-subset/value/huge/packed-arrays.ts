// The keys of a huge sort or grouping, and a column that is collected, are most often short numbers, or the same
// few strings. Packed, each takes 9 or 4 bytes, where a value takes up to 64.

import type { ChildWalk } from "../large.ts";
import { IndexCursor, Large } from "../large.ts";
import { checkArrayLength } from "../limits.ts";
import { NumberLiteral } from "../number.ts";
import type { Value } from "../value.ts";
import { NOTHING_HELD } from "../value.ts";

/** In place of a count of decimals: the number is no literal. */
const PLAIN = 0xff;

/** With this many different keys, they are no longer looked up unless most are repeats. */
const MANY_KEYS = 1 << 16;
/** A Map throws at twice this size. */
const MAX_LOOKED_UP = 1 << 23;

function doubled<Items extends Float64Array | Uint32Array | Uint8Array>(
  items: Items,
  make: new (length: number) => Items,
): Items {
  const grown = new make(2 * items.length);
  grown.set(items);
  return grown;
}

abstract class PackedKeys extends Large {
  protected length = 0;

  get kind(): "array" {
    return "array";
  }

  count(): number {
    return this.length;
  }

  member(): undefined {
    return undefined;
  }

  cursor(start = 0, end = this.length): ChildWalk {
    return new IndexCursor(this, start, end);
  }
}

export class PackedNumbers extends PackedKeys {
  private values: Float64Array;
  private decimals: Uint8Array;
  private forced: Value[] | undefined = undefined;

  constructor(capacity = 8) {
    super();
    this.values = new Float64Array(capacity);
    this.decimals = new Uint8Array(capacity);
  }

  /** They order the numbers just as jq does. */
  get doubles(): Float64Array {
    return this.values.subarray(0, this.length);
  }

  holds(): readonly unknown[] {
    return NOTHING_HELD;
  }

  /** False, with nothing added, for any other value, and for a number that its double does not order. */
  add(value: Value): boolean {
    const isLiteral = value instanceof NumberLiteral;
    if (isLiteral ? value.decimals < 0 : typeof value !== "number" || Number.isNaN(value)) return false;
    checkArrayLength(this.length + 1);
    if (this.length === this.values.length) {
      this.values = doubled(this.values, Float64Array);
      this.decimals = doubled(this.decimals, Uint8Array);
    }
    this.values[this.length] = isLiteral ? value.value : Number(value);
    this.decimals[this.length++] = isLiteral ? value.decimals : PLAIN;
    return true;
  }

  /** Those at these positions. */
  picked(positions: Uint32Array): PackedNumbers {
    const picked = new PackedNumbers(positions.length);
    picked.length = positions.length;
    for (let at = 0; at < positions.length; at++) {
      picked.values[at] = this.values[positions[at]];
      picked.decimals[at] = this.decimals[positions[at]];
    }
    return picked;
  }

  override force(): Value[] {
    if (this.forced?.length !== this.length)
      this.forced = Array.from({ length: this.length }, (_, index) => this.child(index));
    return this.forced;
  }

  child(index: number): Value {
    const decimals = this.decimals[index];
    return decimals === PLAIN ? this.values[index] : new NumberLiteral(this.values[index], decimals, undefined);
  }
}

/** Any keys, as their places in a list. A string that comes again is not listed again. */
export class ListedKeys extends PackedKeys {
  readonly list: Value[] = [];
  private places = new Uint32Array(1024);
  private known: Map<Value, number> | undefined = new Map();

  /** Of each key, in the list. */
  get indices(): Uint32Array {
    return this.places.subarray(0, this.length);
  }

  holds(): readonly unknown[] {
    return [this.list];
  }

  add(key: Value): void {
    checkArrayLength(this.length + 1);
    if (this.length === this.places.length) this.places = doubled(this.places, Uint32Array);
    const known = typeof key === "string" || typeof key === "boolean" || key === null ? this.known : undefined;
    this.places[this.length++] = known?.get(key) ?? this.addToList(key, known);
  }

  private addToList(key: Value, known: ListedKeys["known"]): number {
    const place = this.list.push(key) - 1;
    known?.set(key, place);
    if (place >= MANY_KEYS && (2 * place > this.length || place >= MAX_LOOKED_UP)) this.known = undefined;
    return place;
  }

  child(index: number): Value {
    return this.list[this.places[index]];
  }
}

/** Collects the keys of a sort or a grouping. */
export class KeyCollector {
  private readonly numbers = new PackedNumbers();
  /** From the first key that is no short number. */
  private listed: ListedKeys | undefined = undefined;

  holds(): readonly unknown[] {
    return [this.listed];
  }

  add(key: Value): void {
    if (this.listed === undefined) {
      if (this.numbers.add(key)) return;
      this.listed = new ListedKeys();
      for (let at = 0; at < this.numbers.count(); at++) this.listed.add(this.numbers.child(at));
    }
    this.listed.add(key);
  }

  finish(): PackedNumbers | ListedKeys {
    return this.listed ?? this.numbers;
  }
}
