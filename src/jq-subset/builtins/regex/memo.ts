// What came of each choice at each offset of one text, so that none is explored twice. That makes a search linear, and
// a series of searches too. A Memo instruction owns a row of bits for each outcome below, and has such a set of rows
// for each number of loops around it whose round is still empty, since those loops will act differently.
import { LimitError } from "../../value/limits.ts";

export const FAILS = 0;
/** It reaches the end of the lookaround that it is in. */
export const SUCCEEDS = 1;
/** Plus n: it leaves the atomic group that is n deep and then fails, so the group's other choices are not tried. */
export const FIRST_CUT = 2;

const PAGE_BITS = 7;
const PAGE_MASK = (1 << PAGE_BITS) - 1;
const MAX_PAGES = 2 ** 20;

export function raiseOutOfMemory(): never {
  throw new LimitError("depth", "a regex passed the limit of 512 MiB for its backtracking");
}

/** Rows of integers, which are 0 until set and take memory only near those that are. */
export class Table {
  private readonly rows: (Int32Array | undefined)[][] = [];
  private pages = 0;

  get(row: number, column: number): number {
    return this.rows[row]?.[column >> PAGE_BITS]?.[column & PAGE_MASK] ?? 0;
  }

  set(row: number, column: number, value: number): void {
    this.rows[row] ??= [];
    let page = this.rows[row][column >> PAGE_BITS];
    if (page === undefined) {
      if (++this.pages > MAX_PAGES) raiseOutOfMemory();
      page = new Int32Array(1 << PAGE_BITS);
      this.rows[row][column >> PAGE_BITS] = page;
    }
    page[column & PAGE_MASK] = value;
  }
}

export class Memo {
  private readonly bits = new Table();
  /** For the flag `l`: one more than the furthest end of a match from there. */
  readonly reaches = new Table();

  has(row: number, at: number): boolean {
    return (this.bits.get(row, at >> 5) & (1 << (at & 31))) !== 0;
  }

  add(row: number, at: number): void {
    this.bits.set(row, at >> 5, this.bits.get(row, at >> 5) | (1 << (at & 31)));
  }

  forget(rowCount: number, at: number): void {
    for (let row = 0; row < rowCount; row++) {
      if (this.has(row, at)) this.bits.set(row, at >> 5, this.bits.get(row, at >> 5) ^ (1 << (at & 31)));
    }
  }
}
