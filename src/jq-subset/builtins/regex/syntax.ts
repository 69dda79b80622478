// jq reads Oniguruma's Perl syntax, and oniguruma-to-es its Ruby syntax. This rewrites the first as the second, and
// refuses a bad pattern in Oniguruma's words. Groups lose their names here, so any name works on any runtime.
import { raise } from "../../value/raise.ts";

/** The options in force, as Perl's letters: `i`, `m` (anchors at lines), `s` (the dot takes a newline) and `x`. */
export type Options = string;

export interface Rewritten {
  readonly source: string;
  readonly ignoreCase: boolean;
  /** Each capture's name, and its group in `source`. */
  readonly captures: { readonly name: string | null; readonly slot: number }[];
  /** The empty groups that stand for `\K`. */
  readonly keeps: number[];
}

/** A reference is resolved last, since its group may come later. */
type Piece = string | (() => string);

const MAX_REPEAT = 100_000;
const MAX_NESTING = 200;
const CONTROLS = "\x07\b\t\n-\f\r\x1b";
const CONTROL_LETTERS = "abtn-fre";
/** Outside a class, Oniguruma counts Latin-1's superscripts and fractions as word characters too. */
const WORD = "[:word:]²³¹¼-¾]";

const ONE_CASE = /\[:(?:upper|lower):\]|\\p\{(?:L[ul]|Upper|Lower)\}/gi;

export function raiseFailure(reason: string): never {
  raise(`Regex failure: ${reason}`);
}

function literal(code: number): string {
  return `\\x{${code.toString(16)}}`;
}

export function rewrite(pattern: string, initial: Options): Rewritten {
  const captures: Rewritten["captures"] = [];
  const keeps: number[] = [];
  const pieces: Piece[] = [];
  let ignoreCase = initial.includes("i");
  let at = 0;

  /** Consumes what a sticky expression matches. */
  function take(expected: RegExp): RegExpExecArray | null {
    expected.lastIndex = at;
    const found = expected.exec(pattern);
    if (found) at = expected.lastIndex;
    return found;
  }

  function character(endedEarly: string): number {
    return take(/./suy)?.[0].codePointAt(0) ?? raiseFailure(endedEarly);
  }

  /** What follows a backslash, inside a class or out: a code point, or a set as Ruby writes it. */
  function escaped(): number | string {
    let found = take(/[dDsS]|[pP]\{[^}]*\}/y);
    if (found) return `\\${found[0]}`;
    found = take(/[wW]/y);
    if (found) return found[0] === "w" ? "[:word:]" : "[:^word:]";
    found = take(/x\{([\da-fA-F]{1,8})\}|o\{([0-7]{1,11})\}/y);
    if (found) return Number.parseInt(found[1] ?? found[2], found[1] ? 16 : 8);
    // Above 7F these are the bytes of one character's UTF-8.
    found = take(/x[c-fC-F][\da-fA-F](\\x[89abAB][\da-fA-F])*|3[0-7]{2}(\\2[0-7]{2})*/y);
    if (found) {
      const bytes = found[0]
        .split("\\")
        .map((byte) => (byte[0] === "x" ? byte.slice(1) : Number(`0o${byte}`).toString(16)));
      try {
        return decodeURIComponent(`%${bytes.join("%")}`).codePointAt(0) ?? 0;
      } catch {
        raiseFailure("too short multibyte code string");
      }
    }
    found = take(/x(?!$|\{)([\da-fA-F]{0,2})|([0-7]{1,3})/y);
    if (found) {
      const byte = Number(found[2] ? `0o${found[2]}` : `0x0${found[1]}`);
      return byte < 0x80 ? byte : raiseFailure("invalid code point value");
    }
    if (take(/c/y)) return take(/\?/y) ? 0x7f : character("end pattern at control") & 0x9f;
    found = take(/[abtnfre]/y);
    return found ? CONTROLS.charCodeAt(CONTROL_LETTERS.indexOf(found[0])) : character("end pattern at escape");
  }

  function classMember(): number | string {
    const posix = take(/\[:\^?(\w+):\]/y);
    if (!posix) return take(/\\/y) ? escaped() : character("premature end of char-class");
    const isKnown = /^(alnum|alpha|ascii|blank|cntrl|x?digit|graph|lower|print|punct|space|upper|word)$/.test(posix[1]);
    return isKnown ? posix[0] : raiseFailure("invalid POSIX bracket type");
  }

  function characterClass(): string {
    let text = take(/\^/y) ? "[^" : "[";
    if (take(/\][^\]]*$/y)) raiseFailure("empty char-class");
    do {
      const first = classMember();
      text += typeof first === "string" ? first : literal(first);
      if (typeof first === "number" && take(/-(?!\])/y)) {
        const last = classMember();
        if (typeof last === "string") raiseFailure("char-class value at end of range");
        if (last < first) raiseFailure("empty range in char class");
        text += `-${literal(last)}`;
      }
    } while (!take(/\]/y));
    return `${text}]`;
  }

  /** A backreference (`k`) or a call (`g`), by name, number or relative number. */
  function reference(kind: string, target: string): Piece {
    const before = captures.length;
    return () => {
      const number = Number(target) + (target[0] === "-" ? before + 1 : target[0] === "+" ? before : 0);
      if (kind === "g" && target === "0") return "\\g<0>";
      const groups = captures.filter(({ name }, place) => name === target || place + 1 === number);
      if (groups.length === 0) {
        if (Number.isNaN(number)) raiseFailure(`undefined name <${target}> reference`);
        raiseFailure(kind === "g" ? `undefined group <${target}> reference` : "invalid backref number/name");
      }
      return `(?:${groups
        .map(({ slot }) => `\\${kind}<${slot}>`)
        .reverse()
        .join("|")})`;
    };
  }

  /** What follows a backslash outside a class. */
  function escapedAtom(): Piece {
    let found = take(/([kg])(?:<([^>]+)>|'([^']+)')/y);
    if (found) return reference(found[1], found[2] ?? found[3]);
    found = take(/[1-9]\d*/y);
    if (found) {
      if (Number(found[0]) <= Math.max(9, captures.length)) return reference("k", found[0]);
      at = found.index;
    }
    found = take(/[RNOX]/y);
    const member = found ? `\\${found[0]}` : escaped();
    if (typeof member === "number") return literal(member);
    return member[0] === "[" ? `[${member[2] === "^" ? "^" : ""}${WORD}` : member;
  }

  function nextSlot(): number {
    return captures.length + keeps.length + 1;
  }

  /** After a `(` that opens a group with no options: its opening in Ruby syntax. */
  function opening(): string {
    const plain = take(/\?([=!>~]|<[=!])/y);
    if (plain) return `(${plain[0]}`;
    const named = take(/\?(?:<([^>]*)>|'([^']*)')/y);
    const name = named && (named[1] ?? named[2]);
    if (name === "") raiseFailure("group name is empty");
    if (name && /^[-\d]/.test(name)) raiseFailure(`invalid group name <${name}>`);
    if (name && !/^[\p{L}\p{M}\p{N}\p{Pc}]/u.test(name)) raiseFailure(`invalid char in group name <${name}>`);
    if (!named && take(/\?/y)) {
      if (take(/\(/y)) raiseFailure("conditional groups are not supported");
      raiseFailure(take(/[-imsx]*$|#/y) ? "end pattern in group" : "undefined group option");
    }
    captures.push({ name, slot: nextSlot() });
    return "(";
  }

  function repeat(from: number, [, sign, least, most, mode]: RegExpExecArray): void {
    if (Math.max(Number(least ?? 0), Number(most ?? 0)) > MAX_REPEAT) raiseFailure("too big number for repeat range");
    if (most && Number(most) < Number(least)) raiseFailure("upper is smaller than lower in repeat range");
    const count = sign ?? `{${least},${most ?? least}}`;
    const isGroup = pieces.length - from > 1;
    // JS will not let an optional group match nothing, but it lets an alternative do so.
    const [open, close] =
      isGroup && count === "?"
        ? mode === "?"
          ? ["(?:|", ")"]
          : ["(?:", "|)"]
        : ["(?:", `)${count}${mode === "?" ? mode : ""}`];
    pieces.splice(from, 0, mode === "+" ? `(?>${open}` : open);
    pieces.push(mode === "+" ? `${close})` : close);
  }

  /** Alternatives, up to the `)` that ends them. */
  function sequence(outer: Options, depth: number): void {
    if (depth > MAX_NESTING) raise("Regex failure: parse depth limit over", `the limit is ${MAX_NESTING} levels`);
    let options = outer;
    /** Where the piece that a quantifier would repeat starts; or why there is none. */
    let target: number | "not specified" | "invalid" = "not specified";
    const atom = (piece: Piece): void => {
      // Outside a class, a property is always matched as it stands.
      const folds = options.includes("i") && !(typeof piece === "string" && piece.search(ONE_CASE) === 0);
      const scope = folds ? "(?i:" : "(?-i:";
      target = pieces.length;
      if (folds === ignoreCase) pieces.push(piece);
      else pieces.push(() => `${scope}${typeof piece === "string" ? piece : piece()})`);
    };
    const anchor = (text: string): void => {
      pieces.push(text);
      target = "invalid";
    };
    const group = (open: string, inner: Options): void => {
      target = /[=!]/.test(open) ? "invalid" : pieces.length;
      pieces.push(open);
      sequence(inner, depth + 1);
      if (!take(/\)/y)) raiseFailure("end pattern with unmatched parenthesis");
      pieces.push(")");
    };

    const parenthesis = (): void => {
      const change = take(/\?(?!\))([imsx]*)(?:-([-imsx]*))?([:)])/y);
      const [, on = "", off = "", end] = change ?? [];
      const changed = [..."imsx"].filter((letter) => (options + on).includes(letter) && !off.includes(letter)).join("");
      if (end === ")") {
        options = changed;
        target = "not specified";
        if (pieces.length === 0) ignoreCase = options.includes("i");
      } else group(change ? "(?:" : opening(), changed);
    };

    /** Reads a quantifier, an anchor, quoted text or a call, if one is next. */
    const special = (): boolean => {
      const from = at;
      const quantifier = take(/(?:([*+?])|\{(\d+)(?:,(\d*))?\})([?+]?)/y);
      if (quantifier) {
        if (typeof target === "string") raiseFailure(`target of repeat operator is ${target}`);
        repeat(target, quantifier);
      }
      const boundary = take(/\\[AzZbBGyY]/y);
      if (boundary) anchor(boundary[0]);
      for (const quoted of take(/\\Q(.*?)(?:\\E|$)/sy)?.[1] ?? "") atom(literal(quoted.codePointAt(0) ?? 0));
      const call = take(/\(\?(?:&([^)]+)|([-+]?\d+))\)/y);
      if (call) atom(reference("g", call[1] ?? call[2]));
      return at > from;
    };

    while (at < pattern.length && pattern[at] !== ")") {
      if (take(/\(\?#(\\.|[^\\)])*\)/sy) || (options.includes("x") && take(/[ \t\n\r\f]|#[^\n]*/y))) continue;
      if (special()) continue;
      if (take(/\|/y)) {
        pieces.push("|");
        target = "not specified";
      } else if (take(/\\K/y)) {
        keeps.push(nextSlot());
        anchor("()");
      } else if (take(/\(\*FAIL\)/y)) anchor("(?!)");
      else if (take(/\(/y)) parenthesis();
      else if (take(/\\/y)) atom(escapedAtom());
      else if (take(/\[/y))
        atom(options.includes("i") ? characterClass().replace(ONE_CASE, "\\p{Cased}") : characterClass());
      else if (take(/\./y)) atom(options.includes("s") ? "\\O" : ".");
      else if (take(/\^/y)) anchor(options.includes("m") ? "^" : "\\A");
      else if (take(/\$/y)) anchor(options.includes("m") ? "$" : "\\Z");
      else atom(literal(character("")));
    }
  }

  sequence(initial, 0);
  if (at < pattern.length) raiseFailure("unmatched close parenthesis");
  const source = pieces.map((piece) => (typeof piece === "string" ? piece : piece())).join("");
  return { source, ignoreCase, captures, keeps };
}
