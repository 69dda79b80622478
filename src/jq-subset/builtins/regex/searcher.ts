// Searches one text at a time with the matcher, and answers for the time that takes. It starts with the compact program.
// If that backtracks much, it goes on with the unrolled program and a memo, which is linear. What cannot be memoized, or
// has lookaround, gets a budget.
import { spendSteps } from "../../value/limits.ts";
import { stepBack, unitsAt } from "./characters.ts";
import type { Finder, Hit } from "./hit.ts";
import { type MatcherProgram, Op } from "./instructions.ts";
import { Goal, Matcher, type Meter, NO_MATCH, STOPPED } from "./matcher.ts";
import { compactProgram, unrolledProgram } from "./program.ts";
import { Starts } from "./starts.ts";
import { contains, isLookaround, type Node, raiseFailure, type Tree } from "./tree.ts";

export const WORK_PER_STEP = 16;
/** The caller has paid for this much work a character, so most patterns cost the same steps on either engine. */
const PREPAID_WORK = 8;
/** jq gives up after ten million retries, each of which is a few units of work here. */
const BUDGET = 100_000_000;
/** For each character and instruction, on top of that, so that one pass over a long text is within it. */
const BUDGET_PER_PASS = 8;
const MAX_ROOM = 1_000_000;
/** Unrolling one instruction takes about as long as this much work. */
const WORK_PER_ROOM = 32;
const MAX_KEPT_INSTRUCTIONS = 1000;

/** For the flag `l`: the end of the longest match from each start, and the best start from each offset on. */
interface Ranking {
  readonly ends: Int32Array;
  readonly bestFrom: Int32Array;
  /** The UTF-8 bytes before each offset, since Oniguruma measures in those. */
  readonly bytes: Uint32Array;
}

function bytesBefore(text: string): Uint32Array {
  const bytes = new Uint32Array(text.length + 1);
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    bytes[at + 1] = bytes[at] + (unit < 0x80 ? 1 : unit < 0x800 || unit >> 11 === 0xd800 >> 11 ? 2 : 3);
  }
  return bytes;
}

function isSearchStart(node: Node): boolean {
  return node.kind === "anchor" && node.letter === "G";
}

export class Searcher implements Finder, Meter {
  /** Since `begin`. */
  work = 0;
  private readonly tree: Tree;
  private readonly starts: Starts;
  private readonly goal: number;
  private readonly wantsLongest: boolean;
  private readonly hasSearchStart: boolean;
  private readonly looksAround: boolean;
  /** Whether what follows a choice can depend on the way there, or on where the search began. */
  private readonly hasHistory: boolean;
  /** The work a character that the compact program may do. */
  private readonly patience: number;
  private readonly size: number;
  private readonly compact: Matcher;
  private unrolled: MatcherProgram | "impossible" | undefined;
  private matcher: Matcher;
  private text = "";
  private paid = 0;
  private memoizesAt = 0;
  private budget = 0;
  private ranking: Ranking | undefined;

  constructor(tree: Tree, flags: string, prefix: string, isPatient: boolean) {
    const { root, references } = tree;
    const program = compactProgram(tree);
    const choices = program.code.filter(({ op, target }) => op === Op.Run || target >= 0).length;
    this.tree = tree;
    this.starts = new Starts(tree, program, prefix);
    this.goal = flags.includes("n") ? Goal.NotEmpty : Goal.Any;
    this.wantsLongest = flags.includes("l");
    this.hasSearchStart = contains(root, isSearchStart);
    this.looksAround = contains(root, (node) => isLookaround(node) || node.kind === "conditional");
    this.hasHistory =
      references.some(({ kind }) => kind === "backreference") ||
      (this.hasSearchStart && contains(root, (node) => node.kind === "group" && node.type[0] === "<"));
    this.patience = isPatient && !this.wantsLongest ? 16 + 2 * choices : 0;
    this.unrolled = this.hasHistory ? "impossible" : undefined;
    this.size = program.code.length;
    this.compact = new Matcher(program, this);
    this.matcher = this.compact;
  }

  begin(text: string): void {
    this.text = text;
    this.work = 0;
    this.paid = PREPAID_WORK * (text.length + 16);
    this.budget = BUDGET + BUDGET_PER_PASS * this.size * text.length;
    this.memoizesAt = this.unrolled === "impossible" ? Infinity : this.patience * (text.length + 16);
    this.matcher.load(text);
    if (this.patience === 0) this.memoize();
  }

  /** Lets go of the text, and of all that grew with it. */
  end(): void {
    this.text = "";
    this.ranking = undefined;
    this.matcher = this.compact;
    this.matcher.load("");
  }

  /** Reports what the matcher has done since its last report. */
  settle(): void {
    this.report(this.matcher.takeWork());
  }

  report(work: number): boolean {
    this.work += work;
    if (this.work > this.paid) {
      const steps = Math.ceil((this.work - this.paid) / WORK_PER_STEP);
      this.paid += steps * WORK_PER_STEP;
      spendSteps(steps);
    }
    const isBudgeted = this.looksAround || this.unrolled === "impossible";
    if (isBudgeted && this.work > this.budget) raiseFailure("retry-limit-in-match over");
    return this.work <= this.memoizesAt;
  }

  /** A large program is built only once the search has cost as much, so this may have to be tried again. */
  private memoize(): void {
    const earned = Math.max(this.work / WORK_PER_ROOM, MAX_KEPT_INSTRUCTIONS);
    const room = this.patience === 0 ? MAX_ROOM : Math.min(earned, MAX_ROOM);
    const program = this.unrolled ?? unrolledProgram(this.tree, room) ?? (room < MAX_ROOM ? undefined : "impossible");
    this.memoizesAt = program === undefined ? 2 * room * WORK_PER_ROOM : Infinity;
    if (program === undefined) return;
    if (program === "impossible" || program.code.length <= MAX_KEPT_INSTRUCTIONS) this.unrolled = program;
    if (program === "impossible") return;
    spendSteps(program.code.length);
    this.matcher = new Matcher(program, this);
    this.matcher.load(this.text);
  }

  private attempt(start: number, goal: number, searchStart: number): number {
    for (;;) {
      const end = this.matcher.attempt(start, goal, searchStart);
      if (end !== STOPPED) return end;
      this.memoize();
    }
  }

  test(text: string): boolean {
    return this.findFirst(text, 0, false) !== undefined;
  }

  find(text: string, from: number, withStarts: boolean): Hit | undefined {
    if (this.hasSearchStart) this.matcher.forget(from);
    return this.wantsLongest ? this.findLongest(text, from, withStarts) : this.findFirst(text, from, withStarts);
  }

  private findFirst(text: string, from: number, withStarts: boolean): Hit | undefined {
    const { starts } = this;
    for (let start = starts.from(text, from); start >= 0; start = starts.afterFailure(text, start)) {
      const end = this.attempt(start, this.goal, from);
      if (end !== NO_MATCH) return this.hit(text, start, end, withStarts);
    }
    return undefined;
  }

  private furthest(start: number, searchStart: number): number {
    const end = this.attempt(start, Goal.Furthest, searchStart);
    return end === start && this.goal === Goal.NotEmpty ? NO_MATCH : end;
  }

  private rank(text: string, from: number): Ranking {
    const ends = new Int32Array(text.length + 1).fill(NO_MATCH);
    const bestFrom = new Int32Array(text.length + 2).fill(NO_MATCH);
    const ranking = { ends, bestFrom, bytes: bytesBefore(text) };
    for (let at = this.starts.from(text, from); at >= 0; at = this.starts.from(text, at + unitsAt(text, at))) {
      ends[at] = this.furthest(at, from);
    }
    for (let at = text.length; at >= from; at--) bestFrom[at] = better(ranking, at);
    this.report(text.length);
    return ranking;
  }

  /** Each search of a series would look at all that is left of the text, so that is done once for all of them. */
  private findLongest(text: string, from: number, withStarts: boolean): Hit | undefined {
    if (this.ranking === undefined || (this.hasSearchStart && this.hasHistory)) this.ranking = this.rank(text, from);
    else if (this.hasSearchStart) this.ranking.ends[from] = this.furthest(from, from);
    const start = better(this.ranking, from);
    if (start === NO_MATCH) return undefined;
    return this.hit(text, start, this.attempt(start, this.ranking.ends[start], from), withStarts);
  }

  /** The match that starts at the last character of a short text. */
  matchLast(text: string): Hit | undefined {
    const start = stepBack(text, text.length);
    this.text = text;
    this.matcher.load(text);
    const end = this.attempt(start, this.wantsLongest ? this.furthest(start, start) : this.goal, start);
    return end === NO_MATCH ? undefined : this.hit(text, start, end, false);
  }

  private hit(text: string, from: number, end: number, withStarts: boolean): Hit {
    const { registers } = this.matcher;
    const start = registers[0] < 0 ? from : Math.min(registers[0], end);
    const texts: (string | undefined)[] = [text.slice(start, end)];
    const starts = withStarts ? [start] : undefined;
    for (let at = 2; at <= 2 * this.tree.captures.length; at += 2) {
      texts.push(registers[at + 1] < 0 ? undefined : text.slice(registers[at], registers[at + 1]));
      starts?.push(registers[at]);
    }
    return { start, end, texts, starts };
  }
}

/** `start`, unless a later one has a longer match. */
function better({ ends, bestFrom, bytes }: Ranking, start: number): number {
  const rival = bestFrom[start + 1];
  if (ends[start] === NO_MATCH) return rival;
  return rival !== NO_MATCH && bytes[ends[rival]] - bytes[rival] > bytes[ends[start]] - bytes[start] ? rival : start;
}
