import type { Stop } from "../jq-subset/run/machine.ts";
import type { Holder, Value } from "../jq-subset/value/value.ts";

/** The query at work on one input. */
export interface Run extends Holder {
  /** As a Machine's. */
  next(): Value | undefined;
  readonly stop: Stop;
  readonly isFinished: boolean;
}
