// The one set of options that every front door translates its own into.

import type { InputSettings } from "../formats/reader.ts";
import { FEW_ELEMENTS } from "../jq-subset/engine.ts";
import type { Limits } from "../jq-subset/run/machine.ts";

/** Sizes at which the way of working changes. Tests make them tiny, so that small inputs take the paths of huge ones. */
export interface Tuning {
  /** A container, or a slurp, of more than this is read piece by piece. */
  readonly hugeBytes: number;
  /** How much of one document is put aside in memory, before the rest goes to storage. */
  readonly spoolBytes: number;
  /** How much of the scanner's window is used; all of it by default. */
  readonly windowBytes?: number | undefined;
  /** A collected array of up to this many elements is kept as it is. */
  readonly fewElements: number;
  /** The least and the most that another thread is given at once. */
  readonly partBytes: readonly [least: number, most: number];
  /** The most output that such a part may have. One with more is done again, in order. */
  readonly resultBytes: number;
  /** How much a scout reads at once. It must fit in a window. */
  readonly blockBytes: number;
  /** One more thread is started for each this many milliseconds of work to come. */
  readonly threadMs: number;
}

export const TUNING: Tuning = {
  hugeBytes: 4_000_000,
  spoolBytes: 8 << 20,
  fewElements: FEW_ELEMENTS,
  partBytes: [1 << 16, 2 << 20],
  resultBytes: 8 << 20,
  blockBytes: 224 << 10,
  threadMs: 100,
};

/** Plain data, so that it can be sent to another thread. */
export interface RunSettings extends InputSettings {
  /** All inputs become one array. */
  readonly slurp?: boolean | undefined;
  /** The query runs once, on null, and reads only through `input` and `inputs`. */
  readonly nullInput?: boolean | undefined;
  readonly limits?: Limits | undefined;
  /** The most that compressed input may unpack to while it is held. */
  readonly unpackLimit?: number | undefined;
  /** Whether a huge object may be read twice, so that a duplicate key in it is no error. */
  readonly settlesDuplicates?: boolean | undefined;
  /** Why the caller wants no other threads, in a user's words. */
  readonly oneThread?: string | undefined;
  readonly tuning?: Tuning | undefined;
}
