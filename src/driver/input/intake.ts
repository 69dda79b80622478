// Where an evaluation's records come from.

import type { Advice } from "../../formats/reader.ts";
import type { Place } from "../../jq-subset/value/huge/kept-children.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import type { Failure } from "../failure.ts";

/**
 * What came of asking for more input: some has been "fed"; the next attempt may wait, so it is time to pass on what
 * is ready ("idle"); a promise, which never rejects, must settle first; or something has gone wrong on the way.
 */
export type Turn = "fed" | "idle" | Promise<unknown> | Failure;

/** A piece of straight-line code that feeds an evaluation, and lets it run at each `yield`. */
export type Feeding<T = void> = Generator<Turn | Pump, T, unknown>;

/** Takes the turns in place of the Feeding that has yielded it, until it gives undefined. */
export interface Pump {
  turn(): Turn | undefined;
}

export interface Intake {
  /** Undefined when `fill` is due, or the input has ended. A record is good until the next `fill`. */
  next(): Value | undefined;
  /** Whether there is nothing beyond what `next` gives. */
  readonly hasEnded: boolean;
  fill(): Turn;
  /** How many records `next` has given. */
  readonly recordsRead: number;
  /** The name of the input that is being read. */
  readonly name?: string | undefined;
  /** As a reader's. */
  lineNumber?(): number;
  position?(): Position | undefined;
  place?(): Place | undefined;
  advice?(): Advice | undefined;
  /** Whether the last record has been through the query's first stages, on another thread. */
  readonly isHandedOn?: boolean;
  /** As a host's. */
  outputsOf?(term: number, row: Value): Value[] | undefined;
  /** Throws StorageError if a file has changed since records were last read again from it. */
  checkFiles?(): void;
  close(): void;
}
