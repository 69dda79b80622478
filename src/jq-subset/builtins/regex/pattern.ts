import { EmulatedRegExp, toRegExpDetails } from "oniguruma-to-es";
import { encodeUtf8 } from "../../../iterator/utf8.ts";
import { countCodePoints } from "../../value/code-points.ts";
import { checkArrayLength, LimitError } from "../../value/limits.ts";
import { Shape } from "../../value/object.ts";
import { raise, raiseAbout } from "../../value/raise.ts";
import { asString, type Value } from "../../value/value.ts";
import { type Rewritten, raiseFailure, rewrite } from "./syntax.ts";

/** A match. Its `index` and `indices` count UTF-16 units of the whole text. */
export type Hit = RegExpExecArray;

const CACHED_PATTERNS = 512;
const CACHED_VARIANTS = 64;
/** How far behind its start a pattern can look while the flag `n` or `l` asks it for a longer match. */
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
  readonly captures: Rewritten["captures"];
  /** The keys of what `capture` gives, and the group for each. */
  readonly named: { readonly shape: Shape; readonly slots: number[] };
  private readonly keeps: number[];
  private readonly translation: ReturnType<typeof toRegExpDetails>;
  private readonly isGlobal: boolean;
  private readonly skipsEmpty: boolean;
  private readonly wantsLongest: boolean;
  private readonly plain: RegExp;
  private readonly variants = new Map<string, RegExp>();

  constructor(text: string, flags: string) {
    if (/[^gixnsplm]/.test(flags)) raise(`${flags} is not a valid modifier string`);
    // jq's `s` asks for what Perl syntax does anyway. Its `m` and `p` are Perl's `s`.
    const { source, ignoreCase, captures, keeps } = rewrite(text, flags.replaceAll("s", "").replace(/[mp]/g, "s"));
    this.text = text;
    this.flags = flags;
    this.captures = captures;
    const slots = new Map(captures.flatMap(({ name, slot }) => (name === null ? [] : [[name, slot]])));
    this.named = { shape: new Shape([...slots.keys()], true), slots: [...slots.values()] };
    this.keeps = keeps;
    this.isGlobal = flags.includes("g");
    this.skipsEmpty = flags.includes("n");
    this.wantsLongest = flags.includes("l");
    try {
      // One fixed target, the newest that Node 20 runs, gives the same expression on every runtime.
      this.translation = toRegExpDetails(source, { target: "ES2024", flags: ignoreCase ? "i" : "" });
      this.plain = this.variant(keeps.length > 0 ? "dg" : "g");
    } catch (error) {
      const reason = error instanceof Error ? error.message.replace(/^Invalid regular.*: /s, "") : "";
      const property = /invalid.*property/i.test(reason) && [...text.matchAll(/\\[pP]\{\^?([^}]*)\}/g)].at(-1);
      if (property) raiseFailure(`invalid character property name {${property[1]}}`);
      raiseFailure(reason.startsWith("Lookbehind") ? "invalid pattern in look-behind" : reason);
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
    const expression = this.variant("y");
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
      const hit = expression.exec(text);
      if (hit === null) break;
      at = hit.index;
      if (splitsPair(text, at)) continue;
      if (!this.wantsLongest) {
        best = this.skipsEmpty && hit[0] === "" ? this.longerThan("", text, at) : hit;
        if (best !== null) break;
        continue;
      }
      // Oniguruma measures in bytes, so what must be beaten here is the text that has no more of them than the best.
      best ??= hit;
      const rival = text.slice(at, at + encodeUtf8(best[0]).length);
      const known = rival.slice(0, new TextEncoder().encodeInto(rival, encodeUtf8(best[0])).read);
      for (
        let longer = this.longerThan(known, text, at);
        longer !== null;
        longer = this.longerThan(best[0], text, at)
      ) {
        best = longer;
      }
    }
    return this.skipsEmpty && best?.[0] === "" ? null : best;
  }

  /** A match at `at` with more characters than `known`: cut what lies far behind, and count back from its end. */
  private longerThan(known: string, text: string, at: number): Hit | null {
    let cut = Math.max(at - CONTEXT_UNITS, 0);
    if (splitsPair(text, cut)) cut--;
    const expression = this.variant("dy", countCodePoints(text.slice(cut, at) + known) + 1);
    expression.lastIndex = at - cut;
    const hit = expression.exec(text.slice(cut));
    if (hit === null) return null;
    hit.index = at;
    for (const range of new Set(hit.indices)) range?.splice(0, 2, range[0] + cut, range[1] + cut);
    return hit;
  }

  /** The expression with more JS flags, and ending at least `reach` characters into the text. */
  private variant(extraFlags: string, reach = 0): RegExp {
    const key = extraFlags + reach;
    let expression = this.variants.get(key);
    if (expression === undefined) {
      const { pattern, flags, options } = this.translation;
      const source = reach > 0 ? `(?:${pattern})(?<=\\p{Any}{${reach}})` : pattern;
      const allFlags = [...new Set(flags + extraFlags)].join("");
      expression = options ? new EmulatedRegExp(source, allFlags, options) : new RegExp(source, allFlags);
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
