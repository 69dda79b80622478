// Records of one log have few different sets of keys. Recognising a set by its bytes saves decoding the keys, and
// proves that it has no duplicates.

import { keyEnd } from "../../../../iterator/needle.ts";
import { decodeUtf8 } from "../../../../text/utf8.ts";
import { INFO, KEY, ODD_KEY } from "../../../../tokenizer/tape.ts";
import { before, lastChild } from "../../../../tokenizer/tape-walk.ts";
import { Shape } from "../../shape.ts";
import { asciiString } from "../short-strings.ts";
import type { Source } from "../source.ts";

const SLOTS = 512;
export const MAX_LAYOUT_KEYS = 128;
const MAX_KEY_BYTES = 128;

/** An object's keys, which all differ, as they are spelt. */
export class Layout {
  readonly shape: Shape;
  /** By slot, the members' entries in the last object that has fitted. */
  readonly entries: number[];
  /** For lookup.ts: the steps that it has saved, less those that it has cost. */
  credit = 0;
  /** For lookup.ts: the last object that was tried, and whether it fitted. */
  tapeId = -1;
  entry = 0;
  hasFitted = false;
  /**
   * From the last key to the first: a count of words, then each 32-bit word of the key. The words end with the
   * closing quote and are masked to it, so the last is followed by its mask.
   */
  private readonly words: readonly number[];

  constructor(keys: string[], words: readonly number[]) {
    this.shape = new Shape(keys, true);
    this.entries = keys.map(() => 0);
    this.words = words;
  }

  /** Whether the object at `entry` has just these keys. */
  fits(view: DataView, tape: Int32Array, entry: number): boolean {
    const { entries, words } = this;
    const stop = before(tape, entry);
    let child = lastChild(entry);
    this.tapeId = -1;
    for (let slot = entries.length - 1, next = 0; slot >= 0; slot--, child = before(tape, child)) {
      next = child > stop ? afterKey(view, tape[child + KEY], words, next) : -1;
      if (next < 0) return false;
      entries[slot] = child;
    }
    return child <= stop;
  }
}

const known: (Layout | undefined)[] = new Array(SLOTS).fill(undefined);

/** Of the object at `entry`, which has `count` members. Undefined if its keys are many, long, escaped or repeated. */
export function layoutAt(source: Source, tape: Int32Array, entry: number, count: number): Layout | undefined {
  if (count === 0 || count > MAX_LAYOUT_KEYS) return undefined;
  const { view } = source;
  const last = lastChild(entry);
  // Two bytes of a key, or its closing quote, always lie inside the object.
  const sample =
    view.getUint16(tape[last + KEY]) * 31 + view.getUint16(tape[count > 1 ? before(tape, last) + KEY : last + KEY]);
  const slot = Math.imul(sample * 31 + count, 0x9e3779b1) >>> 23;
  const candidate = known[slot];
  if (candidate?.entries.length === count && candidate.fits(view, tape, entry)) return candidate;
  known[slot] = learn(source, tape, last, count);
  return known[slot];
}

function learn(source: Source, tape: Int32Array, last: number, count: number): Layout | undefined {
  const { bytes } = source;
  const keys: string[] = new Array(count).fill("");
  const words: number[] = [];
  for (let slot = count - 1, child = last; slot >= 0; slot--, child = before(tape, child)) {
    const start = tape[child + KEY];
    const end = keyEnd(bytes, tape, child);
    if (tape[child + INFO] & ODD_KEY || end - start > MAX_KEY_BYTES) return undefined;
    let allBits = 0;
    for (let at = start; at < end; at++) allBits |= bytes[at];
    keys[slot] = allBits < 0x80 ? asciiString(source, start, end) : decodeUtf8(bytes, start, end);
    if (keys.includes(keys[slot], slot + 1)) return undefined;
    addKeyWords(words, bytes, start, end);
  }
  return new Layout(keys, words);
}

/** Adds the key at `start…end`, where its closing quote is. */
function addKeyWords(words: number[], bytes: Uint8Array, start: number, end: number): void {
  words.push(((end - start) >> 2) + 1);
  for (let at = start; at <= end; at += 4) {
    let word = 0;
    for (let byte = Math.min(at + 3, end); byte >= at; byte--) word = (word << 8) | bytes[byte];
    words.push(word);
  }
  words.push((-1 >>> (24 - 8 * ((end - start) & 3))) | 0);
}

/**
 * If the key at `start` is the one at `from` in `words`, the index after that; or else -1. A word is read only while the
 * key still matches, and at least `":0}` follows a key, so no read passes the end.
 */
function afterKey(view: DataView, start: number, words: readonly number[], from: number): number {
  const last = from + words[from];
  let at = start;
  for (let next = from + 1; next < last; next++, at += 4) if (view.getInt32(at, true) !== words[next]) return -1;
  return (view.getInt32(at, true) & words[last + 1]) === words[last] ? last + 2 : -1;
}
