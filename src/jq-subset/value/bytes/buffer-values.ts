import { type Batch, scanBatch, toJsonError } from "../../../tokenizer/buffer-scan.ts";
import type { Position } from "../../../tokenizer/json-error.ts";
import { WINDOW_BYTES } from "../../../tokenizer/layout.ts";
import { positionOf } from "../../../tokenizer/position.ts";
import { START } from "../../../tokenizer/tape.ts";
import { MAX_VALUE_BYTES } from "../../../tokenizer/tape-builder.ts";
import type { Value } from "../value.ts";
import { NO_TAPE, Source, Tape } from "./source.ts";
import { SMALL_CONTAINER_BYTES, valueAt } from "./span.ts";
import { TrustQuota } from "./trust-quota.ts";

/** The JSON values in bytes that are already in memory, scanned a window at a time, as spans of those very bytes. */
export class BufferValues {
  private readonly bytes: Uint8Array;
  private readonly quota: TrustQuota | undefined;
  /** Offsets are 32-bit, so in a longer buffer the source moves along; this is where it starts. */
  private origin = 0;
  private source: Source;
  private tape = NO_TAPE;
  private batch: Batch;
  private taken = 0;

  constructor(bytes: Uint8Array, trusted = false) {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    this.bytes = bytes;
    this.quota = trusted ? new TrustQuota() : undefined;
    this.source = new Source(bytes);
    this.batch = { tape: this.tape.words, roots: [], next: hasMark ? 3 : 0, fault: undefined };
  }

  /** There is never anything to wait for. */
  get ended(): boolean {
    return true;
  }

  /** Throws a JsonError when it comes to damage. */
  next(): Value | undefined {
    while (this.taken === this.batch.roots.length) {
      const { fault, next } = this.batch;
      if (fault !== undefined) {
        this.batch = { ...this.batch, fault: undefined, next: this.source.bytes.length };
        throw toJsonError(fault.movedBy(this.origin), this.bytes);
      }
      if (next >= this.source.bytes.length) return undefined;
      this.scanFrom(next);
    }
    return valueAt(this.source, this.tape, this.batch.roots[this.taken++]);
  }

  /** Where the last value starts. */
  position(): Position | undefined {
    const { roots, tape } = this.batch;
    return this.taken === 0 ? undefined : positionOf(this.bytes, this.origin + tape[roots[this.taken - 1] + START]);
  }

  private scanFrom(next: number): void {
    let start = next;
    if (this.source.bytes.length > MAX_VALUE_BYTES) {
      this.origin += start;
      this.source = new Source(this.bytes.subarray(this.origin));
      start = 0;
    }
    const { bytes } = this.source;
    const trustAfter = this.quota?.adjust(this.taken, WINDOW_BYTES, this.tape.rescans);
    this.batch = scanBatch(bytes, start, bytes.length, { pruneBelow: SMALL_CONTAINER_BYTES, trustAfter });
    this.tape = new Tape(this.batch.tape);
    this.taken = 0;
  }

  toArray(): Value[] {
    const values: Value[] = [];
    for (let value = this.next(); value !== undefined; value = this.next()) values.push(value);
    return values;
  }
}
