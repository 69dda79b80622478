import type { Entry } from "../../run/machine.ts";
import { emit } from "../../run/machine.ts";
import type { Node, Variable } from "../ir.ts";
import { isDirect } from "../traits.ts";
import { direct } from "./direct.ts";
import { steps } from "./steps.ts";
import { Unit } from "./unit.ts";

/** The code of a main program, whose first slots hold the run's variables. */
export function entryOf(node: Node, variables: readonly Variable[], pausable: boolean): Entry {
  const unit = new Unit(variables);
  const filter = isDirect(node) ? direct(node, unit) : undefined;
  const step = filter === undefined ? steps(node, emit, unit, false) : undefined;
  return { direct: filter, step, size: unit.size, pausable };
}
