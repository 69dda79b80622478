// The keys of a huge sort are most often short numbers. Packed, each takes 9 bytes and not 64.

import type { ChildWalk } from "../large.ts";
import { IndexCursor, Large } from "../large.ts";
import { checkArrayLength } from "../limits.ts";
import { NumberLiteral } from "../number.ts";
import type { Value } from "../value.ts";
import { asArray, NOTHING_HELD } from "../value.ts";
import type { Collector } from "./collectors.ts";

/** In place of a count of decimals: the number is no literal. */
const PLAIN = 0xff;

export class PackedNumbers extends Large {
  private values = new Float64Array(1024);
  private decimals = new Uint8Array(1024);
  private length = 0;

  get kind(): "array" {
    return "array";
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
      const { values, decimals } = this;
      this.values = new Float64Array(2 * this.length);
      this.decimals = new Uint8Array(2 * this.length);
      this.values.set(values);
      this.decimals.set(decimals);
    }
    this.values[this.length] = isLiteral ? value.value : Number(value);
    this.decimals[this.length++] = isLiteral ? value.decimals : PLAIN;
    return true;
  }

  count(): number {
    return this.length;
  }

  member(): undefined {
    return undefined;
  }

  child(index: number): Value {
    const decimals = this.decimals[index];
    return decimals === PLAIN ? this.values[index] : new NumberLiteral(this.values[index], decimals, undefined);
  }

  cursor(start = 0, end = this.length): ChildWalk {
    return new IndexCursor(this, start, end);
  }
}

/** Collects sort keys: packed, for as long as they can be. */
export class KeyCollector implements Collector {
  private keys: PackedNumbers | Value[] = new PackedNumbers();

  holds(): readonly unknown[] {
    return [this.keys];
  }

  add(key: Value): void {
    if (this.keys instanceof PackedNumbers && this.keys.add(key)) return;
    this.keys = asArray(this.keys) ?? [];
    checkArrayLength(this.keys.push(key));
  }

  finish(): Value {
    return this.keys;
  }
}
