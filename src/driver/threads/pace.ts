import type { Tuning } from "../settings.ts";

/** With this much to read, threads pay whatever the query. */
const SURE_BYTES_PER_MS = 1_280_000;
/** A query that is quicker than this costs no more than producing its input does. */
const LIGHT_BYTES_PER_MS = 300_000;
/** A part should take about this long. */
const PART_MS = 4;
/** Until then, most of the time has gone into warming up. */
const SAMPLE_SHARE = 0.3;

/** Decides from the work so far how many threads would pay, and how large their parts should be. */
export class Pace {
  private readonly tuning: Tuning;
  private workedBytes = 0;
  private workedMs = 0;
  private waitedMs = 0;
  /** A limit on parts that too much output has called for. */
  private mostBytes: number;

  constructor(tuning: Tuning) {
    this.tuning = tuning;
    this.mostBytes = tuning.partBytes[1];
  }

  /** This thread has evaluated that many bytes by itself. */
  noteWork(bytes: number, ms: number): void {
    this.workedBytes += bytes;
    this.workedMs += ms;
  }

  /** It has had nothing to do, as a decoder on another thread was behind. */
  noteWait(ms: number): void {
    this.waitedMs += ms;
  }

  noteResult(bytes: number, resultBytes: number): void {
    const [least, most] = this.tuning.partBytes;
    this.mostBytes = Math.max(least, Math.min(most, (bytes * this.tuning.resultBytes) / (2 * resultBytes)));
  }

  get hasSample(): boolean {
    return this.workedMs >= this.tuning.threadMs * SAMPLE_SHARE && this.workedBytes > 0;
  }

  /** How many more threads. `bytesLeft` is undefined where nobody knows: as much is then expected as has been. */
  threadsFor(bytesLeft: number | undefined): number {
    const { threadMs } = this.tuning;
    const { workedMs, workedBytes } = this;
    if (threadMs === 0) return Number.POSITIVE_INFINITY;
    if (this.waitedMs > workedMs) return 0;
    const sureMs = (bytesLeft ?? 0) / SURE_BYTES_PER_MS;
    const likelyMs = !this.hasSample
      ? 0
      : bytesLeft === undefined
        ? workedMs
        : (bytesLeft * workedMs) / workedBytes / 2;
    return Math.floor(Math.max(sureMs, likelyMs) / threadMs);
  }

  /** Whether the input's producer, a decoder's thread or the other end of a pipe, needs a core as much as a thread would. */
  leavesCore(isPipe: boolean): boolean {
    const isLight = this.workedMs * LIGHT_BYTES_PER_MS <= this.workedBytes || this.workedMs < this.tuning.threadMs;
    return isLight && (isPipe || this.waitedMs > 0);
  }

  get partBytes(): number {
    const byTime = this.workedMs === 0 ? this.mostBytes : (PART_MS * this.workedBytes) / this.workedMs;
    return Math.ceil(Math.max(this.tuning.partBytes[0], Math.min(byTime, this.mostBytes)));
  }
}
