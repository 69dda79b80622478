// Finds whether a query reads its input just once, down one path of constant keys and `[]`. Such a query takes a huge
// document in a single pass even where a second is to be had, so a duplicate key on that path can be an error.
import { asNumber } from "../../value/value.ts";
import { stagesOf } from "../build.ts";
import type { Node } from "../ir.ts";
import { childrenOf } from "../ir.ts";
import { ANY_NUMBER, traitsOf } from "../traits.ts";

function isPlainStep(node: Node): boolean {
  if (node.op !== "index" || node.key.op !== "constant") return node.op === "each";
  const index = asNumber(node.key.value);
  return typeof node.key.value === "string" || (index !== undefined && Number.isInteger(index) && index >= 0);
}

/** The number of steps in that path; 0 if there is none. */
export function onePathLength(node: Node): number {
  const stages = stagesOf(node);
  const other = stages.findIndex((stage) => !isPlainStep(stage));
  const leading = other < 0 ? stages : stages.slice(0, other);
  const throughEach = leading.findLastIndex(({ op }) => op === "each") + 1;
  return throughEach || leading.length + (other < 0 ? 0 : lengthInside(stages[other]));
}

/** For a construct in which one part alone reads the input, and runs at most once. */
function lengthInside(node: Node): number {
  if (["apply", "host", "range", "call", "update", "path"].includes(node.op)) return 0;
  const parts =
    node.op === "reduce" || node.op === "foreach"
      ? [node.init, node.source]
      : node.op === "try"
        ? [node.body]
        : childrenOf(node);
  const readers = parts.filter((part) => traitsOf(part).readsInput);
  if (readers.length !== 1) return 0;
  const mayRepeat = node.op !== "comma" && node.op !== "if" && node.op !== "alternative" && parts[0] !== readers[0];
  return mayRepeat && traitsOf(parts[0]).outputs === ANY_NUMBER ? 0 : onePathLength(readers[0]);
}
