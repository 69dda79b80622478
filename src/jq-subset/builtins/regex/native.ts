// Searches with the runtime's own engine, which compiles to machine code, but backtracks and cannot be interrupted.
import { MAX_STRING_LENGTH } from "../../value/limits.ts";
import { charactersOf, isTrailing } from "./characters.ts";
import { safeLength } from "./cost.ts";
import type { Finder, Hit } from "./hit.ts";
import { unrolledProgram } from "./program.ts";
import { isAnchored, leadingRunOf } from "./traits.ts";
import { type Translation, translate } from "./translate.ts";
import type { Tree } from "./tree.ts";

/** Paths for each character in the worst case, on top of one for each character of the pattern. */
const PER_CHARACTER = 2048;
/** JavaScriptCore reports no match once it has entered repeated groups about this often. */
const MAX_GROUP_ROUNDS = 1_000_000;
const UNROLLING_ROOM = 100_000;
const PROSE = "a a";

/** The runtime threw: the expression is too large for it, or the backtracking for its stack. */
export class Overtaxed extends Error {}

export class NativeFinder implements Finder {
  /** The longest text on which the pattern is sure to be quick. */
  readonly safeLength: number;
  readonly hasRightCaptures: boolean;
  private readonly source: string;
  /** Undefined if each capture has its own number. */
  private readonly slots: number[] | undefined;
  private plain: RegExp | undefined;
  private indexed: RegExp | undefined;

  constructor({ source, slots, hasRightCaptures }: Translation, length: number) {
    this.safeLength = length;
    this.hasRightCaptures = hasRightCaptures;
    this.source = source;
    this.slots = slots.every((slot, number) => slot === number) ? undefined : slots;
  }

  test(text: string): boolean {
    try {
      this.plain ??= new RegExp(this.source, "gu");
      const { plain } = this;
      plain.lastIndex = 0;
      if (!plain.test(text)) return false;
      if (!splitsPair(text, plain.lastIndex)) return true;
    } catch {
      throw new Overtaxed();
    }
    return this.find(text, 0, false) !== undefined;
  }

  find(text: string, from: number, withStarts: boolean): Hit | undefined {
    const found = this.exec(text, from, withStarts);
    if (found === null) return undefined;
    const { slots } = this;
    const start = found.index;
    const texts = slots?.map((slot) => found[slot]) ?? found;
    const starts = withStarts
      ? texts.map((_, number) => found.indices?.[slots?.[number] ?? number]?.[0] ?? -1)
      : undefined;
    return { start, end: start + found[0].length, texts, starts };
  }

  private exec(text: string, from: number, withStarts: boolean): RegExpExecArray | null {
    try {
      if (withStarts) this.indexed ??= new RegExp(this.source, "dgu");
      this.plain ??= new RegExp(this.source, "gu");
      const expression = (withStarts && this.indexed) || this.plain;
      for (let at = from; ; ) {
        expression.lastIndex = at;
        const found = expression.exec(text);
        if (found === null || !splitsPair(text, found.index)) return found;
        at = found.index + 1;
      }
    } catch {
      throw new Overtaxed();
    }
  }
}

/** V8 finds empty matches between the halves of a surrogate pair, although the language forbids it. */
function splitsPair(text: string, at: number): boolean {
  return at < text.length && isTrailing(text.charCodeAt(at));
}

/** Undefined if the matcher should keep the pattern. */
export function nativeFinder(tree: Tree, patternLength: number): NativeFinder | undefined {
  const translation = translate(tree);
  const program = translation && unrolledProgram(tree, UNROLLING_ROOM);
  if (translation === undefined || program === undefined) return undefined;
  const total = translation.repeatsGroup ? MAX_GROUP_ROUNDS : Infinity;
  const bound = (fromStart: boolean): number => safeLength(program, fromStart, PER_CHARACTER + patternLength, total);
  let length = bound(false);
  if (length < MAX_STRING_LENGTH && isAnchored(tree.root)) length = Math.max(length, bound(true));
  // A leading `.*` that may fail makes the worst case the usual one, and the matcher passes it just once.
  const run = leadingRunOf(tree);
  if (run && charactersOf(run).afterRun(PROSE, 0, PROSE.length) === PROSE.length && length < MAX_STRING_LENGTH)
    return undefined;
  return new NativeFinder(translation, length);
}
