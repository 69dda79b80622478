// Where an evaluation's records come from.

import { isPromise } from "../../formats/byte-source.ts";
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
export type Feeding<T = void> = Generator<Turn, T, unknown>;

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
  /** Throws StorageError if a file has changed since records were last read again from it. */
  checkFiles?(): void;
  close(): void;
}

/** Runs a Feeding, one step for each `fill`. */
export class Stepper {
  isDone = false;
  private readonly steps: Feeding;
  private reply: { readonly value: unknown } | { readonly error: unknown } = { value: undefined };

  constructor(steps: Feeding) {
    this.steps = steps;
  }

  step(): Turn {
    const { reply, steps } = this;
    const step = "error" in reply ? steps.throw(reply.error) : steps.next(reply.value);
    this.isDone = step.done === true;
    if (step.done) return "fed";
    const turn = step.value;
    if (!isPromise(turn)) {
      if ("error" in reply) this.reply = { value: undefined };
      return turn;
    }
    return turn.then(
      (value) => (this.reply = { value }),
      (error) => (this.reply = { error }),
    );
  }

  close(): void {
    this.steps.return();
  }
}
