import { countCodePoints } from "../../../text/code-points.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import { checkArrayLength, LimitError } from "../../value/limits.ts";
import { raise, raiseAbout } from "../../value/operations/raise.ts";
import { Shape } from "../../value/shape.ts";
import { asString, type Value } from "../../value/value.ts";
import { parse } from "./syntax.ts";
import { SEARCH_START, type Translation, translate } from "./translate.ts";
import { raiseFailure } from "./tree.ts";

/** A match. Its `index` and `indices` count UTF-16 units of the whole text. */
export type Hit = RegExpExecArray;

const CACHED_PATTERNS = 512;
const CACHED_VARIANTS = 64;
/** How far behind its start a pattern can look if it has `\G`, or the flag `n` or `l` asks for a longer match. */
const CONTEXT_UNITS = 32;

function unitsAt(text: string, at: number): number {
  return (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
}

/** V8 finds empty matches between the halves of a surrogate pair, although the language forbids it. */
function splitsPair(text: string, at: number): boolean {
  return at > 0 && unitsAt(text, at - 1) === 2;
}

function endOf(hit: Hit): number {
  return hit.index + hit[0].length;
}

/** JS engines throw when an expression is too large to compile or its backtracking outgrows their stack. */
function raiseEngineLimit(error: unknown): never {
  if (error instanceof SyntaxError) raiseFailure(error.message.replace(/^.*: /s, ""));
  throw error instanceof RangeError
    ? new LimitError("depth", "a regex needs more backtracking than the runtime allows")
    : error;
}

export class Pattern {
  readonly text: string;
  readonly flags: string;
  readonly captures: Translation["captures"];
  /** The keys of what `capture` gives, and the group for each. */
  readonly named: { readonly shape: Shape; readonly slots: number[] };
  private readonly keeps: number[];
  private readonly called: Translation["captures"];
  private readonly source: string;
  private readonly baseFlags: string;
  private readonly hasSearchStart: boolean;
  private readonly isGlobal: boolean;
  private readonly skipsEmpty: boolean;
  private readonly wantsLongest: boolean;
  private readonly plain: RegExp;
  private readonly variants = new Map<string, RegExp>();

  constructor(text: string, flags: string) {
    if (/[^gixnsplm]/.test(flags)) raise(`${flags} is not a valid modifier string`);
    // jq's `s` asks for what Perl syntax does anyway. Its `m` and `p` are Perl's `s`.
    const tree = parse(text, flags.replaceAll("s", "").replace(/[mp]/g, "s"));
    const { source, captures, keeps } = translate(tree);
    this.text = text;
    this.flags = flags;
    this.captures = captures;
    const slots = new Map(captures.flatMap(({ name, slot }) => (name === null ? [] : [[name, slot]])));
    this.named = { shape: new Shape([...slots.keys()], true), slots: [...slots.values()] };
    this.keeps = keeps;
    this.isGlobal = flags.includes("g");
    this.skipsEmpty = flags.includes("n");
    this.wantsLongest = flags.includes("l");
    this.called = captures.filter(({ copies }) => copies.length > 1);
    this.source = source;
    this.baseFlags = tree.ignoreCase ? "iu" : "u";
    this.hasSearchStart = source.includes(SEARCH_START);
    try {
      this.plain = this.variant(keeps.length > 0 ? "dg" : "g");
    } catch (error) {
      raiseEngineLimit(error);
    }
  }

  test(text: string): boolean {
    try {
      const { plain } = this;
      plain.lastIndex = 0;
      if (!plain.test(text)) return false;
      return (!this.skipsEmpty && !splitsPair(text, plain.lastIndex)) || this.search(plain, text, 0) !== null;
    } catch (error) {
      raiseEngineLimit(error);
    }
  }

  /** The first match, or with the flag `g` all. `indices` are slow, and so there only if asked for. */
  hits(text: string, withIndices = false): Hit[] {
    const expression = withIndices ? this.variant("dg") : this.plain;
    const hits: Hit[] = [];
    try {
      for (let from = 0; from <= text.length; ) {
        const hit = this.search(expression, text, from);
        if (hit === null) break;
        from = endOf(hit);
        for (const slot of this.keeps) {
          const start = hit.indices?.[slot]?.[0] ?? 0;
          if (start > hit.index) Object.assign(hit, { index: start, 0: text.slice(start, from) });
        }
        for (const { slot, copies } of this.called) {
          const last = copies.findLast((copy) => hit[copy] !== undefined) ?? slot;
          hit[slot] = hit[last];
          if (hit.indices) hit.indices[slot] = hit.indices[last];
        }
        checkArrayLength(hits.push(hit));
        if (!this.isGlobal) break;
        if (hit[0] === "") {
          if (text.charCodeAt(from) > 0x7f) this.addHitsInside(text, from, hits);
          from += unitsAt(text, from);
        }
      }
    } catch (error) {
      raiseEngineLimit(error);
    }
    return hits;
  }

  /**
   * After an empty match jq moves on by one byte, so it also tries each later byte of a character, read as Latin-1.
   * An empty match there counts as one at the character's end.
   */
  private addHitsInside(text: string, at: number, hits: Hit[]): void {
    const end = at + unitsAt(text, at);
    const character = text.slice(at, end);
    const expression = this.variant("y", 0, 1);
    for (const byte of encodeUtf8(character).subarray(1)) {
      expression.lastIndex = character.length;
      const hit = expression.exec(character + String.fromCharCode(byte));
      if (hit?.[0] === "") hits.push(Object.assign(hit, { index: end }));
    }
  }

  private search(expression: RegExp, text: string, from: number): Hit | null {
    let best: Hit | null = null;
    for (let at = from; at <= text.length; at += unitsAt(text, at)) {
      expression.lastIndex = at;
      const hit = this.hasSearchStart ? this.execNear("dg", text, at, from) : expression.exec(text);
      if (hit === null) break;
      at = hit.index;
      if (splitsPair(text, at)) continue;
      if (!this.wantsLongest) {
        best = this.skipsEmpty && hit[0] === "" ? this.execNear("dy", text, at, from, "") : hit;
        if (best !== null) break;
        continue;
      }
      // Oniguruma measures in bytes, so what must be beaten here is the text that has no more of them than the best.
      best ??= hit;
      const rival = text.slice(at, at + encodeUtf8(best[0]).length);
      const known = rival.slice(0, new TextEncoder().encodeInto(rival, encodeUtf8(best[0])).read);
      let longer = this.execNear("dy", text, at, from, known);
      for (; longer !== null; longer = this.execNear("dy", text, at, from, best[0])) best = longer;
    }
    return this.skipsEmpty && best?.[0] === "" ? null : best;
  }

  /**
   * Matches from `at`, in a search that began at `from`; if `known` is given, with more characters than that.
   * JS can only tell a place by counting back to the start of the text, so what lies far behind is cut off.
   */
  private execNear(flags: string, text: string, at: number, from: number, known?: string): Hit | null {
    let cut = Math.max(at - CONTEXT_UNITS, 0);
    if (splitsPair(text, cut)) cut--;
    const reach = known === undefined ? 0 : countCodePoints(text.slice(cut, at) + known) + 1;
    const start = this.hasSearchStart && from >= cut ? countCodePoints(text.slice(cut, from)) : -1;
    const expression = this.variant(flags, reach, start);
    expression.lastIndex = at - cut;
    const hit = expression.exec(text.slice(cut));
    if (hit === null) return null;
    hit.index += cut;
    for (const range of new Set(hit.indices)) range?.splice(0, 2, range[0] + cut, range[1] + cut);
    return hit;
  }

  /** The expression with more JS flags, ending at least `reach` characters into the text, with `\G` at `start`. */
  private variant(extraFlags: string, reach = 0, start = 0): RegExp {
    const key = `${reach}${extraFlags}${start}`;
    let expression = this.variants.get(key);
    if (expression === undefined) {
      const source = this.source.replaceAll(SEARCH_START, start < 0 ? "(?!)" : `(?<=^[^]{${start}})`);
      expression = new RegExp(reach > 0 ? `(?:${source})(?<=[^]{${reach}})` : source, this.baseFlags + extraFlags);
      if (this.variants.size >= CACHED_VARIANTS) this.variants.clear();
      this.variants.set(key, expression);
    }
    return expression;
  }
}

/** By flags, then by text, so that a look-up builds no key. */
let cache: Map<string, Map<string, Pattern>> | undefined;
let cached = 0;
let lastUsed: Pattern | undefined;

function stringArgument(value: Value): string {
  return asString(value) ?? raiseAbout(value, "is not a string");
}

export function patternOf(regex: Value, modifiers: Value): Pattern {
  const text = stringArgument(regex);
  const flags = modifiers === null ? "" : stringArgument(modifiers);
  if (lastUsed?.text === text && lastUsed.flags === flags) return lastUsed;
  lastUsed = cache?.get(flags)?.get(text);
  if (lastUsed === undefined) {
    // Copied, since a slice of a string keeps the whole string alive.
    lastUsed = new Pattern([...text].join(""), flags);
    if (cache === undefined || ++cached % CACHED_PATTERNS === 0) cache = new Map();
    cache.set(flags, (cache.get(flags) ?? new Map()).set(lastUsed.text, lastUsed));
  }
  return lastUsed;
}
