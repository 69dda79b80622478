// A pattern with its flags. It rejects a text that lacks its literals, and otherwise chooses an engine. The matcher
// costs next to nothing to set up and can run anything; a pattern that gets much use moves to the runtime's engine,
// for the lengths of text at which that is sure to be quick. Both give the same answers.
import { encodeUtf8 } from "../../../text/utf8.ts";
import { TextProbe } from "../../value/bytes/text-probe.ts";
import { checkArrayLength, MAX_STRING_LENGTH, spendSteps } from "../../value/limits.ts";
import { raise } from "../../value/operations/raise.ts";
import { Shape } from "../../value/shape.ts";
import type { Value } from "../../value/value.ts";
import { ASCII_END, unitsAt } from "./characters.ts";
import type { Finder, Hit } from "./hit.ts";
import { type NativeFinder, nativeFinder, Overtaxed } from "./native.ts";
import { Searcher, WORK_PER_STEP } from "./searcher.ts";
import { parse } from "./syntax.ts";
import { literalsOf, refuseEndlessRecursion, widthOf } from "./traits.ts";
import type { Tree } from "./tree.ts";

/** Tests name an engine, so that short texts reach each of them. */
export type Engine = "any" | "compact" | "memoized" | "native";

const CHECKED_LITERALS = 3;
/** After this many texts in a row that had the literal, only one text in this many is probed. */
const PROBE_INTERVAL = 16;
/** The matcher's work after which a pattern moves. It rises with each move, since one can take milliseconds. */
const FIRST_MOVE = 20_000;
const LAST_MOVE = 2_000_000;
const WORK_PER_CALL = 32;

let moveAfter = FIRST_MOVE;

export class Pattern {
  readonly text: string;
  readonly flags: string;
  /** Of each capture. */
  readonly names: (string | null)[];
  private readonly tree: Tree;
  private readonly engine: Engine;
  private readonly isGlobal: boolean;
  /** The fewest characters in a match, once that is needed. */
  private shortest = -1;
  private readonly prefix: string;
  /** The longest first. */
  private readonly literals: string[];
  private probe: TextProbe | undefined;
  private passed = 0;
  private work = 0;
  private searcher: Searcher | undefined;
  /** Null if there will be none. */
  private native: NativeFinder | null | undefined;
  private keys: { readonly shape: Shape; readonly numbers: number[] } | undefined;

  constructor(text: string, flags: string, engine: Engine = "any") {
    if (/[^gixnsplm]/.test(flags)) raise(`${flags} is not a valid modifier string`);
    // jq's `s` asks for what Perl syntax does anyway. Its `m` and `p` are Perl's `s`.
    const tree = parse(text, flags.replaceAll("s", "").replace(/[mp]/g, "s"));
    refuseEndlessRecursion(tree);
    const literals = literalsOf(tree.root);
    this.text = text;
    this.flags = flags;
    this.names = tree.captures.map(({ name }) => name);
    this.tree = tree;
    this.engine = engine;
    this.isGlobal = flags.includes("g");
    this.prefix = literals[0];
    this.literals = literals
      .filter((literal) => literal !== "")
      .sort((a, b) => b.length - a.length)
      .slice(0, CHECKED_LITERALS);
    if (/[nl]/.test(flags) || engine === "compact" || engine === "memoized") this.native = null;
  }

  /** The keys of what `capture` gives, and the capture for each. Of two with one name, the last wins. */
  get named(): { readonly shape: Shape; readonly numbers: number[] } {
    if (this.keys === undefined) {
      const numbers = new Map(this.names.flatMap((name, at) => (name === null ? [] : [[name, at + 1]])));
      this.keys = { shape: new Shape([...numbers.keys()], true), numbers: [...numbers.values()] };
    }
    return this.keys;
  }

  /** Whether a string is sure to have no match. It is not decoded for this. */
  rejects(input: Value): boolean {
    if (this.literals.length === 0) return false;
    if (++this.passed > PROBE_INTERVAL && this.passed % PROBE_INTERVAL !== 0) return false;
    this.probe ??= new TextProbe(this.literals[0]);
    const length = this.probe.lengthIfLacking(input);
    if (length < 0) return false;
    this.passed = 0;
    this.pay(length);
    return true;
  }

  test(text: string): boolean {
    const native = this.nativeFor(text);
    try {
      if (native) return native.test(text);
    } catch (error) {
      if (!(error instanceof Overtaxed)) throw error;
      this.native = null;
    }
    return this.hasLiterals(text) && this.search(text, (searcher) => searcher.test(text));
  }

  /** The first match, or with the flag `g` all. `starts` can be slow, and so are there only if asked for. */
  hits(text: string, withStarts = false): Hit[] {
    const hits = this.wholeHits(text, withStarts);
    if (!this.isGlobal || this.shortest > 0 || !hits.some((hit) => stopsInside(text, hit))) return hits;
    return this.search(text, (searcher) => hits.flatMap((hit) => [hit, ...hitsInside(searcher, text, hit)]));
  }

  private wholeHits(text: string, withStarts: boolean): Hit[] {
    const native = this.nativeFor(text);
    try {
      if (native?.hasRightCaptures) return this.collect(native, text, withStarts);
    } catch (error) {
      if (!(error instanceof Overtaxed)) throw error;
      this.native = null;
    }
    return this.hasLiterals(text) ? this.search(text, (searcher) => this.collect(searcher, text, withStarts)) : [];
  }

  private collect(finder: Finder, text: string, withStarts: boolean): Hit[] {
    const hits: Hit[] = [];
    if (this.shortest < 0) this.shortest = Math.min(widthOf(this.tree.root)[0], MAX_STRING_LENGTH);
    for (let from = 0; from <= text.length - this.shortest; ) {
      const hit = finder.find(text, from, withStarts);
      if (hit === undefined) break;
      checkArrayLength(hits.push(hit));
      if (!this.isGlobal) break;
      from = hit.end > hit.start && hit.end > from ? hit.end : hit.end + unitsAt(text, hit.end);
    }
    spendSteps(hits.length);
    return hits;
  }

  private pay(length: number): void {
    spendSteps(Math.floor((length + this.text.length) / WORK_PER_STEP));
  }

  private hasLiterals(text: string): boolean {
    for (const literal of this.literals) if (!text.includes(literal)) return false;
    return true;
  }

  /** Pays for a pass over the text too. */
  private nativeFor(text: string): NativeFinder | undefined {
    this.pay(text.length);
    if (this.native === undefined) {
      this.work += WORK_PER_CALL + text.length;
      if (this.work < moveAfter + WORK_PER_CALL * this.text.length && this.engine !== "native") return undefined;
      moveAfter = Math.min(moveAfter * 1.25, LAST_MOVE);
      this.native = nativeFinder(this.tree, this.text.length) ?? null;
    }
    return this.native !== null && text.length <= this.native.safeLength ? this.native : undefined;
  }

  private search<T>(text: string, use: (searcher: Searcher) => T): T {
    this.searcher ??= new Searcher(this.tree, this.flags, this.prefix, this.engine !== "memoized");
    const { searcher } = this;
    try {
      searcher.begin(text);
      const result = use(searcher);
      searcher.settle();
      if (this.native === undefined) this.work += searcher.work;
      return result;
    } finally {
      searcher.end();
    }
  }
}

function stopsInside(text: string, { start, end }: Hit): boolean {
  return start === end && end < text.length && text.charCodeAt(end) >= ASCII_END;
}

/**
 * After an empty match jq moves on by one byte, so it also tries each later byte of a character, read as Latin-1.
 * An empty match there counts as one at the character's end.
 */
function hitsInside(searcher: Searcher, text: string, before: Hit): Hit[] {
  if (!stopsInside(text, before)) return [];
  const end = before.end + unitsAt(text, before.end);
  const character = text.slice(before.end, end);
  return [...encodeUtf8(character).subarray(1)].flatMap((byte) => {
    const hit = searcher.matchLast(character + String.fromCharCode(byte));
    return hit?.texts[0] === "" ? [{ ...hit, start: end, end }] : [];
  });
}
