// Finds the `map`s whose outputs can be worked out ahead of their turn. See value/huge/columns.ts.
import { Machine } from "../../run/machine.ts";
import type { ColumnFilter } from "../../value/huge/uses.ts";
import { pipeAll, stagesOf } from "../build.ts";
import { entryOf } from "../closures/entry.ts";
import type { CollectNode, Node } from "../ir.ts";
import { isDirect } from "../traits.ts";
import { freeVariables, isPure, reachable } from "./facts.ts";

const known = new WeakMap<Node, ColumnFilter>();

/** For each row. A filter that needs more waits for its turn. */
const LIMITS = { steps: 1 << 12, size: 1 << 16 };

/** It may run on rows that the query would never have given it. */
function mayRunEarly(filter: Node): boolean {
  const asksHost = [...reachable(filter)].some(({ op }) => op === "host");
  return isDirect(filter) && isPure(filter) && freeVariables(filter).size === 0 && !asksHost;
}

export function columnFilterOf({ body, into }: CollectNode): ColumnFilter | undefined {
  if (into !== undefined) return undefined;
  if (known.has(body)) return known.get(body);
  const [first, ...rest] = stagesOf(body);
  const filter = pipeAll(rest);
  if (first?.op !== "each" || !mayRunEarly(filter)) return undefined;
  const start: ColumnFilter["start"] = () => {
    const entry = entryOf(filter, [], false);
    const machine = new Machine(entry, [], {}, LIMITS);
    return (row) => entry.direct && machine.evaluate(entry.direct, row);
  };
  known.set(body, { id: body, start });
  return known.get(body);
}
