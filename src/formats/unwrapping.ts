import type { Value } from "../jq-subset/value/value.ts";
import { asArray } from "../jq-subset/value/value.ts";
import type { Reader } from "./reader.ts";

/** Gives each element of an array in place of the array, for values that come whole. */
export class Unwrapping {
  private readonly values: Pick<Reader, "next">;
  private elements: readonly Value[] = [];
  private given = 0;

  constructor(values: Unwrapping["values"]) {
    this.values = values;
  }

  next(): Value | undefined {
    while (this.given === this.elements.length) {
      const value = this.values.next();
      const elements = value === undefined ? undefined : asArray(value);
      if (elements === undefined) return value;
      this.elements = elements;
      this.given = 0;
    }
    return this.elements[this.given++];
  }
}
