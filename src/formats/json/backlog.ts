import type { Shelf, SpoolOptions } from "../../jq-subset/value/huge/spool.ts";
import { Spool } from "../../jq-subset/value/huge/spool.ts";
import { LINE_FEED } from "../../text/ascii.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { WINDOW_BYTES } from "../../tokenizer/layout.ts";
import { dropFront, giveBack, takeBuffer } from "../buffers.ts";

const READ_BYTES = WINDOW_BYTES;

/**
 * A file's bytes from the start of the record that is being read, so that reading can go back there. Those of a huge
 * record are left in the file, or put in a spool. Offsets count from the file's start.
 */
export class Backlog {
  /** The offset of the first byte in memory. */
  origin = 0;
  file: Shelf | undefined;
  private readonly held = takeBuffer();
  private readonly readBytes: number;
  private readonly spoolOptions: SpoolOptions | undefined;
  private originColumn = 1;
  /** The last place whose column was asked for, so that a long line is not searched again for each record on it. */
  private known = { offset: 0, column: 1 };
  private received = 0;
  private hasEnded = false;
  private spool: Spool | undefined;
  private spoolOrigin = 0;

  constructor(spoolOptions: SpoolOptions | undefined, readBytes = READ_BYTES) {
    this.spoolOptions = spoolOptions;
    this.readBytes = readBytes;
  }

  /** Good from `origin` up to `end`. */
  get bytes(): Uint8Array {
    return this.held.bytes;
  }

  get end(): number {
    return this.origin + this.held.length;
  }

  /** How much of what has been shelved is in memory. */
  get spooledBytes(): number {
    return this.spool?.memoryBytes ?? 0;
  }

  /** Whether the file ends at `end`. */
  get isWhole(): boolean {
    return this.hasEnded && this.end === this.received;
  }

  /** It is not used again. */
  dispose(): void {
    this.close();
    giveBack(this.held);
  }

  /** Forgets all, and goes on from here. */
  jumpTo({ offset, column }: Position): void {
    this.origin = this.received = offset;
    this.originColumn = column;
    this.known = { offset, column };
    this.held.length = 0;
    this.hasEnded = false;
  }

  /** Undefined past the end. */
  at(offset: number): number | undefined {
    return offset < this.end ? this.held.bytes[offset - this.origin] : undefined;
  }

  part(from: number, to = this.end): Uint8Array {
    return this.held.bytes.subarray(from - this.origin, Math.min(to, this.end) - this.origin);
  }

  columnAt(offset: number): number {
    const { known, origin } = this;
    const from =
      known.offset >= origin && known.offset <= offset ? known : { offset: origin, column: this.originColumn };
    const count = offset - from.offset;
    const lineFeed = this.part(from.offset, offset).lastIndexOf(LINE_FEED);
    this.known = { offset, column: lineFeed < 0 ? from.column + count : count - lineFeed };
    return this.known.column;
  }

  /** Lets go of all before `offset`. */
  dropTo(offset: number): void {
    if (offset <= this.origin) return;
    this.originColumn = this.columnAt(offset);
    dropFront(this.held, offset - this.origin);
    this.origin = offset;
  }

  /** As `dropTo`, but `rewind` and `pieces` can still reach back to `kept`. */
  shelve(kept: number, offset: number): void {
    if (this.file === undefined && this.spoolOptions !== undefined) {
      if (this.spool === undefined || kept >= this.spoolOrigin + this.spool.length) {
        this.spool?.close();
        this.spool = new Spool(this.spoolOptions);
        this.spoolOrigin = this.origin;
      }
      const shelved = this.spoolOrigin + this.spool.length;
      if (offset > shelved) this.spool.out.append(this.part(shelved, offset));
    }
    this.dropTo(offset);
  }

  /** Goes back to a place that has been shelved. `reread` then brings the bytes after it. */
  rewind(to: Position): void {
    if (to.offset >= this.origin) return;
    this.shelve(to.offset, this.end);
    this.origin = to.offset;
    this.originColumn = to.column;
  }

  /** Brings more of what has been shelved. False if the next bytes must be new ones. */
  reread(): boolean {
    const { held, end } = this;
    const count = Math.min(this.received - end, READ_BYTES);
    if (count === 0) return false;
    held.reserve(count);
    this.readShelved(held.bytes.subarray(held.length, held.length + count), end);
    held.length += count;
    return true;
  }

  *pieces(from: number, to: number): Iterable<Uint8Array> {
    let at = from;
    for (const buffer = new Uint8Array(at < this.origin ? READ_BYTES : 0); at < Math.min(to, this.origin); ) {
      const piece = buffer.subarray(0, Math.min(to, this.origin) - at);
      this.readShelved(piece, at);
      at += piece.length;
      yield piece;
    }
    if (at < to) yield this.part(at, to);
  }

  private readShelved(into: Uint8Array, offset: number): void {
    if (this.file !== undefined) this.file.read(into, offset);
    else this.spool?.read(into, offset - this.spoolOrigin);
  }

  space(): Uint8Array {
    const { held } = this;
    held.reserve(this.readBytes);
    return held.bytes.subarray(held.length, held.length + this.readBytes);
  }

  commit(count: number): void {
    this.held.length += count;
    this.received += count;
  }

  finish(): void {
    this.hasEnded = true;
  }

  close(): void {
    this.spool?.close();
    this.spool = undefined;
  }
}
