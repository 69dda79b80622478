import type { Tuning } from "../settings.ts";

/** What the lightest query costs. */
const LEAST_MS_PER_BYTE = 0.5e-6;
const LEAST_MS_PER_RECORD = 0.2e-3;
/** What it adds to hand a record on to a fold, on both threads and in the compiler. */
const HANDING_MS_PER_RECORD = 0.6e-3;
/** A query that is quicker than this costs no more than producing its input does. */
const LIGHT_BYTES_PER_MS = 300_000;
/** A part should take about this long. */
const PART_MS = 12;
/** A part of a file needs no buffer, so it may be this many times as large, if its result is small. */
const FILE_FACTOR = 4;
/** A rate is taken over this long. A slower one raises the estimate only by this factor, as it may be a hiccup. */
const SPELL_MS = 12;
const MOST_RISE = 1.05;

// In units of `Tuning.threadMs`.
/** Until then, most of the time has gone into warming up. */
const SAMPLE = 0.5;
/** Until then, the rate is still expected to rise. */
const WARM = 2;
/**
 * The work that it takes to give the last core to a thread. V8 compiles on that core, and each thread adds to what it
 * has to compile.
 */
const LAST_CORE = 4;

/** What is known of the input to come. */
export interface Outlook {
  /** Undefined where nobody knows: as much is then expected as has been. */
  readonly bytesLeft: number | undefined;
  readonly recordsPerByte: number;
  readonly isPipe: boolean;
  /** What another thread would do with a record: all, the stages before a fold, or only the scan before one. */
  readonly share: "all" | "stages" | "scan";
}

/** Decides from the work so far how many threads would pay, and how large their parts should be. */
export class Pace {
  private readonly tuning: Tuning;
  private workedBytes = 0;
  private workedMs = 0;
  private spellBytes = 0;
  private spellMs = 0;
  private msPerByte: number | undefined = undefined;
  private waitedMs = 0;
  /** The limit on parts that their results have called for. */
  private mostBytes: number;

  constructor(tuning: Tuning) {
    this.tuning = tuning;
    this.mostBytes = tuning.partBytes[1];
  }

  /** This thread has evaluated that many bytes by itself. */
  noteWork(bytes: number, ms: number): void {
    this.workedBytes += bytes;
    this.workedMs += ms;
    this.spellBytes += bytes;
    this.spellMs += ms;
    if (this.spellMs < SPELL_MS) return;
    this.msPerByte = Math.min(this.spellMs / this.spellBytes, (this.msPerByte ?? Number.POSITIVE_INFINITY) * MOST_RISE);
    this.spellBytes = this.spellMs = 0;
  }

  /** It has had nothing to do, as a decoder on another thread was behind. */
  noteWait(ms: number): void {
    this.waitedMs += ms;
  }

  noteResult(bytes: number, resultBytes: number): void {
    const [least, most] = this.tuning.partBytes;
    this.mostBytes = Math.max(
      least,
      Math.min(most * FILE_FACTOR, (bytes * this.tuning.resultBytes) / (4 * resultBytes)),
    );
  }

  private get hasSample(): boolean {
    return this.workedMs >= this.tuning.threadMs * SAMPLE && this.workedBytes > 0;
  }

  /** Of work that other threads could do. */
  private msLeft({ bytesLeft, recordsPerByte, share }: Outlook): number {
    const { workedMs } = this;
    const least = LEAST_MS_PER_BYTE + recordsPerByte * LEAST_MS_PER_RECORD;
    if (share === "scan") return (bytesLeft ?? this.workedBytes) * least;
    if (bytesLeft === undefined) return this.hasSample ? workedMs : 0;
    const measured = this.hasSample ? (this.msPerByte ?? 0) : 0;
    return bytesLeft * Math.max(least, measured * Math.min(workedMs / (this.tuning.threadMs * WARM), 1));
  }

  /** How many more threads. */
  threadsFor(outlook: Outlook): number {
    const { threadMs } = this.tuning;
    if (threadMs === 0) return Number.POSITIVE_INFINITY;
    return this.waitedMs > this.workedMs ? 0 : Math.floor(this.msLeft(outlook) / threadMs);
  }

  /** Whether the last core is better left to the compiler, or to a decoder's thread or the other end of a pipe. */
  leavesCore(outlook: Outlook): boolean {
    const { threadMs } = this.tuning;
    const isLight = this.workedMs * LIGHT_BYTES_PER_MS <= this.workedBytes || this.workedMs < threadMs;
    if (isLight && (outlook.isPipe || this.waitedMs > 0)) return true;
    const handedOn = outlook.share === "all" ? 0 : (outlook.bytesLeft ?? this.workedBytes) * outlook.recordsPerByte;
    return this.msLeft(outlook) - handedOn * HANDING_MS_PER_RECORD < threadMs * LAST_CORE;
  }

  /** How many parts this thread can do in the time that a new one takes for its first. */
  get headStart(): number {
    return this.tuning.threadMs / PART_MS;
  }

  get partBytes(): number {
    const byTime = PART_MS / (this.msPerByte ?? 0);
    return Math.ceil(Math.max(this.tuning.partBytes[0], Math.min(byTime, this.mostBytes)));
  }
}
