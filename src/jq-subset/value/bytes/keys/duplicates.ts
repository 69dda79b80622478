// jq folds duplicate keys, so an object's bytes can be copied only if it has none.
import { keyEnd } from "../../../../iterator/needle.ts";
import { OPEN_BRACE } from "../../../../text/ascii.ts";
import { ENTRY_WORDS, INFO, KEY, ODD_KEY, PARTIAL, SIZE_SHIFT, SPACED, START } from "../../../../tokenizer/tape.ts";
import { before, lastChild } from "../../../../tokenizer/tape-walk.ts";
import type { Source } from "../source.ts";

const TABLE_BITS = 10;
const MAX_KEYS = 1 << (TABLE_BITS - 1);
const MIXER = 0x9e3779b1 | 0;
const STAMPS = 0xff;
/** An open-addressed set of key hashes. A slot counts only if its low byte is the present stamp. */
const table = new Int32Array(1 << TABLE_BITS);
let lastStamp = 0;

/** True only if the object's own keys are sure to differ. Two keys with one hash count as a doubt. */
export function hasDistinctKeys({ bytes, view }: Source, tape: Int32Array, entry: number): boolean {
  const slots = table;
  if (lastStamp === STAMPS) slots.fill(0);
  const stamp = (lastStamp % STAMPS) + 1;
  lastStamp = stamp;
  const isSpaced = (tape[entry + INFO] & SPACED) !== 0;
  let count = 0;
  for (let child = lastChild(entry), stop = before(tape, entry); child > stop; child = before(tape, child)) {
    if (tape[child + INFO] & ODD_KEY || ++count > MAX_KEYS) return false;
    const start = tape[child + KEY];
    const end = isSpaced ? keyEnd(bytes, tape, child) : tape[child + START] - 2;
    // From the opening quote, four bytes at a time; `"":0` is the shortest member, so no read leaves it.
    let hash = view.getInt32(start - 1, true);
    if (end - start < 2) hash <<= 16;
    else if (end - start === 2) hash <<= 8;
    else if (end - start > 3) {
      for (let at = start + 3; at < end - 4; at += 4) hash = Math.imul(hash, MIXER) ^ view.getInt32(at, true);
      hash = (Math.imul(hash, MIXER) + end - start) ^ view.getInt32(end - 4, true);
    }
    hash = (Math.imul(hash ^ (hash >>> 15), MIXER) & ~STAMPS) | stamp;
    let slot = hash >>> (32 - TABLE_BITS);
    for (; (slots[slot] & STAMPS) === stamp; slot = (slot + 1) & ((1 << TABLE_BITS) - 1)) {
      if (slots[slot] === hash) return false;
    }
    slots[slot] = hash;
  }
  return true;
}

/** True only if the whole value is on the tape, and every object in it is sure to have distinct keys. */
export function hasDistinctKeysThroughout(source: Source, tape: Int32Array, root: number): boolean {
  const { bytes } = source;
  for (let entry = root, stop = before(tape, root); entry > stop; entry -= ENTRY_WORDS) {
    const info = tape[entry + INFO];
    if (info & PARTIAL) return false;
    const mayRepeat = info >>> SIZE_SHIFT > 2 && bytes[tape[entry + START]] === OPEN_BRACE;
    if (mayRepeat && !hasDistinctKeys(source, tape, entry)) return false;
  }
  return true;
}
