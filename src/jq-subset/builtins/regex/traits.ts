// What can be told of a pattern from its tree alone.
import { type CharacterSet, contains, isLookaround, type Node, raiseFailure, type Tree } from "./tree.ts";

/** The fewest and the most characters that a node may consume. */
export type Width = readonly [least: number, most: number];

const MAX_CALL_DEPTH = 1000;
const MAX_LITERAL_LENGTH = 64;
const ANY_WIDTH: Width = [0, Infinity];

function widthOfBranches(branches: Node[][]): Width {
  let [least, most] = [Infinity, 0];
  for (const branch of branches) {
    const widths = branch.map(widthOf);
    least = Math.min(
      least,
      widths.reduce((sum, width) => sum + width[0], 0),
    );
    most = Math.max(
      most,
      widths.reduce((sum, width) => sum + width[1], 0),
    );
  }
  return [least, most];
}

let widths: WeakMap<Node, Width> | undefined;
let depth = 0;

/** Calls can lead much deeper than groups may nest. */
function deeper<T>(work: () => T): T {
  try {
    if (++depth > MAX_CALL_DEPTH) raiseFailure("too many nested calls", `the limit is ${MAX_CALL_DEPTH} levels`);
    return work();
  } finally {
    depth--;
  }
}

function measure(node: Node): Width {
  if (node.kind === "repeat") {
    const [least, most] = widthOf(node.body);
    return [node.least && least * node.least, most && node.most && most * node.most];
  }
  if (node.kind === "call") return widthOf(node.targets[0]);
  if (node.kind === "backreference") return [Math.min(...node.targets.map((target) => widthOf(target)[0])), Infinity];
  if (node.kind === "conditional") return [node.branches.length > 1 ? widthOfBranches(node.branches)[0] : 0, Infinity];
  const isPlain = node.kind === "capture" || (node.kind === "group" && node.type !== "~");
  return isPlain ? widthOfBranches(node.branches) : ANY_WIDTH;
}

/** Errs on the wide side. */
export function widthOf(node: Node): Width {
  if (node.kind === "set") return [1, 1];
  if (node.kind === "anchor" || isLookaround(node)) return [0, 0];
  widths ??= new WeakMap();
  let width = widths.get(node);
  if (width === undefined) {
    // What a group finds if it calls itself.
    widths.set(node, ANY_WIDTH);
    width = deeper(() => measure(node));
    widths.set(node, width);
  }
  return width;
}

export function canBeEmpty(node: Node): boolean {
  return widthOf(node)[0] === 0;
}

/** Whether a node leaves a mark on the match. */
export function isRecorded(node: Node): boolean {
  return node.kind === "capture" || node.kind === "call" || (node.kind === "anchor" && node.letter === "K");
}

/** Whether it matters if a node is read from the left or from the right. */
export function isDirectional(node: Node): boolean {
  return contains(
    node,
    (part) => isRecorded(part) || part.kind === "backreference" || (part.kind === "group" && ">~".includes(part.type)),
  );
}

/** Whether a match can start only at the start of the text. */
export function isAnchored(node: Node | undefined): boolean {
  if (node?.kind === "anchor") return node.letter === "A";
  const isPlain = node?.kind === "capture" || (node?.kind === "group" && ":>".includes(node.type));
  return isPlain && node.branches.every((branch) => isAnchored(branch[0]));
}

/** Texts that every match holds. The first is what it starts with, and may be empty. */
export function literalsOf(root: Node): string[] {
  const literals = [""];
  const cut = (): unknown => literals.push("");
  const add = (character: string): void => {
    if (literals[literals.length - 1].length >= MAX_LITERAL_LENGTH) cut();
    literals[literals.length - 1] += character;
  };
  function visit(node: Node): void {
    if (node.kind === "anchor" || isLookaround(node)) return;
    if (node.kind === "set" && node.only !== undefined) add(node.only);
    else if (node.kind === "repeat" && node.least > 0) {
      const copies = node.body.kind === "set" ? Math.min(node.least, MAX_LITERAL_LENGTH) : 1;
      for (let count = 0; count < copies; count++) visit(node.body);
      if (node.most > copies) cut();
    } else if (
      (node.kind === "capture" || (node.kind === "group" && node.type !== "~")) &&
      node.branches.length === 1
    ) {
      node.branches[0].forEach(visit);
    } else cut();
  }
  visit(root);
  return literals;
}

/** Whether a group may call itself before it consumes anything (`isAtStart`), or else whether it always calls itself. */
function recurs(group: Node, isAtStart: boolean): boolean {
  const answers = new Map<Node, boolean>();
  function reaches(node: Node): boolean {
    if (node.kind === "call") {
      const [target] = node.targets;
      if (target !== group && !answers.has(target)) answers.set(target, false).set(target, inside(target));
      return answers.get(target) ?? true;
    }
    if (node.kind === "repeat") return (isAtStart ? node.most : node.least) > 0 && inside(node.body);
    if (node.kind !== "group" && node.kind !== "capture") return false;
    if (!isAtStart) return node.branches.every((branch) => branch.some(inside));
    return node.branches.some((branch) => {
      const last = branch.findIndex((part) => !canBeEmpty(part));
      return branch.slice(0, last < 0 ? undefined : last + 1).some(inside);
    });
  }
  const inside = (node: Node): boolean => deeper(() => reaches(node));
  return reaches(group);
}

export function refuseEndlessRecursion({ references }: Tree): void {
  if (references.length === 0) return;
  for (const group of new Set(references.flatMap(({ kind, targets }) => (kind === "call" ? targets : [])))) {
    if (recurs(group, true) || recurs(group, false)) raiseFailure("never ending recursion");
  }
}

/** The set that the pattern starts by repeating without bound, unless what follows may depend on where that began. */
export function leadingRunOf({ root, references }: Tree): CharacterSet | undefined {
  let node: Node | undefined = root;
  while (node?.kind === "capture" || (node?.kind === "group" && node.type === ":")) {
    node = node.branches.length === 1 ? node.branches[0][0] : undefined;
  }
  if (node?.kind !== "repeat" || node.most < Infinity || references.length > 0) return undefined;
  return node.body.kind === "set" ? node.body : undefined;
}
