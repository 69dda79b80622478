// Whether a character is in a set. The runtime's Unicode tables are asked once for each, and the answer is kept.
import { WORD } from "./sets.ts";
import type { CharacterSet } from "./tree.ts";

export const ASCII_END = 0x80;
const PAGE_BITS = 8;
const UNKNOWN = 0;
const OUT = 1;
const IN = 2;
const CACHED_SETS = 256;

export function isTrailing(unit: number): boolean {
  return (unit & 0xfc00) === 0xdc00;
}

/** The UTF-16 units of the character that starts at `at`, or 1 at the end. */
export function unitsAt(text: string, at: number): number {
  return at < text.length && (text.charCodeAt(at) & 0xfc00) === 0xd800 ? 2 : 1;
}

/** Where the character that ends at `at` starts. */
export function stepBack(text: string, at: number): number {
  return isTrailing(text.charCodeAt(at - 1)) ? at - 2 : at - 1;
}

export class Characters {
  readonly set: CharacterSet;
  /** 1 for each member. */
  readonly ascii = new Uint8Array(ASCII_END);
  private readonly pages: (Uint8Array | undefined)[] = [];
  private readonly accepts: (character: string) => boolean;

  constructor(set: CharacterSet) {
    this.set = set;
    const { only, negated = false } = set;
    if (only === undefined) {
      const members = new RegExp(`[${set.members}]`, set.folds ? "iu" : "u");
      const others = (set.complements ?? []).map((source) => new RegExp(`[^${source}]`, "u"));
      this.accepts = (text) => negated !== (members.test(text) || others.some((other) => other.test(text)));
    } else this.accepts = (text) => text === only;
    for (let code = 0; code < ASCII_END; code++) this.ascii[code] = Number(this.accepts(String.fromCharCode(code)));
  }

  has(code: number): boolean {
    if (code < ASCII_END) return this.ascii[code] === 1;
    this.pages[code >> PAGE_BITS] ??= new Uint8Array(1 << PAGE_BITS);
    const page = this.pages[code >> PAGE_BITS] ?? this.ascii;
    const place = code & ((1 << PAGE_BITS) - 1);
    if (page[place] === UNKNOWN) page[place] = this.accepts(String.fromCodePoint(code)) ? IN : OUT;
    return page[place] === IN;
  }

  /** The offset after the character at `at`, or -1 if there is none or it is no member. */
  after(text: string, at: number): number {
    if (at >= text.length) return -1;
    const unit = text.charCodeAt(at);
    if (unit < ASCII_END) return this.ascii[unit] === 1 ? at + 1 : -1;
    const code = text.codePointAt(at) ?? unit;
    return this.has(code) ? at + (code === unit ? 1 : 2) : -1;
  }

  /** The offset of the character before `at`, or -1 if there is none or it is no member. */
  before(text: string, at: number): number {
    if (at === 0) return -1;
    const start = stepBack(text, at);
    return this.after(text, start) < 0 ? -1 : start;
  }

  /** The offset after the members that stand at `from`, or after `most` of them. */
  afterRun(text: string, from: number, most: number): number {
    const { ascii } = this;
    let at = from;
    for (let end = Math.min(text.length, from + most); at < end; at++) {
      const unit = text.charCodeAt(at);
      if (unit < ASCII_END) {
        if (ascii[unit] === 0) break;
        continue;
      }
      const next = this.after(text, at);
      if (next < 0) break;
      if (next === at + 2) end = Math.min(text.length, end + 1);
      at = next - 1;
    }
    return at;
  }
}

let known: Map<string, Characters> | undefined;
let word: Characters | undefined;

export function charactersOf(set: CharacterSet): Characters {
  const key = `${set.negated ? "^" : " "}${set.folds ? "i" : " "}${set.members}][${set.complements?.join("][") ?? ""}`;
  let characters = known?.get(key);
  if (characters === undefined) {
    if (known === undefined || known.size >= CACHED_SETS) known = new Map();
    characters = new Characters(set);
    known.set(key, characters);
  }
  return characters;
}

export function isWordBoundary(text: string, at: number): boolean {
  word ??= charactersOf({ kind: "set", members: WORD });
  return word.before(text, at) < 0 !== word.after(text, at) < 0;
}
