import { encodeUtf8 } from "../../text/utf8.ts";
import { checkStringLength } from "./limits.ts";
import { Lazy, NOTHING_HELD } from "./value.ts";

export const LONG_TEXT = 4096;
const END_UNITS = 512;

/**
 * A long string that is being added to. JS engines join strings without copying, but copy the whole of one at the
 * first look inside it. With its two ends kept beside it, a loop can test those and still take linear time.
 */
export class LongText extends Lazy {
  private readonly text: string;
  private readonly head: string;
  private readonly tail: string;
  /** Known only once it has been asked of this text, or of one that it grew from. */
  private bytes: number | undefined;

  private constructor(text: string, head: string, tail: string, bytes: number | undefined) {
    super();
    this.text = text;
    this.head = head;
    this.tail = tail;
    this.bytes = bytes;
  }

  static of(text: string): LongText {
    return new LongText(text, text.slice(0, END_UNITS), text.slice(-END_UNITS), undefined);
  }

  get kind(): "string" {
    return "string";
  }

  get byteLength(): number {
    this.bytes ??= encodeUtf8(this.text).length;
    return this.bytes;
  }

  holds(): readonly unknown[] {
    return NOTHING_HELD;
  }

  force(): string {
    return this.text;
  }

  /** At least `units` of the start, or of the end. */
  end(units: number, isLast: boolean): string {
    return units > END_UNITS ? this.text : isLast ? this.tail : this.head;
  }

  concat(more: string): LongText {
    checkStringLength(this.text.length + more.length);
    const tail = this.tail.length > 2 * END_UNITS ? this.tail.slice(-END_UNITS) : this.tail;
    return new LongText(this.text + more, this.head, tail + more, this.bytes && this.bytes + encodeUtf8(more).length);
  }
}
