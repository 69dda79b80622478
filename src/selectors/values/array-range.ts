import { CLOSE_BRACKET, OPEN_BRACKET } from "../../text/ascii.ts";
import { Kind } from "../../tokenizer/kind.ts";
import { Container, type Span } from "./match.ts";

/** Some of an array's elements. They stay where they are; only the range as a result is a copy. */
export class ArrayRange extends Container {
  readonly kind = Kind.Array;
  readonly offset: number;
  readonly array: Container;
  readonly from: number;
  readonly to: number;

  /** `0 <= from <= to <= array.count()`. */
  constructor(array: Container, from: number, to: number) {
    super();
    const skipped = array instanceof ArrayRange ? array.from : 0;
    this.offset = array.offset;
    this.array = array instanceof ArrayRange ? array.array : array;
    this.from = skipped + from;
    this.to = skipped + to;
  }

  count(): number {
    return this.to - this.from;
  }

  child(index: number): Span | undefined {
    return index < this.count() ? this.array.child(this.from + index) : undefined;
  }

  view(): Uint8Array {
    const first = this.child(0);
    const inside = first?.bytes.subarray(first.start, this.element(-1)?.end) ?? [];
    const copy = new Uint8Array(inside.length + 2);
    copy[0] = OPEN_BRACKET;
    copy.set(inside, 1);
    copy[inside.length + 1] = CLOSE_BRACKET;
    return copy;
  }
}
