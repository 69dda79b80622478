import { firstItem, memberValue, nextItem } from "../../iterator/items.ts";
import type { Needle } from "../../iterator/needle.ts";
import { COLON, COMMA, QUOTE, SPACE } from "../../text/ascii.ts";
import { spells } from "../../text/keys.ts";
import { Kind, kindOf } from "../../tokenizer/kind.ts";
import { skipSeparator, skipSpaces, stringEnd } from "../../tokenizer/token-ends.ts";
import { Span } from "./match.ts";
import { skipTrusted, startReading } from "./trusted-skip.ts";

/** The start of the first value with this key, or -1. Compact JSON takes none of the calls that pass white space. */
export function findTrustedMember(bytes: Uint8Array, object: number, name: string, reading: number): number {
  for (let item = firstItem(bytes, object); item >= 0; ) {
    const keyEnd = stringEnd(bytes, item);
    const value = bytes[keyEnd] === COLON && bytes[keyEnd + 1] > SPACE ? keyEnd + 1 : skipSeparator(bytes, keyEnd);
    if (spells(bytes, item + 1, keyEnd - 1, name)) return value < bytes.length ? value : -1;
    const end = skipTrusted(bytes, value, reading);
    item = bytes[end] === COMMA && bytes[end + 1] === QUOTE ? end + 1 : nextItem(bytes, end);
  }
  return -1;
}

/** A value that is taken to be valid and to have no duplicate keys. It is read only as far as a step needs. */
export class TrustedSpan extends Span {
  readonly kind: Kind;
  readonly bytes: Uint8Array;
  readonly start: number;
  private readonly reading: number;
  /** The offsets of the items found so far, and then -1 once there are no more. */
  private items: number[] | undefined;

  constructor(bytes: Uint8Array, start: number, reading: number) {
    super();
    this.kind = kindOf(bytes[start]);
    this.bytes = bytes;
    this.start = start;
    this.reading = reading;
    this.items = undefined;
  }

  static of(bytes: Uint8Array): TrustedSpan {
    return new TrustedSpan(bytes, skipSpaces(bytes, 0), startReading());
  }

  get offset(): number {
    return this.start;
  }

  get end(): number {
    return skipTrusted(this.bytes, this.start, this.reading);
  }

  count(): number {
    return this.itemsThrough(Infinity).length - 1;
  }

  child(index: number): Span | undefined {
    const item = this.itemsThrough(index)[index] ?? -1;
    return item < 0 ? undefined : this.spanAt(this.valueOfItem(item));
  }

  member(key: Needle): Span | undefined {
    return this.spanAt(findTrustedMember(this.bytes, this.start, key.text, this.reading));
  }

  keyStart(index: number): number {
    return this.itemsThrough(index)[index];
  }

  private spanAt(start: number): Span | undefined {
    return start >= 0 && start < this.bytes.length ? new TrustedSpan(this.bytes, start, this.reading) : undefined;
  }

  private valueOfItem(item: number): number {
    return this.kind === Kind.Object ? memberValue(this.bytes, item) : item;
  }

  private itemsThrough(index: number): number[] {
    const { bytes, kind } = this;
    this.items ??= [kind === Kind.Array || kind === Kind.Object ? firstItem(bytes, this.start) : -1];
    const { items } = this;
    for (let item = items[items.length - 1]; item >= 0 && items.length <= index; items.push(item)) {
      item = nextItem(bytes, skipTrusted(bytes, this.valueOfItem(item), this.reading));
    }
    return items;
  }
}
