// Oniguruma's sets of characters, as JavaScript classes for the flag `u`.
import { type CharacterSet, raiseFailure } from "./tree.ts";

export const POSIX_WORD = "\\p{Alpha}\\p{M}\\p{Nd}\\p{Pc}";
/** Outside a class, Oniguruma counts Latin-1's superscripts and fractions as word characters too. */
export const WORD = `${POSIX_WORD}²³¹¼-¾`;

/** A leading `^` makes a set the complement of what follows. */
const POSIX: Record<string, string> = {
  alnum: "\\p{Alpha}\\p{Nd}",
  alpha: "\\p{Alpha}",
  ascii: "\\p{ASCII}",
  blank: "\\p{Zs}\\t",
  cntrl: "\\p{Cc}",
  digit: "\\p{Nd}",
  graph: "^\\p{space}\\p{Cc}\\p{Cn}\\p{Cs}",
  lower: "\\p{Lower}",
  print: "^\\p{Cc}\\p{Cn}\\p{Cs}",
  punct: "\\p{P}\\p{S}",
  space: "\\p{space}",
  upper: "\\p{Upper}",
  word: POSIX_WORD,
  xdigit: "\\p{AHex}",
};

/** Long and irregular property names. The others are found by trying each place to cut them. */
const LONG_NAMES =
  "ASCII_Hex_Digit Changes_When_Casefolded Changes_When_Casemapped Changes_When_Lowercased Changes_When_Titlecased Changes_When_Uppercased Default_Ignorable_Code_Point Emoji_Modifier_Base IDS_Binary_Operator IDS_Trinary_Operator Logical_Order_Exception Noncharacter_Code_Point Pattern_White_Space Pat_WS";
const LAST_CASED = 0x1e943;
const BLOCK = 4096;
/** With the long s and the Kelvin sign. */
const FOLDED_TO_ASCII = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz\u017f\u212a";

let casedCharacters: string | undefined;

/** A code point, inside a class or out. */
export function literal(code: number): string {
  const isPlain = code < 0xd800 && !"$()*+-.?[\\]^{|}".includes(String.fromCharCode(code));
  return isPlain ? String.fromCharCode(code) : `\\u{${code.toString(16)}}`;
}

export function hasCase(members: string): boolean {
  return /\p{CWCM}/u.test(members);
}

export function complement(set: string): string {
  if (/^\\p\{[^}]*\}$/.test(set)) return `\\P${set.slice(2)}`;
  return set[0] === "^" ? set.slice(1) : `^${set}`;
}

export function posixSet(name: string): string | undefined {
  return Object.hasOwn(POSIX, name) ? POSIX[name] : undefined;
}

function slugOf(name: string): string {
  return name.replace(/[- _]/g, "").toLowerCase();
}

function titled(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1).toLowerCase();
}

/** Oniguruma ignores case, spaces, hyphens and underscores in a name. JS wants one spelling, so ask it for each. */
export function propertySet(name: string): string {
  const slug = slugOf(name);
  const posix = slug === "punct" ? "\\p{P}" : posixSet(slug === "posixpunct" ? "punct" : slug);
  if (posix) return posix;
  if (/^[a-z]{1,40}$/.test(slug)) {
    const words = name.trim().split(/[- _]+|(?<=[a-z])(?=[A-Z])/);
    const spellings = [titled(slug), slug.toUpperCase(), words.map(titled).join("_")];
    spellings.push(...LONG_NAMES.split(" ").filter((long) => slugOf(long) === slug));
    for (let cut = 1; cut < slug.length; cut++) {
      const [head, tail] = [titled(slug.slice(0, cut)), titled(slug.slice(cut))];
      spellings.push(`${head}_${tail}`, head + tail, `${head.toUpperCase()}_${tail}`);
    }
    for (const set of spellings.flatMap((spelling) => [`\\p{${spelling}}`, `\\p{sc=${spelling}}`])) {
      try {
        return new RegExp(set, "u").source;
      } catch {
        // Not this spelling.
      }
    }
  }
  raiseFailure(`invalid character property name {${name}}`);
}

function allCased(): string {
  if (casedCharacters === undefined) {
    const block = new Array<number>(BLOCK).fill(0);
    let all = "";
    for (let start = 0; start <= LAST_CASED; start += BLOCK) {
      for (let at = 0; at < BLOCK; at++) block[at] = start + at;
      all += String.fromCodePoint(...block);
    }
    casedCharacters = all.match(/\p{CWCM}+/gu)?.join("") ?? "";
  }
  return casedCharacters;
}

/** The characters that only the flag `i` would add to a class. */
function otherCases(members: string): string {
  const candidates = /\\[pP]|\\u\{\w{3}|[^\0-\x7f]/.test(members) ? allCased() : FOLDED_TO_ASCII;
  const folded = candidates.match(new RegExp(`[${members}]`, "giu")) ?? [];
  return folded.join("").replace(new RegExp(`[${members}]`, "gu"), "");
}

/** One JS atom. Node 20 cannot ignore case in only part of an expression, so the other cases are listed. */
export function setSource(set: CharacterSet): string {
  const { complements = [], negated } = set;
  const members = set.members + (set.folds ? otherCases(set.members) : "");
  if (complements.length === 0) {
    return !negated && /^(.|\\.\{[^}]*\})$/su.test(members) ? members : `[${negated ? "^" : ""}${members}]`;
  }
  if (members === "" && complements.length === 1) return `[${negated ? "" : "^"}${complements[0]}]`;
  // A lookahead, since alternatives that overlap would each be tried again on backtracking.
  return `(?:(?${negated ? "!" : "="}[${members}]|[^${complements.join("]|[^")}])[^])`;
}
