import { BACKSLASH } from "../text/ascii.ts";
import { KEPT_BYTES, scratchFor, spells } from "../text/keys.ts";
import { unescapeInto, unescapeText } from "../text/unescape.ts";
import { stringEnd } from "../tokenizer/token-ends.ts";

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
