import type { Source } from "../../jq-subset/value/bytes/source.ts";
import type { Documents } from "../huge/documents.ts";
import type { Outlet } from "../outlet.ts";
import type { Plan } from "../plan.ts";
import type { Tally } from "../tally.ts";

/** What an intake needs of the evaluation that it feeds. */
export interface Consumer {
  readonly plan: Plan;
  readonly tally: Tally;
  readonly outlet: Outlet;
  readonly documents: Documents;
  /** As a Retention's. */
  rescue(window: Source, length: number): boolean;
  /** Another thread's outputs have been written for the present run. */
  noteOutput(): void;
}
