import type { Tuning } from "../settings.ts";

/** What the lightest query costs. */
const LEAST_MS_PER_BYTE = 0.5e-6;
const LEAST_MS_PER_RECORD = 0.2e-3;
/** What it adds to hand a record on to a fold, on both threads and in the compiler. */
const HANDING_MS_PER_RECORD: Readonly<Record<Outlook["share"], number>> = {
  all: 0,
  stages: 0.6e-3,
  terms: 1.4e-3,
  scan: 0.6e-3,
};
/** A query that is quicker than this costs no more than producing its input does. */
const LIGHT_BYTES_PER_MS = 300_000;
/** So many scan as quickly as the first thread can take their tapes over. */
export const MOST_SCOUTS = 3;
/** Of records, or of invalid lines, in a block. */
const FEW = 6;
/** A part should take about this long. */
const PART_MS = 12;
/** A part of a file needs no buffer, so it may be this many times as large, if its result is small. */
const FILE_FACTOR = 4;
/** A rate is taken over this long. A slower one raises the estimate only by this factor, as it may be a hiccup. */
const SPELL_MS = 12;
const MOST_RISE = 1.05;
/** A result is waited for this long, as long again as this thread has worked, and this many times what it should take. */
const LEAST_PATIENCE_MS = 1000;
const PATIENCE = 8;

// In units of `Tuning.threadMs`.
/** Until then, the rate is still expected to rise. */
const WARM = 2;
/** The work that it takes to start a scout, if the query is the lightest. */
const SCOUT = 3.5;
/**
 * The work that it takes to give the last core to a worker. V8 compiles on that core, and each worker adds to what it
 * has to compile.
 */
const LAST_CORE = 6;

/** What is known of the input to come. */
interface Input {
  /** Undefined where nobody knows: as much is then expected as has been. */
  readonly bytesLeft: number | undefined;
  readonly recordsPerByte: number;
}

export interface Outlook extends Input {
  readonly isPipe: boolean;
  /** What another thread would do with a record: all; or for a fold, the stages before it, its terms too, or only the scan. */
  readonly share: "all" | "stages" | "terms" | "scan";
  /** Whether a worker would take the place of a scout, and so must do better than that. */
  readonly displacesScout: boolean;
}

function leastMs(bytes: number, { recordsPerByte }: Input): number {
  return bytes * (LEAST_MS_PER_BYTE + recordsPerByte * LEAST_MS_PER_RECORD);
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
  private spells = 0;
  private spellsTold = 0;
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
    this.spells++;
  }

  /** Whether there is anything new to decide by, since this was last asked. */
  takeNews(): boolean {
    const hasNews = this.spellsTold < this.spells;
    this.spellsTold = this.spells;
    return hasNews || this.tuning.threadMs === 0;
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

  /** What has been measured, discounted for as long as the code may still be cold. */
  private measuredMs({ bytesLeft }: Outlook): number {
    const { workedMs, tuning } = this;
    if (bytesLeft === undefined) return workedMs;
    const warmth = Math.min(workedMs / (tuning.threadMs * WARM), 1);
    // One spell may be a hiccup, such as the second reading of a record that has turned out to be huge.
    return this.spells < 2 && warmth < 1 ? 0 : bytesLeft * (this.msPerByte ?? 0) * warmth ** 2;
  }

  /** Of work that workers could do. */
  private msLeft(outlook: Outlook): number {
    const { bytesLeft, share } = outlook;
    if (share === "scan") return leastMs(bytesLeft ?? this.workedBytes, outlook);
    return Math.max(leastMs(bytesLeft ?? 0, outlook), this.measuredMs(outlook));
  }

  /** Whether a worker would surely pay for the core that it takes from the compiler, or from a scout. */
  private repaysCore(outlook: Outlook): boolean {
    const { bytesLeft = this.workedBytes, recordsPerByte, share, displacesScout } = outlook;
    const work = share === "scan" ? this.msLeft(outlook) : this.measuredMs(outlook);
    const handing = bytesLeft * recordsPerByte * HANDING_MS_PER_RECORD[share];
    const scouted = displacesScout ? bytesLeft * LEAST_MS_PER_BYTE : 0;
    return work - handing - scouted >= this.tuning.threadMs * LAST_CORE;
  }

  /** `skipsPerByte` counts invalid lines. */
  scoutsFor(input: Input, skipsPerByte: number): number {
    const { threadMs, blockBytes } = this.tuning;
    if (threadMs === 0) return MOST_SCOUTS;
    // Long records, or many invalid lines, leave a scout no runs worth taking over.
    const hasLongRuns = input.recordsPerByte * blockBytes >= FEW && skipsPerByte * blockBytes < FEW;
    if (!hasLongRuns) return 0;
    return Math.min(Math.floor(leastMs(input.bytesLeft ?? 0, input) / (threadMs * SCOUT)), MOST_SCOUTS);
  }

  workersFor(outlook: Outlook): number {
    const { threadMs } = this.tuning;
    if (threadMs === 0) return Number.POSITIVE_INFINITY;
    if (this.waitedMs > this.workedMs) return 0;
    return outlook.displacesScout && !this.repaysCore(outlook) ? 0 : Math.floor(this.msLeft(outlook) / threadMs);
  }

  /** Whether the last core is better left to the compiler, or to a decoder's thread or the other end of a pipe. */
  leavesCore(outlook: Outlook): boolean {
    const isLight = this.workedMs * LIGHT_BYTES_PER_MS <= this.workedBytes || this.workedMs < this.tuning.threadMs;
    return (isLight && (outlook.isPipe || this.waitedMs > 0)) || !this.repaysCore(outlook);
  }

  /**
   * Gives a test of whether this thread has waited too long for the result of that many bytes. Another thread may have
   * come to a record on which the query never ends, where this one would have stopped before it.
   */
  deadlineFor(bytes: number): () => boolean {
    const expected = bytes * (this.msPerByte ?? LEAST_MS_PER_BYTE);
    const deadline = performance.now() + LEAST_PATIENCE_MS + this.workedMs + PATIENCE * expected;
    return () => performance.now() > deadline;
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
