// Lists of any values, kept as parcels. A row takes tens of bytes there, where its objects would take hundreds, and
// neither the runtime's collector nor bytes/retention.ts has to visit it.

import { Source } from "../bytes/source.ts";
import { checkArrayLength } from "../limits.ts";
import { compare } from "../operations/compare.ts";
import { ParcelReader, ParcelWriter } from "../parcel.ts";
import { ByteWriter } from "../print/byte-writer.ts";
import type { Holder, Value } from "../value.ts";
import type { Projection } from "./projection.ts";

/** No value starts further into a chunk. */
const CHUNK_BYTES = 1 << 20;
/** A larger value is kept as it is, since much of it may be shared with others. */
const MOST_VALUE_BYTES = 512;

export function doubled<Items extends Float64Array | Uint32Array | Uint8Array>(
  items: Items,
  make: new (length: number) => Items,
): Items {
  const grown = new make(2 * items.length);
  grown.set(items);
  return grown;
}

export class PackedValues implements Holder {
  length = 0;
  /** It writes to the last chunk. */
  protected readonly writer = new ParcelWriter(false);
  /** Where the last value written starts in that. */
  protected start = 0;
  private readonly reader = new ParcelReader(this.writer);
  private readonly chunks = [new Source(this.writer.out.bytes)];
  /** For each value, its chunk's number times CHUNK_BYTES and its offset there; or -1 less its place in `loose`. */
  private places = new Float64Array(8);
  private readonly loose: Value[] = [];

  /** Roughly, of the parcels. */
  get byteLength(): number {
    return (this.chunks.length - 1) * CHUNK_BYTES + this.start;
  }

  holds(): readonly unknown[] {
    return [this.loose];
  }

  add(value: Value, projection?: Projection): void {
    if (!this.addIfSmall(value, projection)) this.addAsItIs(projection?.of(value) ?? value);
  }

  addIfSmall(value: Value, projection: Projection | undefined): boolean {
    const isSmall = this.write(value, MOST_VALUE_BYTES, projection);
    if (isSmall) this.keepWritten();
    return isSmall;
  }

  child(index: number): Value {
    const reader = this.readerAt(index);
    return reader === undefined ? this.loose[-1 - this.places[index]] : reader.value();
  }

  /** Undefined for a value that is not packed. */
  protected readerAt(index: number): ParcelReader | undefined {
    const { reader } = this;
    const place = this.places[index];
    if (place < 0) return undefined;
    const chunk = Math.floor(place / CHUNK_BYTES);
    reader.source = this.chunks[chunk];
    reader.at = (place - chunk * CHUNK_BYTES) | 0;
    return reader;
  }

  /** False if that takes more than `most` bytes. The next call overwrites it, unless `keepWritten` comes first. */
  protected write(value: Value, most: number, projection?: Projection): boolean {
    const { writer, chunks } = this;
    if (this.start >= CHUNK_BYTES) {
      writer.out = new ByteWriter(CHUNK_BYTES + 4 * MOST_VALUE_BYTES);
      chunks.push(new Source(writer.out.bytes));
      this.start = 0;
    }
    writer.out.length = this.start;
    return projection === undefined ? writer.value(value, null, most) : writer.cut(value, projection, most);
  }

  protected keepWritten(): void {
    const { writer, chunks } = this;
    const chunk = chunks[chunks.length - 1];
    if (chunk.bytes !== writer.out.bytes) chunk.moveTo(writer.out.bytes);
    this.note(this.byteLength);
    this.start = writer.out.length;
  }

  /** The very same object is then given each time. */
  addAsItIs(value: Value): void {
    this.note(-this.loose.push(value));
  }

  private note(place: number): void {
    checkArrayLength(this.length + 1);
    if (this.length === this.places.length) this.places = doubled(this.places, Float64Array);
    this.places[this.length++] = place;
  }
}

/** A value that is spelt like an earlier one is not listed again. Equal ones that are spelt otherwise are. */
export class DistinctValues extends PackedValues {
  /** Open addressing: each slot is a hash, and an index plus 1. */
  private slots = new Int32Array(32);
  /** So that no input can be made to collide. */
  private readonly multiplier = (Math.random() * 2 ** 32) | 0x10000001;

  /** Lists the value if it is new. Undefined, with nothing listed, for one that cannot be packed. */
  indexOf(value: Value): number | undefined {
    const index = this.length;
    // A string has no parts that others could share.
    if (!this.write(value, typeof value === "string" ? Number.POSITIVE_INFINITY : MOST_VALUE_BYTES)) return undefined;
    const { slots } = this;
    const hash = this.hashOfWritten();
    let at = (2 * hash) & (slots.length - 1);
    for (; slots[at + 1] !== 0; at = (at + 2) & (slots.length - 1)) {
      if (slots[at] === hash && this.isWrittenAt(slots[at + 1] - 1)) return slots[at + 1] - 1;
    }
    this.keepWritten();
    // A value with a NaN in it equals no other.
    if (typeof value !== "string" && compare(value, value) !== 0) return index;
    slots[at] = hash;
    slots[at + 1] = index + 1;
    if (3 * this.length > slots.length) this.grow();
    return index;
  }

  private hashOfWritten(): number {
    const { multiplier } = this;
    const { out } = this.writer;
    out.reserve(4);
    const { view, length } = out;
    view.setInt32(length, 0);
    let hash = multiplier;
    for (let at = this.start; at < length; at += 4) {
      hash = Math.imul(hash ^ view.getInt32(at, true), multiplier);
      hash ^= hash >>> 15;
    }
    hash = Math.imul(hash, 0x9e3779b1);
    return (hash ^ (hash >>> 16)) & 0x3fffffff;
  }

  private isWrittenAt(index: number): boolean {
    const { bytes, length } = this.writer.out;
    const reader = this.readerAt(index);
    if (reader === undefined) return false;
    const kept = reader.source.bytes;
    let at = this.start;
    for (let there = reader.at; at < length && kept[there] === bytes[at]; there++) at++;
    return at === length;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = (2 * old[from]) & (slots.length - 1);
      while (slots[at + 1] !== 0) at = (at + 2) & (slots.length - 1);
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
