import type { Advice } from "../formats/reader.ts";
import type { JsonError, Position } from "../tokenizer/json-error.ts";

/** The first line that was skipped as invalid. */
export interface FirstSkipped {
  readonly file: string | undefined;
  readonly position: Position;
  /** Why its record is bad. That may come to light on a later line. */
  readonly error: JsonError;
  /** What to add to both lines. */
  readonly linesBefore: number;
  readonly advice: Advice | undefined;
}

/** What an evaluation has come to so far, apart from its outputs and failures. */
export class Tally {
  /** How many runs of the query have begun on this thread. */
  runs = 0;
  /** Whether the query failed on the last input; undefined if there has been none. */
  lastFailed: boolean | undefined = undefined;
  /** Of the last output of a run that did not fail; undefined if there has been none. */
  lastTruthy: boolean | undefined = undefined;
  /** Whether reading stopped at damage, even if the query caught that. */
  isDamaged = false;
  skipped = 0;
  firstSkipped: FirstSkipped | undefined = undefined;
  private truthyBeforeRun: boolean | undefined = undefined;

  beginRun(): void {
    this.runs++;
    this.lastFailed = false;
    this.truthyBeforeRun = this.lastTruthy;
  }

  failRun(): void {
    this.lastFailed = true;
    this.lastTruthy = this.truthyBeforeRun;
  }

  /** Adds what another thread made of the next part of the input. */
  add({ lastFailed, lastTruthy }: Pick<Tally, "lastFailed" | "lastTruthy">): void {
    this.lastFailed = lastFailed ?? this.lastFailed;
    this.lastTruthy = lastTruthy ?? this.lastTruthy;
  }
}
