// Writes a parsed pattern as JavaScript regex source for the flag `u`, using nothing that Node 20 lacks.
// Groups lose their names here, so any name works on any runtime.
import { setSource, WORD } from "./sets.ts";
import {
  type Capture,
  type Conditional,
  type Group,
  type Node,
  type Reference,
  type Repeat,
  raiseFailure,
  type Tree,
} from "./tree.ts";

export interface Translation {
  /** Not yet valid if it has `SEARCH_START` in it. */
  readonly source: string;
  /** Each capture's name, and its groups in `source` in the order they close. A call makes a copy of its group. */
  readonly captures: { readonly name: string | null; readonly slot: number; readonly copies: number[] }[];
  /** The empty groups that stand for `\K`. */
  readonly keeps: number[];
}

/** Stays in the source until a search knows where it starts. */
export const SEARCH_START = "\\G";

/** JS has no calls, so a group is written out inside itself this many times. */
const MAX_RECURSION = 20;
const MAX_CALLED_NODES = 50_000;
const MAX_DEPTH = 800;
const FAIL = "(?!)";
const ANCHORS: Record<string, string> = {
  A: "^",
  z: "$",
  Z: "(?=\\n?$)",
  "^": "(?<=^|\\n(?!$))",
  $: "(?=\\n|$)",
  G: SEARCH_START,
  b: `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`,
  B: `(?:(?<=[${WORD}])(?=[${WORD}])|(?<![${WORD}])(?![${WORD}]))`,
};

/** Whether a node surely starts and ends with a word character. */
function isWord(node: Node | undefined): boolean {
  if (node?.kind === "repeat") return node.least > 0 && isWord(node.body);
  if (node?.kind !== "set" || node.negated || node.complements?.length) return false;
  return node.members === WORD || /^(\w|\\p\{Nd\})$/.test(node.members);
}

/** Errs towards true. */
function canBeEmpty(node: Node): boolean {
  if (node.kind === "repeat") return node.least === 0 || canBeEmpty(node.body);
  if (node.kind === "capture" || (node.kind === "group" && ":>".includes(node.type))) {
    return node.branches.some((branch) => branch.every(canBeEmpty));
  }
  return node.kind !== "set" && node.kind !== "cluster";
}

/** Whether a node may call `target` before it consumes anything (`isAtStart`), or else whether it always calls it. */
function recurs(node: Node, target: Node, isAtStart: boolean): boolean {
  const inner = (part: Node): boolean => recurs(part, target, isAtStart);
  if (node.kind === "call") return node.targets[0] === target;
  if (node.kind === "repeat") return (isAtStart || node.least > 0) && inner(node.body);
  if (node.kind !== "group" && node.kind !== "capture") return false;
  if (!isAtStart) return node.branches.every((branch) => branch.some(inner));
  return node.branches.some((branch) => {
    const first = branch.find(
      (part) => inner(part) || !(part.kind === "anchor" || (part.kind === "repeat" && !part.least)),
    );
    return first !== undefined && inner(first);
  });
}

export function translate({ root, captures, ignoreCase }: Tree): Translation {
  const copies = new Map<Node, number[]>(captures.map((capture) => [capture, []]));
  const keeps: number[] = [];
  const calls: Node[] = [];
  /** The slots that every way to this point has set. */
  const certain: number[] = [];
  let slots = 0;
  let depth = 0;
  let calledNodes = 0;
  let isBackward = false;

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

  /** JS never backtracks into a lookahead, and a backreference then consumes what that found. */
  function atomic(writeBody: () => string): string {
    if (isBackward) return `(?:${writeBody()})`;
    const slot = ++slots;
    return `(?:(?=(${writeBody()}))\\${slot})`;
  }

  function group({ type, branches }: Group): string {
    const body = (): string => alternatives(branches);
    if (type === ":") return `(?:${body()})`;
    if (type === ">") return atomic(body);
    const wasBackward = isBackward;
    isBackward = type[0] === "<";
    const source = type.endsWith("=") ? body() : optionally(body);
    isBackward = wasBackward;
    return type === "~" ? `(?:(?:(?!${source})[^])*)` : `(?${type}${source})`;
  }

  function capture(node: Capture): string {
    const slot = ++slots;
    const source = alternatives(node.branches);
    copies.get(node)?.push(slot);
    certain.push(slot);
    return `(${source})`;
  }

  function repeat({ body, least, count, isLazy }: Repeat): string {
    const source = least > 0 ? write(body) : optionally(() => write(body));
    // JS will not let an optional group match nothing, but it lets an alternative do so.
    if (count === "?" && canBeEmpty(body)) return isLazy ? `(?:|${source})` : `(?:${source}|)`;
    return `${body.kind === "repeat" ? `(?:${source})` : source}${count}${isLazy ? "?" : ""}`;
  }

  /**
   * Asserts that a group holds some text. In JS a reference to an unset group matches everywhere, whereas
   * text cannot match both here and at the end of the run of equal characters that starts here.
   */
  function isFilled(slot: number): string {
    return `(?=(?:([^])\\${++slots}*)?(?!\\${slot}))`;
  }

  function backreference({ targets }: Reference): string {
    // Of several groups with one name, the last that matches wins.
    const choices = (): string[] =>
      targets.toReversed().flatMap((target) => {
        const written = copies.get(target) ?? [];
        const slot = written.findLast((copy) => certain.includes(copy));
        if (slot) return `\\${slot}`;
        return written.slice(-1).map((copy) => `${canBeEmpty(target) ? "" : isFilled(copy)}\\${copy}`);
      });
    const body = (): string => choices().join("|") || FAIL;
    return targets.length > 1 ? atomic(body) : `(?:${body()})`;
  }

  function conditional({ condition, branches: [yes, ...no] }: Conditional): string {
    const test = (): string => {
      if (condition.kind === "group") return write(condition);
      if (condition.targets.some(canBeEmpty)) raiseFailure("a condition on a group that can be empty is not supported");
      return `(?:${
        condition.targets
          .flatMap((target) => copies.get(target) ?? [])
          .map(isFilled)
          .join("|") || FAIL
      })`;
    };
    const met = optionally(() => test() + sequence(yes));
    if (yes.length + no.length === 0) return `(?:${met})`;
    return `(?:${met}|${optionally(() => `(?!${test()})(?:${alternatives(no)})`)})`;
  }

  function call(target: Node): string {
    if (calls.filter((open) => open === target).length >= MAX_RECURSION) return `(?:${FAIL})`;
    if (!calls.includes(target) && (recurs(target, target, true) || recurs(target, target, false))) {
      raiseFailure("never ending recursion");
    }
    calls.push(target);
    const source = write(target);
    calls.pop();
    return source;
  }

  function sourceOf(node: Node): string {
    switch (node.kind) {
      case "set":
        return setSource(node, ignoreCase);
      case "group":
        return group(node);
      case "capture":
        return capture(node);
      case "repeat":
        return repeat(node);
      case "backreference":
        return backreference(node);
      case "call":
        return call(node.targets[0]);
      case "conditional":
        return conditional(node);
      case "cluster":
        return atomic(() => node.source);
      case "anchor":
        if (node.letter !== "K") return ANCHORS[node.letter];
        keeps.push(++slots);
        return "()";
    }
  }

  /** Anything that syntax.ts lets a quantifier follow comes out as one JS atom, except another repeat. */
  function write(node: Node): string {
    if (++depth > MAX_DEPTH || (calls.length > 0 && ++calledNodes > MAX_CALLED_NODES)) {
      raiseFailure("too many nested calls or repeats", "a group can call itself from only one place");
    }
    const source = sourceOf(node);
    depth--;
    return source;
  }

  const source = alternatives(root.branches);
  return {
    source,
    keeps,
    captures: captures.map((node) => {
      const written = copies.get(node) ?? [];
      return { name: node.name, slot: written[0], copies: written };
    }),
  };
}
