// The keys of a huge sort or grouping, and a column that is collected, are most often short numbers, or the same
// few strings. Packed, each takes 9 or 4 bytes, where a value takes up to 64.

import type { ChildWalk } from "../large.ts";
import { IndexCursor, Large } from "../large.ts";
import { checkArrayLength } from "../limits.ts";
import { NumberLiteral } from "../number.ts";
import type { Value } from "../value.ts";
import { NOTHING_HELD } from "../value.ts";
import { DistinctValues, doubled } from "./packed-values.ts";

/** In place of a count of decimals: the number is no literal. */
const PLAIN = 0xff;

/** With this many different keys, those of a sort are no longer looked up unless most are repeats. */
const MANY_KEYS = 1 << 16;
/** A Map finds one of a few short strings sooner than a parcel can be written. */
const FEW_KEYS = 256;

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

/** Any keys, as their places in a list. A key that comes again is not listed again. */
export class ListedKeys extends PackedKeys {
  private readonly distinct = new DistinctValues();
  private readonly areForSort: boolean;
  private places = new Uint32Array(8);
  private few: Map<string, number> | undefined = new Map();
  private readonly unpacked: Value[] = [];

  constructor(areForSort: boolean) {
    super();
    this.areForSort = areForSort;
  }

  get list(): Value[] {
    const { unpacked, distinct } = this;
    while (unpacked.length < distinct.length) unpacked.push(distinct.child(unpacked.length));
    return unpacked;
  }

  /** Of each key, in the list. */
  get indices(): Uint32Array {
    return this.places.subarray(0, this.length);
  }

  holds(): readonly unknown[] {
    return [this.distinct, this.unpacked];
  }

  /** True if it is new to the list. */
  add(key: Value): boolean {
    const listed = this.distinct.length;
    checkArrayLength(this.length + 1);
    if (this.length === this.places.length) this.places = doubled(this.places, Uint32Array);
    const place = (typeof key === "string" ? this.few?.get(key) : undefined) ?? this.placeOf(key);
    this.places[this.length++] = place;
    return place === listed;
  }

  private placeOf(key: Value): number {
    const { distinct } = this;
    const hardlyRepeat = this.areForSort && distinct.length >= MANY_KEYS && 2 * distinct.length > this.length;
    const place = hardlyRepeat ? undefined : distinct.indexOf(key);
    if (place === undefined) {
      distinct.addAsItIs(key);
      return distinct.length - 1;
    }
    if (place >= FEW_KEYS) this.few = undefined;
    else if (typeof key === "string") this.few?.set(key, place);
    return place;
  }

  child(index: number): Value {
    return this.list[this.places[index]];
  }
}

/** Collects the keys of a sort, or a column. */
export class KeyCollector {
  private readonly numbers = new PackedNumbers();
  /** From the first key that is no short number. */
  private listed: ListedKeys | undefined = undefined;

  holds(): readonly unknown[] {
    return [this.listed];
  }

  /** True if the key has been listed. */
  add(key: Value): boolean {
    if (this.listed === undefined) {
      if (this.numbers.add(key)) return false;
      this.listed = new ListedKeys(true);
      for (let at = 0; at < this.numbers.count(); at++) this.listed.add(this.numbers.child(at));
    }
    return this.listed.add(key);
  }

  finish(): PackedNumbers | ListedKeys {
    return this.listed ?? this.numbers;
  }
}
