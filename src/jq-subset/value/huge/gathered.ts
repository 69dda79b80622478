// Goes through stored children in a new order, as after a sort. A read of one child costs as much as a read of dozens
// in a row, so they are fetched in batches: each stretch of the shelf is read once for a batch, and its wanted children
// are copied to their places in a buffer. That buffer is then a shelf in its own right, in the new order.

import { COMMA } from "../../../text/ascii.ts";
import { lastWhere } from "../bisect.ts";
import type { ChildWalk } from "../large.ts";
import type { Value } from "../value.ts";
import type { Shelf } from "./spool.ts";
import type { ChildRun } from "./stored-bytes.ts";
import { changed, MAX_RUN_BYTES, StoredBytes } from "./stored-bytes.ts";

/** Few children may be wanted, so batches start small. */
const FIRST_BATCH_BYTES = 1 << 18;
const MAX_BATCH_BYTES = 64 << 20;
const GROWTH = 16;
/** With this many wanted children, it is quicker to read all of a run. */
const WORTH_A_RUN = 6;

let scratch: Uint8Array | undefined;

/** Where a container's children are. */
export interface ChildPlaces {
  /** Undefined for a child that is in memory. */
  runOf(index: number): ChildRun | undefined;
  child(index: number): Value;
  holds(): readonly unknown[];
}

interface Batch {
  /** Of its first child among the positions, and of its first byte in the new order. */
  readonly first: number;
  readonly offset: number;
  /** Where each child starts in it, and the last one ends. A comma follows each; one that is in memory takes no room. */
  readonly starts: Uint32Array;
}

export class Gathered implements ChildWalk, Shelf {
  key = -1;
  private readonly places: ChildPlaces;
  private readonly positions: Uint32Array;
  private readonly batches: Batch[] = [];
  private stored: StoredBytes | undefined;
  private buffer = new Uint8Array(0);
  private budget = FIRST_BATCH_BYTES;
  private near: readonly Value[] = [];
  private nearFirst = 0;

  constructor(places: ChildPlaces, positions: Uint32Array) {
    this.places = places;
    this.positions = positions;
  }

  get ended(): boolean {
    return this.key + 1 >= this.positions.length;
  }

  holds(): readonly unknown[] {
    return [this.places];
  }

  next(): Value | undefined {
    if (this.ended) return undefined;
    const at = ++this.key;
    if (at < this.nearFirst + this.near.length) return this.near[at - this.nearFirst];
    const last = this.batches.at(-1);
    const { first, offset, starts } =
      last !== undefined && at < last.first + last.starts.length - 1 ? last : this.fetch(at, last);
    const from = at - first;
    let to = from;
    while (
      to + 1 < starts.length &&
      starts[to + 1] > starts[to] &&
      (to === from || starts[to + 1] - starts[from] <= MAX_RUN_BYTES)
    )
      to++;
    if (to === from || this.stored === undefined) return this.places.child(this.positions[at]);
    const length = starts[to] - starts[from] - 1;
    this.near = this.stored.children({
      bytes: this.stored,
      form: "elements",
      offset: offset + starts[from],
      length,
      first: at,
      count: to - from,
    });
    this.nearFirst = at;
    return this.near[0];
  }

  /** A value that outlives its batch is read from where it came from. */
  read(into: Uint8Array, position: number): void {
    const batch = this.batches.findLast(({ offset }) => offset <= position) as Batch;
    const inner = position - batch.offset;
    if (batch === this.batches.at(-1)) {
      into.set(this.buffer.subarray(inner, inner + into.length));
      return;
    }
    const low = lastWhere(batch.starts.length, (at) => batch.starts[at] <= inner);
    const index = this.positions[batch.first + low];
    const run = this.places.runOf(index) ?? changed();
    run.bytes.shelf.read(
      into,
      run.offset + run.bytes.boundsOf(run)[2 * (index - run.first)] + inner - batch.starts[low],
    );
  }

  private fetch(first: number, last: Batch | undefined): Batch {
    const { positions, places } = this;
    const starts = [0];
    const wanted = new Map<ChildRun, number[]>();
    for (let at = first, size = 0; at < positions.length && size < this.budget; at++) {
      const run = places.runOf(positions[at]);
      if (run !== undefined) {
        const bounds = run.bytes.boundsOf(run);
        const slot = 2 * (positions[at] - run.first);
        size += bounds[slot + 1] - bounds[slot] + 1;
        if (wanted.get(run)?.push(at - first) === undefined) wanted.set(run, [at - first]);
      }
      starts.push(size);
    }
    const size = starts[starts.length - 1];
    if (size > this.buffer.length) this.buffer = new Uint8Array(size + (size >> 6));
    for (const [run, places] of wanted) this.copyOut(run, first, places, starts);
    this.budget = Math.min(this.budget * GROWTH, MAX_BATCH_BYTES);
    const batch = {
      first,
      offset: last === undefined ? 0 : last.offset + last.starts[last.starts.length - 1],
      starts: Uint32Array.from(starts),
    };
    this.batches.push(batch);
    return batch;
  }

  private copyOut(run: ChildRun, first: number, places: readonly number[], starts: readonly number[]): void {
    const { buffer } = this;
    const { bytes } = run;
    const bounds = bytes.boundsOf(run);
    this.stored ??= new StoredBytes(this, bytes.onInvalidUtf8);
    scratch ??= new Uint8Array(MAX_RUN_BYTES);
    const whole = places.length >= WORTH_A_RUN ? scratch.subarray(0, run.length) : undefined;
    if (whole !== undefined) bytes.shelf.read(whole, run.offset);
    for (const place of places) {
      const slot = 2 * (this.positions[first + place] - run.first);
      if (whole !== undefined) buffer.set(whole.subarray(bounds[slot], bounds[slot + 1]), starts[place]);
      else bytes.shelf.read(buffer.subarray(starts[place], starts[place + 1] - 1), run.offset + bounds[slot]);
      buffer[starts[place + 1] - 1] = COMMA;
    }
  }
}
