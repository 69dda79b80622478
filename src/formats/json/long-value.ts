import type { OnInvalidUtf8 } from "../../jq-subset/value/bytes/source.ts";
import { Source, Tape } from "../../jq-subset/value/bytes/source.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import type { Scanner } from "../../tokenizer/scanner.ts";
import { MAX_VALUE_BYTES, TapeBuilder } from "../../tokenizer/tape-builder.ts";

/** Past this size, growth is fourfold: pages that are never written take no memory, and fewer bytes are copied. */
const LARGE = 1 << 20;

/** The bytes and tape of a value that has outgrown the scanner's window. */
export class LongValue {
  /** Where its bytes start in the file. */
  readonly start: Position;
  length = 0;
  private buffer: Uint8Array;
  private readonly builder = new TapeBuilder();

  constructor(start: Position, buffer: Uint8Array = new Uint8Array(0)) {
    this.start = start;
    this.buffer = buffer;
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  get tapeWords(): number {
    return this.builder.length;
  }

  /** Takes the window's first `count` bytes, and the scanner's tape. False past the limits of a value. */
  append(scanner: Scanner, count: number): boolean {
    const length = this.length + count;
    if (length > MAX_VALUE_BYTES || !this.builder.append(scanner, this.length)) return false;
    if (length > this.buffer.length) {
      const wanted = length * (length < LARGE ? 2 : 4);
      const grown = new Uint8Array(Math.min(wanted, MAX_VALUE_BYTES));
      grown.set(this.bytes);
      this.buffer = grown;
    }
    this.buffer.set(scanner.window.subarray(0, count), this.length);
    this.length = length;
    return true;
  }

  finish(onInvalidUtf8: OnInvalidUtf8): { source: Source; tape: Tape } {
    return { source: new Source(this.bytes, onInvalidUtf8), tape: new Tape(this.builder.words) };
  }
}
