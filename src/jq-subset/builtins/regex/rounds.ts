// Oniguruma leaves a loop after a round that consumes nothing, even one that the count requires. But it writes a small
// loop out as copies, which have no such check. So the size of its code for a loop shows in matches and captures.
import { canBeEmpty } from "./traits.ts";
import { isLookaround, type Node, type Repeat } from "./tree.ts";

/** Instructions that it is willing to spend on copies. */
const COPY_LIMIT = 10;

function sizeOfSequence(nodes: Node[]): number {
  const isText = (node: Node | undefined): boolean => node?.kind === "set" && node.only !== undefined;
  return nodes.reduce((sum, node, at) => sum + (isText(node) && isText(nodes[at - 1]) ? 0 : sizeOf(node)), 0);
}

function sizeOf(node: Node): number {
  if (node.kind === "repeat") return roundsOf(node).size;
  if (!("branches" in node)) return 1;
  const size = node.branches.reduce((sum, branch) => sum + sizeOfSequence(branch) + 2, -2);
  if (node.kind !== "group") return size + (node.kind === "capture" ? 2 : 4);
  if (!isLookaround(node)) return size + (node.type === ":" ? 0 : 2);
  return size + (node.type.endsWith("!") ? 5 : 2) + (node.type[0] === "<" ? 1 : 0);
}

/** How many rounds go unchecked at first, and the instructions of the whole loop. */
export function roundsOf({ body, least, most, isLazy }: Repeat): { unchecked: number; size: number } {
  const size = sizeOf(body);
  const checked = size + (canBeEmpty(body) ? 2 : 0);
  if (size === 0 || most === 0) return { unchecked: 0, size: 0 };
  if (most === Infinity) {
    const isDot = body.kind === "set" && body.negated && !isLazy && (body.members === "" || body.members === "\\n");
    if (size * least <= COPY_LIMIT) return { unchecked: least, size: size * least + (isDot ? 1 : checked + 2) };
    return { unchecked: 0, size: checked + (least === 1 ? 3 : 2) };
  }
  if (most === 1 || (!isLazy && (size + 1) * most <= COPY_LIMIT)) {
    return { unchecked: Infinity, size: size * most + (most - least) * (isLazy ? 2 : 1) };
  }
  return { unchecked: 0, size: checked + 2 };
}
