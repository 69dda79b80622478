// Bounds the work of any backtracking engine on a pattern, over all texts of a length.
//
// Such an engine follows every path through the program that the text allows. So let paths[pc] be the most paths that
// leave pc after exactly k more characters. For k + 1, take each kind of character in turn, add up over the
// instructions that could consume it, and keep the worst kind. The sum over k bounds one attempt.
import type { Characters } from "./characters.ts";
import { type Instruction, type MatcherProgram, Op } from "./instructions.ts";
import { POSIX_WORD, WORD } from "./sets.ts";

/** Cells that the count may fill before it settles for what it has shown. */
const MAX_EFFORT = 4_000_000;
/** Counts that settle do so in about as many rounds as there are instructions. */
const SPARE_ROUNDS = 400;
/** Past ASCII, a set made of ASCII, `\d`, `\w` and `\s` treats each character as it does one of these. */
const SAMPLES = "٣é²\u00a0€\u017f\u212a";

function isSampled({ set }: Characters): boolean {
  let source = set.members + (set.complements ?? []).join("");
  for (const known of [WORD, POSIX_WORD]) source = source.replaceAll(known, "");
  return /^[\0-[\]-\x7f]*$/.test(source.replace(/\\[pP]\{(Nd|space)\}|\\u\{[0-7]?.\}/g, ""));
}

/** For each kind of character that the program tells apart, the sets that may hold it. */
function kindsOf(code: readonly Instruction[]): Set<Characters | undefined>[] {
  const sets = [...new Set(code.flatMap(({ characters }) => characters ?? []))];
  const unknown = new Set(sets.filter((set) => !isSampled(set)));
  const kinds = new Map<string, Set<Characters>>();
  for (const point of [...Array(0x80).keys(), ...Array.from(SAMPLES, (sample) => sample.charCodeAt(0))]) {
    const holds = sets.map((set) => set.has(point) || (point >= 0x80 && unknown.has(set)));
    kinds.set(holds.map(Number).join(""), new Set(sets.filter((_, at) => holds[at])));
  }
  return [...kinds.values()];
}

/** Where an instruction leads without consuming. A lookaround leads into its body, which is a dead end, and past it. */
function successors({ op, target, least, characters }: Instruction, pc: number): number[] {
  if (characters || op === Op.Match || op === Op.Commit) return [];
  if (op === Op.Fork || op === Op.ForkBack) return [pc + 1, target];
  if (op === Op.Enter && target >= 0) return [target, least];
  return [op === Op.Jump ? target : pc + 1];
}

/** Each instruction after its successors. There is no cycle, as no loop may be empty. */
function inOrder(next: number[][]): number[] {
  const order = new Set<number>();
  const pending = [...next.keys()];
  for (let pc = pending.at(-1); pc !== undefined; pc = pending.at(-1)) {
    const waiting = next[pc].filter((successor) => !order.has(successor));
    if (waiting.length > 0) pending.push(...waiting);
    else order.add(pending.pop() ?? pc);
  }
  return [...order];
}

/**
 * The longest text on which a search, or a series of them, is sure to follow at most about `perCharacter` paths for each
 * character, and `total` in all. The program is unrolled, from a pattern that translate.ts accepts.
 */
export function safeLength({ code }: MatcherProgram, isAnchored: boolean, perCharacter: number, total: number): number {
  const kinds = kindsOf(code);
  const rounds = Math.min(MAX_EFFORT / (code.length * kinds.length), code.length + SPARE_ROUNDS);
  if (rounds < 1) return -1;
  const next = code.map(successors);
  const order = inOrder(next);
  // Once a path is sure to match, the search goes on after it. So only failures add to the cost of each character.
  const isSure: boolean[] = [];
  const consumed = new Float64Array(code.length * kinds.length);
  let paths = new Float64Array(code.length);
  for (const pc of order) {
    const { op } = code[pc];
    const mayFail = op === Op.Anchor || op === Op.Enter || op === Op.Cut || op === Op.Backreference;
    isSure[pc] = !isAnchored && (op === Op.Match || (!mayFail && next[pc].some((successor) => isSure[successor])));
    paths[pc] = next[pc].reduce((sum, successor) => sum + paths[successor], 0) || 1;
  }
  const sums = paths.slice();
  const worst = (counts: Float64Array): number => (isAnchored ? counts[0] : counts.reduce((a, b) => Math.max(a, b)));
  const isAffordable = (length: number, attempt: number): boolean => {
    const work = isAnchored ? attempt : attempt * (length + 1);
    return work <= Math.min(perCharacter * (length + 1), total);
  };
  const takes = kinds.map((kind) => code.map(({ characters }, pc) => kind.has(characters) && !isSure[pc + 1]));
  // A lookbehind can go back over the text after the path to it has come forward.
  const stretch = code.some(({ op }) => op === Op.OneBack) ? 2 : 1;

  for (let length = 0; ; length++) {
    if (length > rounds || !isAffordable(length / stretch, worst(sums))) return Math.floor((length - 1) / stretch);
    const longer = new Float64Array(code.length);
    for (const pc of order) {
      const [first, second] = next[pc];
      for (let kind = 0; kind < kinds.length; kind++) {
        const row = kind * code.length;
        let count = takes[kind][pc] ? paths[pc + 1] : 0;
        if (first !== undefined) count = consumed[row + first];
        // A lookbehind reads other characters than what follows it.
        if (second !== undefined) count += code[pc].op === Op.Enter ? longer[second] : consumed[row + second];
        consumed[row + pc] = count;
        longer[pc] = Math.max(longer[pc], count);
      }
    }
    // If no count has changed, none ever will.
    if (longer.every((count, pc) => count === paths[pc])) {
      const [sum, growth] = [worst(sums), worst(longer)];
      const holds = (more: number): boolean => isAffordable((length + more) / stretch, sum + growth * more);
      let more = 0;
      for (let step = 2 ** 30; step >= 1; step /= 2) if (holds(more + step)) more += step;
      return Math.floor((length + more) / stretch);
    }
    paths = longer;
    for (let pc = 0; pc < code.length; pc++) sums[pc] += paths[pc];
  }
}
