// Writes a pattern as JavaScript regex source for the flag `u`, if JavaScript gives it the same meaning.
// Groups lose their names here, so any name works on any runtime.
import { setSource, WORD } from "./sets.ts";
import { canBeEmpty, isDirectional } from "./traits.ts";
import { contains, type Group, type Node, type Repeat, type Tree } from "./tree.ts";

export interface Translation {
  readonly source: string;
  /** The group in `source` for the whole match and for each capture. Atomic groups take up some too. */
  readonly slots: number[];
  /** False if a loop may skip a capture: JS forgets it in each round, and Oniguruma keeps it. */
  readonly hasRightCaptures: boolean;
  readonly repeatsGroup: boolean;
}

const ANCHORS: Record<string, string> = {
  A: "^",
  z: "$",
  Z: "(?=\\n?$)",
  "^": "(?<=^|\\n(?!$))",
  $: "(?=\\n|$)",
  b: `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`,
  B: `(?:(?<=[${WORD}])(?=[${WORD}])|(?<![${WORD}])(?![${WORD}]))`,
};

/** Whether a node surely starts and ends with a word character. */
function isWord(node: Node | undefined): boolean {
  if (node?.kind === "repeat") return node.least > 0 && isWord(node.body);
  if (node?.kind !== "set" || node.negated || node.complements?.length) return false;
  return node.members === WORD || /^(\w|\\p\{Nd\})$/.test(node.members);
}

/** Whether it might not match the same text in another place, which the bound on a backreference assumes. */
function isSensitive(node: Node): boolean {
  return node.kind === "group"
    ? node.type !== ":"
    : node.kind !== "set" && node.kind !== "repeat" && node.kind !== "capture";
}

/** Whether JS lacks it, reads it in another direction, or has another rule for its empty rounds. */
function isForeign(node: Node): boolean {
  if (node.kind === "anchor") return !(node.letter in ANCHORS);
  if (node.kind === "repeat") return node.most > 1 && canBeEmpty(node.body);
  if (node.kind === "group") return node.type === "~" || (node.type[0] === "<" && isDirectional(node));
  if (node.kind === "backreference")
    return node.folds || node.targets.length > 1 || contains(node.targets[0], isSensitive);
  return node.kind !== "set" && node.kind !== "capture";
}

function mayHideCapture(node: Node): boolean {
  const isOptional = node.kind === "repeat" ? node.least === 0 : "branches" in node && node.branches.length > 1;
  // A capture with alternatives is itself always set.
  return isOptional && contains(node, (part) => part !== node && part.kind === "capture");
}

export function translate({ root }: Tree): Translation | undefined {
  if (contains(root, isForeign)) return undefined;
  const slots = [0];
  let groups = 0;
  let hasRightCaptures = true;
  let repeatsGroup = false;
  /** The captures that every way to this point has set. In JS, a reference to an unset one matches. */
  const certain: Node[] = [];
  let readsUnset = false;

  function optionally(writePart: () => string): string {
    const { length } = certain;
    const source = writePart();
    certain.length = length;
    return source;
  }

  function sequence(nodes: Node[]): string {
    const sources = nodes.map((node, at) => {
      // Half a boundary is enough beside a word character, and leaves the engine free to scan for that character.
      if (node.kind === "anchor" && node.letter === "b") {
        if (isWord(nodes[at + 1])) return `(?<![${WORD}])`;
        if (isWord(nodes[at - 1])) return `(?![${WORD}])`;
      }
      const isPlain = node.kind === "group" && node.type === ":" && node.branches.length === 1;
      return isPlain ? sequence(node.branches[0]) : write(node);
    });
    return sources.join("");
  }

  function alternatives(branches: Node[][]): string {
    if (branches.length === 1) return sequence(branches[0]);
    return branches.map((branch) => optionally(() => sequence(branch))).join("|");
  }

  function group({ type, branches }: Group): string {
    if (type.endsWith("!")) return optionally(() => `(?${type}${alternatives(branches)})`);
    if (type !== ">") return `(?${type}${alternatives(branches)})`;
    // JS never backtracks into a lookahead, and a backreference then consumes what that found.
    const slot = ++groups;
    return `(?:(?=(${alternatives(branches)}))\\${slot})`;
  }

  function repeat({ body, least, most, isLazy }: Repeat): string {
    const inner = least > 0 ? write(body) : optionally(() => write(body));
    const source = body.kind === "repeat" ? `(?:${inner})` : inner;
    // JS will not let an optional group match nothing, but it lets an alternative do so.
    if (least === 0 && most === 1 && canBeEmpty(body)) return isLazy ? `(?:|${source})` : `(?:${source}|)`;
    if (most > 1 && source.endsWith(")")) repeatsGroup = true;
    if (most > 1 && contains(body, mayHideCapture)) hasRightCaptures = false;
    return `${source}{${least},${most === Infinity ? "" : most}}${isLazy ? "?" : ""}`;
  }

  /** Anything that syntax.ts lets a quantifier follow comes out as one JS atom, except another repeat. */
  function write(node: Node): string {
    if (node.kind === "set") return setSource(node);
    if (node.kind === "group") return group(node);
    if (node.kind === "repeat") return repeat(node);
    if (node.kind === "anchor") return ANCHORS[node.letter];
    if (node.kind !== "capture") {
      const target = "targets" in node ? node.targets[0] : root;
      if (target.kind === "capture" && certain.includes(target)) return `(?:\\${slots[target.number]})`;
      readsUnset = true;
      return "";
    }
    slots.push(++groups);
    const source = alternatives(node.branches);
    certain.push(node);
    return `(${source})`;
  }

  const source = alternatives(root.branches);
  return readsUnset ? undefined : { source, slots, hasRightCaptures, repeatsGroup };
}
