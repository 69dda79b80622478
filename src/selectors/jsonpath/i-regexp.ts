// I-Regexp (RFC 9485) on UTF-8 bytes. A pattern may come from the input, so it runs as an automaton that follows all
// alternatives at once: the time is at most the text's length times the pattern's size, with no backtracking.
import { MAX_QUERY_DEPTH, QueryReader } from "../query-reader.ts";
import { SelectorError } from "../selector-error.ts";

export type Matcher = (text: Uint8Array) => boolean;

/** States, once every counted repeat is written out. */
const MAX_STATES = 100_000;

/** Jumps are relative, so a fragment can be repeated by copying it. Every other state goes on to the next. */
type State =
  | { readonly op: "character"; readonly accepts: (code: number) => boolean }
  | { readonly op: "fork" | "jump"; readonly by: number }
  | { readonly op: "start" | "end" };

const CATEGORY = /\\[pP]\{(?:L[lmotu]?|M[cen]?|N[dlo]?|P[c-fios]?|Z[lps]?|S[ckmo]?|C[cfno]?)\}/y;
const ESCAPE = /\\[-()*+.?[\\\]^{|}nrt]/y;
const PLAIN = /[^()*+.?[\\\]{|}]/uy;
const PLAIN_IN_CLASS = /[^-[\\\]]/uy;
const RANGE_DASH = /-(?!\])/y;
const LAST_DASH = /-(?=\])/y;
const BRANCH_END = /(?=[|)]|$)/y;
const QUANTIFIER = /[*+?]|\{\d+(?:,\d*)?\}/y;
const ESCAPED_CONTROLS: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };
const SHORT_QUANTIFIERS: Readonly<Record<string, string>> = { "*": "{0,}", "+": "{1,}", "?": "{0,1}" };

/** `set` is a character class in JavaScript's syntax. */
function characterIn(set: string): State[] {
  const pattern = new RegExp(set, "u");
  const ascii: boolean[] = [];
  const accepts = (code: number): boolean => {
    if (code >= 0x80) return pattern.test(String.fromCodePoint(code));
    ascii[code] ??= pattern.test(String.fromCharCode(code));
    return ascii[code];
  };
  return [{ op: "character", accepts }];
}

class PatternParser extends QueryReader {
  override limitDepth(depth: number): void {
    if (depth > MAX_QUERY_DEPTH) throw new RangeError(`nests past the limit of ${MAX_QUERY_DEPTH}`);
  }

  alternatives(): State[] {
    const branches = [this.branch()];
    let size = branches[0].length;
    while (this.take("|")) {
      branches.push(this.branch());
      size = limitSize(size + branches[branches.length - 1].length + 2);
    }
    const states: State[] = [];
    for (const [index, branch] of branches.entries()) {
      const isLast = index === branches.length - 1;
      if (!isLast) states.push({ op: "fork", by: branch.length + 2 });
      append(states, branch);
      if (!isLast) states.push({ op: "jump", by: size - states.length });
    }
    return states;
  }

  private branch(): State[] {
    const states: State[] = [];
    while (this.match(BRANCH_END) === undefined) append(states, this.quantified(this.atom()));
    return states;
  }

  private atom(): State[] {
    if (this.take("(")) {
      const group = this.nested(() => this.alternatives());
      return this.take(")") ? group : this.expected('")"');
    }
    // The RFC's grammar lists these two as plain characters, but its mapping to other dialects leaves them anchors.
    if (this.take("^")) return [{ op: "start" }];
    if (this.take("$")) return [{ op: "end" }];
    if (this.take(".")) return characterIn("[^\\n\\r]");
    if (this.take("[")) return characterIn(this.characterClass());
    const category = this.match(CATEGORY);
    if (category !== undefined) return characterIn(category);
    const wanted = this.character(PLAIN);
    return [{ op: "character", accepts: (code) => code === wanted }];
  }

  private character(plain: RegExp): number {
    const escaped = this.match(ESCAPE)?.[1];
    const character = escaped === undefined ? this.match(plain) : (ESCAPED_CONTROLS[escaped] ?? escaped);
    return character?.codePointAt(0) ?? this.expected("a character");
  }

  private characterClass(): string {
    const opening = this.take("^") ? "[^" : "[";
    let items = this.take("-") ? "\\-" : this.classItem();
    while (!this.take("]")) items += this.match(LAST_DASH) === undefined ? this.classItem() : "\\-";
    return `${opening}${items}]`;
  }

  private classItem(): string {
    const category = this.match(CATEGORY);
    if (category !== undefined) return category;
    const low = this.character(PLAIN_IN_CLASS);
    const high = this.match(RANGE_DASH) === undefined ? low : this.character(PLAIN_IN_CLASS);
    if (high < low) this.fail("the range runs backwards");
    return `\\u{${low.toString(16)}}-\\u{${high.toString(16)}}`;
  }

  private quantified(atom: State[]): State[] {
    const quantifier = this.match(QUANTIFIER);
    if (quantifier === undefined) return atom;
    const [low, high = low] = (SHORT_QUANTIFIERS[quantifier] ?? quantifier).slice(1, -1).split(",");
    const least = Number(low);
    const most = high === "" ? Infinity : Number(high);
    if (most < least) this.fail("the repeat runs backwards");
    const states: State[] = [];
    if (atom.length === 0) return states;
    for (let count = 0; count < least; count++) append(states, atom);
    if (most === Infinity && least > 0) append(states, [{ op: "fork", by: -atom.length }]);
    else if (most === Infinity) {
      append(states, [{ op: "fork", by: atom.length + 2 }, ...atom, { op: "jump", by: -atom.length - 1 }]);
    } else {
      for (let left = most - least; left > 0; left--) {
        append(states, [{ op: "fork", by: left * (atom.length + 1) }, ...atom]);
      }
    }
    return states;
  }
}

function limitSize(size: number): number {
  if (size > MAX_STATES) throw new RangeError(`is past the limit of ${MAX_STATES} states`);
  return size;
}

function append(states: State[], more: readonly State[]): void {
  limitSize(states.length + more.length);
  for (const state of more) states.push(state);
}

function matcherOf(states: readonly State[], isWhole: boolean): Matcher {
  // The turn in which each state was last reached. Turns never repeat, so nothing needs clearing between texts.
  const reached = new Float64Array(states.length + 1);
  let turn = 0;
  return (text) => {
    let pending = [0];
    let advanced: number[] = [];
    for (let at = 0; ; ) {
      const atEnd = at >= text.length;
      const lead = atEnd ? 0 : text[at];
      const width = lead < 0x80 ? 1 : Math.clz32(~lead << 24);
      let code = width === 1 ? lead : lead & (0x7f >> width);
      for (let next = 1; next < width; next++) code = (code << 6) | (text[at + next] & 0x3f);
      turn++;
      for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
        if (reached[index] === turn) continue;
        reached[index] = turn;
        if (index === states.length) {
          if (atEnd || !isWhole) return true;
          continue;
        }
        const state = states[index];
        if (state.op === "character") {
          if (!atEnd && state.accepts(code)) advanced.push(index + 1);
        } else if (state.op === "fork") pending.push(index + 1, index + state.by);
        else if (state.op === "jump") pending.push(index + state.by);
        else if (state.op === "start" ? at === 0 : atEnd) pending.push(index + 1);
      }
      if (!isWhole) advanced.push(0);
      if (atEnd || advanced.length === 0) return false;
      const emptied = pending;
      pending = advanced;
      advanced = emptied;
      at += width;
    }
  };
}

/** Undefined if the pattern is no I-Regexp. `offset` is the place to report if it is past a limit. */
export function compileIRegexp(pattern: string, isWhole: boolean, offset: number): Matcher | undefined {
  const parser = new PatternParser(pattern);
  try {
    const states = parser.alternatives();
    return parser.isDone ? matcherOf(states, isWhole) : undefined;
  } catch (error) {
    if (error instanceof SelectorError) return undefined;
    if (error instanceof RangeError) throw new SelectorError("too-large", `the pattern ${error.message}`, offset);
    throw error;
  }
}
