import { keyEnd } from "../../../iterator/needle.ts";
import { CASE_BIT, LOWER_F, LOWER_N, LOWER_T, OPEN_BRACE, QUOTE } from "../../../text/ascii.ts";
import { spellsAscii } from "../../../text/keys.ts";
import { unescapeText } from "../../../text/unescape.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { scanDocument, toJsonError } from "../../../tokenizer/buffer-scan.ts";
import { ABSENT, GAVE_UP } from "../../../tokenizer/layout.ts";
import { CONTENT_FLAGS, END, ESCAPED, INFO, KEY, NON_ASCII, PARTIAL, RESPELL, START } from "../../../tokenizer/tape.ts";
import { before, countChildren, lastChild } from "../../../tokenizer/tape-walk.ts";
import { readNumber } from "../number.ts";
import { JqObject, Lazy, LazyContainer, NOTHING_HELD, type Value } from "../value.ts";
import { borrowTape } from "./borrowed-tape.ts";
import { layoutAt } from "./keys/layouts.ts";
import type { Lookup } from "./keys/lookup.ts";
import { ALL_MEMBERS, lookupFor } from "./keys/lookup.ts";
import { asciiString, MAX_SHARED_LENGTH } from "./short-strings.ts";
import { AWAY, NO_SOURCE, NO_TAPE, NO_WORDS, type Source, Tape } from "./source.ts";

/**
 * In a long document, containers shorter than this have no tape, and are scanned again each time that a filter looks
 * inside. That keeps the tape far smaller than the document.
 */
export const SMALL_CONTAINER_BYTES = 4096;
const SHORT_STRING_BYTES = 64;
export const RESCAN = { pruneBelow: SMALL_CONTAINER_BYTES };

/** A container with more members than this is decoded, and kept, once it has been walked this many times. */
const CROWD = 32;
const WALKS_BEFORE_INDEX = 6;

export function valueAt(source: Source, tape: Tape, entry: number): Value {
  const { words } = tape;
  const { bytes } = source;
  const start = words[entry + START];
  const end = words[entry + END];
  const first = bytes[start];
  if (first === QUOTE) {
    const span = new StringSpan(source, start, end, words[entry + INFO] & CONTENT_FLAGS);
    return source.backing === undefined ? span : span.force();
  }
  if ((first | CASE_BIT) === OPEN_BRACE)
    return new ContainerSpan(source, start, end, tape, entry, first === OPEN_BRACE);
  const respell = (words[entry + INFO] & RESPELL) !== 0;
  if (first === LOWER_N && !respell) return null;
  if (first === LOWER_T) return true;
  return first === LOWER_F ? false : readNumber(bytes, start, end, respell);
}

function ownTape(bytes: Uint8Array, start: number, end: number): { tape: Tape; root: number } {
  const { tape, roots, fault } = scanDocument(bytes, start, end, RESCAN);
  // Only bytes that were skipped on trust can fail here.
  if (fault !== undefined) throw toJsonError(fault.movedBy(-start), bytes.subarray(start, end));
  return { tape: new Tape(tape), root: roots[0] };
}

export function keyAt(source: Source, words: Int32Array, entry: number): string {
  const { bytes } = source;
  return unescapeText(bytes, words[entry + KEY], keyEnd(bytes, words, entry), source.onInvalidUtf8);
}

/** A string that `asciiString` remembers is smaller decoded than as a span. */
export function decodedIfShort(value: Value): Value {
  return value instanceof StringSpan && value.isAscii && value.end - value.start - 2 <= MAX_SHARED_LENGTH
    ? value.force()
    : value;
}

/** Each lookup makes a new span, so this stands in for `===`. */
export function isSameSpan(a: Value, b: Value): boolean {
  if (!(a instanceof ContainerSpan || a instanceof StringSpan)) return false;
  if (!(b instanceof ContainerSpan || b instanceof StringSpan)) return false;
  const [left, right] = [a.source, b.source];
  return (left.backing ?? left) === (right.backing ?? right) && left.origin + a.start === right.origin + b.start;
}

/** A JSON string, quotes included. */
export class StringSpan extends Lazy {
  /** If a full collection finds no instance of a class, V8 throws away all the compiled code that uses it. */
  static readonly keptAlive = new StringSpan(NO_SOURCE, 0, 0, 0);

  source: Source;
  start: number;
  end: number;
  readonly flags: number;

  constructor(source: Source, start: number, end: number, flags: number) {
    super();
    this.source = source;
    this.start = start;
    this.end = end;
    this.flags = flags;
  }

  get kind(): "string" {
    return "string";
  }

  holds(): readonly unknown[] {
    return NOTHING_HELD;
  }

  /** Whether each byte between the quotes is one character. */
  get isAscii(): boolean {
    return (this.flags & (ESCAPED | NON_ASCII)) === 0;
  }

  /** Whether the bytes between the quotes are the string's UTF-8. */
  get isVerbatim(): boolean {
    return (this.flags & (ESCAPED | RESPELL)) === 0;
  }

  force(): string {
    const { source, start, end } = this;
    if (this.isAscii && end - start < SHORT_STRING_BYTES) return asciiString(source, start + 1, end - 1);
    return source.text(start + 1, end - 1, this.flags & ESCAPED ? unescapeText : decodeUtf8);
  }

  equals(text: string): boolean {
    if (!this.isAscii) return this.force() === text;
    return text.length === this.end - this.start - 2 && spellsAscii(this.source.bytes, this.start + 1, text);
  }
}

/** A JSON array or object. */
export class ContainerSpan extends LazyContainer {
  /** As for StringSpan. */
  static readonly keptAlive = new ContainerSpan(NO_SOURCE, 0, 0, NO_TAPE, 0, false);

  source: Source;
  start: number;
  end: number;
  tape: Tape;
  entry: number;
  readonly isObject: boolean;

  constructor(source: Source, start: number, end: number, tape: Tape, entry: number, isObject: boolean) {
    super();
    this.source = source;
    this.start = start;
    this.end = end;
    this.tape = tape;
    this.entry = entry;
    this.isObject = isObject;
  }

  get kind(): "array" | "object" {
    return this.isObject ? "object" : "array";
  }

  holds(): readonly unknown[] {
    return NOTHING_HELD;
  }

  /** The same container, with all of its children on a tape. */
  open(): ContainerSpan {
    const { words, isBorrowed } = this.tape;
    return words !== NO_WORDS && !isBorrowed && (words[this.entry + INFO] & PARTIAL) === 0 ? this : this.rescan(false);
  }

  /** For an object. With more members than `crowd`, it is decoded if it is walked often. */
  find(lookup: Lookup, crowd: number): Value | undefined {
    const { source, tape } = this;
    const child = tape.words === NO_WORDS ? GAVE_UP : lookup.findIn(source, tape, this.entry, crowd);
    return child >= 0 ? valueAt(source, tape, child) : this.findFurther(lookup, crowd, child);
  }

  private findFurther(lookup: Lookup, crowd: number, outcome: number): Value | undefined {
    const { tape, entry } = this;
    if (tape.words === NO_WORDS || tape.words[entry + INFO] & PARTIAL) return this.rescan(true).find(lookup, crowd);
    if (outcome === ABSENT) return undefined;
    const level = this.crowdedLevel();
    return level instanceof JqObject ? level.get(lookup.text) : this.find(lookup, ALL_MEMBERS);
  }

  member(key: string): Value | undefined {
    return this.find(lookupFor(key), CROWD);
  }

  element(index: number): Value | undefined {
    const span = this.open();
    const count = countChildren(span.tape.words, span.entry, CROWD);
    const level = count === CROWD ? span.crowdedLevel() : undefined;
    if (Array.isArray(level)) return level.at(index);
    const { source, tape, entry } = span;
    const { words } = tape;
    let behind = index < 0 ? -index : (count < CROWD ? count : countChildren(words, entry)) - index;
    for (let child = lastChild(entry), stop = before(words, entry); child > stop; child = before(words, child)) {
      if (--behind === 0) return valueAt(source, tape, child);
    }
    return undefined;
  }

  count(): number {
    const span = this.open();
    if (span.isObject) return (span.force() as JqObject).size;
    const count = countChildren(span.tape.words, span.entry, CROWD);
    if (count < CROWD) return count;
    const level = span.crowdedLevel();
    return Array.isArray(level) ? level.length : countChildren(span.tape.words, span.entry);
  }

  force(): Value[] | JqObject {
    const span = this.open();
    const count = countChildren(span.tape.words, span.entry, CROWD);
    if (count < CROWD) return span.decode(count);
    return span.crowdedLevel() ?? span.decode(countChildren(span.tape.words, span.entry));
  }

  /** Counts a walk over a container with many members, and gives its decoded level once that has become worth it. */
  private crowdedLevel(): Value[] | JqObject | undefined {
    const { tape, entry } = this;
    tape.crowded ??= new Map();
    const known = tape.crowded.get(entry) ?? 0;
    if (typeof known !== "number") return known;
    const level = known < WALKS_BEFORE_INDEX ? undefined : this.decode(countChildren(tape.words, entry));
    tape.crowded.set(entry, level ?? known + 1);
    return level;
  }

  private decode(count: number): Value[] | JqObject {
    const { source, tape, entry } = this;
    const { words } = tape;
    const values: Value[] = new Array(count);
    for (let slot = count - 1, child = lastChild(entry); slot >= 0; slot--, child = before(words, child)) {
      values[slot] = valueAt(source, tape, child);
    }
    if (!this.isObject) return values;
    const shape = layoutAt(source, words, entry, count)?.shape;
    if (shape !== undefined) return new JqObject(shape, values);
    const keys: string[] = new Array(count);
    for (let slot = count - 1, child = lastChild(entry); slot >= 0; slot--, child = before(words, child)) {
      keys[slot] = keyAt(source, words, child);
    }
    const object = new JqObject();
    for (let slot = 0; slot < count; slot++) object.set(keys[slot], values[slot]);
    return object;
  }

  private rescan(isLookup: boolean): ContainerSpan {
    const { source, start, end, isObject } = this;
    const last = source.lastOpened;
    const isLast = last instanceof ContainerSpan && source.lastOpenedStart === start && last.tape.words !== NO_WORDS;
    if (isLast && (isLookup || !last.tape.isBorrowed)) return last;
    this.tape.rescans++;
    const here =
      source.bytes === AWAY && source.backing ? source.backing.fetch(source.origin + start, end - start) : source;
    const from = here === source ? start : 0;
    const to = from + end - start;
    const isSmall = end - start < SMALL_CONTAINER_BYTES;
    const { tape, root } = (isSmall && isLookup && borrowTape(here.bytes, from, to)) || ownTape(here.bytes, from, to);
    here.adopt(tape);
    if (!isSmall && here === source) {
      this.tape = tape;
      this.entry = root;
      return this;
    }
    const opened = new ContainerSpan(here, from, to, tape, root, isObject);
    source.lastOpened = opened;
    source.lastOpenedStart = start;
    return opened;
  }
}
