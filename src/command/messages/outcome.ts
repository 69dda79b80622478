import type { Tally } from "../../driver/tally.ts";
import { Status } from "./exit.ts";

/** What an evaluation adds to the exit status and to the last words. */
export interface Outcome extends Pick<Tally, "lastFailed" | "lastTruthy" | "skipped" | "firstSkipped"> {
  /** Set when the command must end here, with this status. */
  readonly stop: number | undefined;
  /** A file could not be opened or read. */
  readonly unreadable: boolean;
  readonly isDamaged: boolean;
}

export function combine(earlier: Outcome, later: Outcome): Outcome {
  return {
    stop: earlier.stop ?? later.stop,
    lastFailed: later.lastFailed ?? earlier.lastFailed,
    lastTruthy: later.lastTruthy ?? earlier.lastTruthy,
    unreadable: earlier.unreadable || later.unreadable,
    isDamaged: earlier.isDamaged || later.isDamaged,
    skipped: earlier.skipped + later.skipped,
    firstSkipped: earlier.firstSkipped ?? later.firstSkipped,
  };
}

/** `byOutput` is `--exit-status`. */
export function statusOf({ stop, lastFailed, lastTruthy, unreadable }: Outcome, byOutput: boolean): number {
  if (unreadable) return Status.System;
  if (stop !== undefined) return (byOutput ? Math.abs(stop) : Math.max(stop, 0)) % 256;
  if (lastFailed) return Status.Error;
  return !byOutput || lastTruthy ? Status.Ok : lastTruthy === undefined ? Status.NoOutput : Status.Falsy;
}
