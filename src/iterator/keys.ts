// Compares keys where they lie. Each function takes the inside of a string, between its quotes.
import { BACKSLASH, DELETE } from "../tokenizer/ascii.ts";
import { stringEnd } from "../tokenizer/token-ends.ts";
import { unescapeInto, unescapeText } from "./unescape.ts";
import { writeCodePoint } from "./utf8.ts";

/** Scratch space up to this size is kept between calls. */
const KEPT_BYTES = 0x10000;

let kept = new Uint8Array(0);

function scratchFor(size: number): Uint8Array {
  if (size > KEPT_BYTES) return new Uint8Array(size);
  if (kept.length < size) kept = new Uint8Array(size * 2);
  return kept;
}

/** Whether the string spells `text`, in whatever escapes. */
export function spells(bytes: Uint8Array, start: number, end: number, text: string): boolean {
  if (end - start < text.length) return false;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === BACKSLASH || byte > DELETE) return spellsUnescaped(bytes, start, end, text);
    if (at - start === text.length || byte !== text.charCodeAt(at - start)) return false;
  }
  return true;
}

function spellsUnescaped(bytes: Uint8Array, start: number, end: number, text: string): boolean {
  const scratch = scratchFor(end - start + text.length * 3);
  const length = unescapeInto(bytes, start, end, scratch, 0);
  let written = length;
  for (let unit = 0; unit < text.length; unit++) {
    const code = text.codePointAt(unit) ?? 0;
    if (code > 0xffff) unit++;
    written = writeCodePoint(scratch, written, code);
  }
  if (written !== 2 * length) return false;
  for (let at = 0; at < length; at++) if (scratch[at] !== scratch[length + at]) return false;
  return true;
}

// An open-addressed table of one object's keys. A slot is the key's hash, its start, and its place plus 1.
const SLOT_WORDS = 3;
const HASH = 0;
const KEY_START = 1;
const PLACE = 2;

let keptSlots = new Uint32Array(0);
let slots = keptSlots;
let slotBits = 0;
let distinct = 0;
/** Random, so that no input can be made to collide. */
let seed = 0;

/** Begins on the keys of an object with `count` members. */
export function startKeys(count: number): void {
  slotBits = 33 - Math.clz32(count);
  const words = SLOT_WORDS << slotBits;
  if (words <= keptSlots.length) {
    slots = keptSlots;
    for (let at = PLACE; at < words; at += SLOT_WORDS) slots[at] = 0;
  } else slots = new Uint32Array(words);
  if (words <= KEPT_BYTES && words > keptSlots.length) keptSlots = slots;
  distinct = 0;
  seed ||= (Math.random() * 0x3fffffff) | 1;
}

function hashOf(bytes: Uint8Array, start: number, end: number, isEscaped: boolean): number {
  let hash = seed;
  for (let at = start; at < end; at++) {
    if (isEscaped && bytes[at] === BACKSLASH) {
      const scratch = scratchFor(end - start);
      return hashOf(scratch, 0, unescapeInto(bytes, start, end, scratch, 0), false);
    }
    hash = Math.imul(hash ^ bytes[at] ^ (hash >>> 15), 0x9e3779b1);
  }
  return hash >>> 2;
}

/** The key's place among the distinct keys seen since `startKeys`, from 0. A repeated key gets its first place. */
export function placeKey(bytes: Uint8Array, start: number, end: number): number {
  const hash = hashOf(bytes, start, end, true);
  for (let slot = hash >>> (30 - slotBits); ; slot = (slot + 1) & ((1 << slotBits) - 1)) {
    const at = slot * SLOT_WORDS;
    if (slots[at + PLACE] === 0) {
      slots[at + HASH] = hash;
      slots[at + KEY_START] = start;
      slots[at + PLACE] = ++distinct;
      return distinct - 1;
    }
    const other = slots[at + KEY_START];
    if (
      slots[at + HASH] === hash &&
      spells(bytes, other, stringEnd(bytes, other - 1) - 1, unescapeText(bytes, start, end))
    ) {
      return slots[at + PLACE] - 1;
    }
  }
}
