import { Status } from "./failure.ts";

/** What a stretch of input adds to the exit status. Plain data, so that another thread can send it. */
export interface Outcome {
  /** Set when the command must end here, with this status. */
  stop?: number | undefined;
  /** Whether the query failed on the last input; undefined if there was none. */
  lastFailed?: boolean | undefined;
  /** Of the last output of a run that did not fail; undefined if there was none. */
  lastTruthy?: boolean | undefined;
  /** A file could not be opened or read. */
  unreadable?: boolean | undefined;
  /** Lines dropped by `--skip-invalid`. */
  skipped: number;
}

export function combine(earlier: Outcome, later: Outcome): Outcome {
  return {
    stop: earlier.stop ?? later.stop,
    lastFailed: later.lastFailed ?? earlier.lastFailed,
    lastTruthy: later.lastTruthy ?? earlier.lastTruthy,
    unreadable: earlier.unreadable || later.unreadable,
    skipped: earlier.skipped + later.skipped,
  };
}

/** `byOutput` is `--exit-status`. */
export function statusOf({ stop, lastFailed, lastTruthy, unreadable }: Outcome, byOutput: boolean): number {
  if (unreadable) return Status.System;
  if (stop !== undefined) return (byOutput ? Math.abs(stop) : Math.max(stop, 0)) % 256;
  if (lastFailed) return Status.Error;
  return !byOutput || lastTruthy ? Status.Ok : lastTruthy === undefined ? Status.NoOutput : Status.Falsy;
}
