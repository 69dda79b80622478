// How often each value of one path occurs. It is exact up to EXACT_VALUES different ones. From then on it is lossy
// counting: whenever the table is full, a floor rises, and the values that have not kept above it are dropped.

import type { NumberLiteral } from "../../jq-subset/value/number.ts";
import { SKETCH_BYTES, Sketch } from "./sketch.ts";

export const EXACT_VALUES = 1000;
export const TOP_VALUES = 5;
const KEPT_BY_SWEEP = 750;
const FIRST_CAPACITY = 4;
/** Rough costs, for the profile's budget. */
const ENTRY_BYTES = 40;
const SAMPLE_BYTES = 24;

/** The start of a string that is too long to keep. */
export class Beginning {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Sample = null | boolean | number | NumberLiteral | string | Beginning;

export interface Frequent {
  readonly value: Sample;
  readonly count: number;
}

/** Roughly how much memory a profile takes. */
export interface Budget {
  bytes: number;
  /** Once memory has run short, a value is kept only when it comes again. */
  isTight: boolean;
}

function bytesOf(sample: Sample | undefined): number {
  if (sample === undefined) return 0;
  return SAMPLE_BYTES + (typeof sample === "string" ? sample : sample instanceof Beginning ? sample.text : "").length;
}

export class Frequencies {
  /** Its part of the budget. */
  bytes = 0;
  /** The first value that is not null. */
  example: Sample = null;
  private readonly budget: Budget;
  private size = 0;
  /** Two words for each entry, in the order of arrival. */
  private hashes = new Int32Array(2 * FIRST_CAPACITY);
  /** For each entry: its count since it arrived, and the most that it may have had before. */
  private counts = new Float64Array(2 * FIRST_CAPACITY);
  /** Only an entry whose count has been above the floor has one. */
  private readonly samples: (Sample | undefined)[] = [];
  /** Open addressing: an entry's number plus one. */
  private slots = new Uint16Array(4 * FIRST_CAPACITY);
  private floor = 0;
  private sketch: Sketch | undefined = undefined;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  get isExact(): boolean {
    return this.sketch === undefined;
  }

  get distinct(): number {
    return this.sketch === undefined ? this.size : Math.max(this.sketch.estimate(), EXACT_VALUES + 1);
  }

  /** Counts a hash. If its value is now wanted, it gives the entry to pass to `keep`; or else -1. */
  add(low: number, high: number): number {
    const entry = this.entryFor(low, high);
    if (++this.counts[2 * entry] <= this.floor || this.samples[entry] !== undefined) return -1;
    return this.budget.isTight && this.isSpare(entry) ? -1 : entry;
  }

  /** Lets go of the values that could not be among the commonest unless they came again. */
  tighten(): void {
    for (let entry = 0; entry < this.size; entry++) {
      if (!this.isSpare(entry)) continue;
      this.spend(-bytesOf(this.samples[entry]));
      this.samples[entry] = undefined;
    }
  }

  keep(entry: number, sample: Sample | undefined): void {
    this.samples[entry] = sample;
    this.example ??= sample ?? null;
    this.spend(bytesOf(sample));
  }

  /** The commonest first, and equals in the order of arrival. A count that could be mere chance is left out. */
  top(): Frequent[] {
    const all: Frequent[] = [];
    for (let entry = 0; entry < this.size; entry++) {
      const value = this.samples[entry];
      const count = this.counts[2 * entry];
      if (value !== undefined && count > this.floor) all.push({ value, count });
    }
    return all.sort((a, b) => b.count - a.count).slice(0, TOP_VALUES);
  }

  absorb(other: Frequencies): void {
    this.example ??= other.example;
    if (other.sketch !== undefined) {
      this.startSketch().absorb(other.sketch);
      this.floor += other.floor;
      for (let entry = 0; entry < this.size; entry++) this.counts[2 * entry + 1] += other.floor;
    }
    for (let from = 0; from < other.size; from++) {
      const entry = this.entryFor(other.hashes[2 * from], other.hashes[2 * from + 1]);
      this.counts[2 * entry] += other.counts[2 * from];
      if (this.samples[entry] === undefined) this.keep(entry, other.samples[from]);
    }
  }

  private isSpare(entry: number): boolean {
    return entry >= TOP_VALUES && this.counts[2 * entry] === 1;
  }

  private entryFor(low: number, high: number): number {
    const { slots, hashes } = this;
    const mask = slots.length - 1;
    let slot = low & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = slots[slot] - 1;
      if (hashes[2 * entry] === low && hashes[2 * entry + 1] === high) return entry;
    }
    const entry = this.size;
    if (2 * entry === hashes.length) {
      if (entry === EXACT_VALUES) this.sweep();
      else this.grow();
      return this.entryFor(low, high);
    }
    slots[slot] = ++this.size;
    hashes[2 * entry] = low;
    hashes[2 * entry + 1] = high;
    this.counts[2 * entry] = 0;
    this.counts[2 * entry + 1] = this.floor;
    this.samples[entry] = undefined;
    this.sketch?.add(low, high);
    return entry;
  }

  private grow(): void {
    const { hashes, counts, size } = this;
    const capacity = Math.min(4 * size, EXACT_VALUES);
    this.hashes = new Int32Array(2 * capacity);
    this.hashes.set(hashes);
    this.counts = new Float64Array(2 * capacity);
    this.counts.set(counts);
    this.slots = new Uint16Array(4 * this.slots.length);
    this.spend((capacity - size) * ENTRY_BYTES);
    this.index();
  }

  private sweep(): void {
    const { hashes, counts, samples } = this;
    this.startSketch();
    while (this.size > KEPT_BY_SWEEP) {
      const { size } = this;
      const floor = ++this.floor;
      let kept = 0;
      for (let entry = 0; entry < size; entry++) {
        if (counts[2 * entry] + counts[2 * entry + 1] > floor) {
          hashes[2 * kept] = hashes[2 * entry];
          hashes[2 * kept + 1] = hashes[2 * entry + 1];
          counts[2 * kept] = counts[2 * entry];
          counts[2 * kept + 1] = counts[2 * entry + 1];
          samples[kept++] = samples[entry];
        } else if (samples[entry] !== undefined) this.spend(-bytesOf(samples[entry]));
      }
      this.size = kept;
    }
    this.slots.fill(0);
    this.index();
  }

  private index(): void {
    const { slots, hashes } = this;
    const mask = slots.length - 1;
    for (let entry = 0; entry < this.size; entry++) {
      let slot = hashes[2 * entry] & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = entry + 1;
    }
  }

  private startSketch(): Sketch {
    if (this.sketch === undefined) {
      this.sketch = new Sketch();
      this.spend(SKETCH_BYTES);
      for (let entry = 0; entry < this.size; entry++)
        this.sketch.add(this.hashes[2 * entry], this.hashes[2 * entry + 1]);
    }
    return this.sketch;
  }

  private spend(bytes: number): void {
    this.bytes += bytes;
    this.budget.bytes += bytes;
  }
}
