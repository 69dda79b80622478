// jq folds duplicate keys, so an object's bytes can be copied only if it has none.
import { keyEnd } from "../../iterator/needle.ts";
import { OPEN_BRACE } from "../../tokenizer/ascii.ts";
import { ENTRY_WORDS, INFO, KEY, ODD_KEY, PARTIAL, SIZE_SHIFT, START } from "../../tokenizer/tape.ts";
import { before, lastChild } from "../../tokenizer/tape-walk.ts";
import type { Source } from "./source.ts";

const TABLE_BITS = 10;
const MAX_KEYS = 1 << (TABLE_BITS - 1);
/** An open-addressed set of key hashes. A slot counts only if its stamp is the present one, so it is never cleared. */
const hashes = new Int32Array(1 << TABLE_BITS);
const stamps = new Int32Array(1 << TABLE_BITS);
let stamp = 0;

/** True only if the object's own keys are sure to differ. Two keys with one hash count as a doubt. */
export function hasDistinctKeys({ bytes, view }: Source, tape: Int32Array, entry: number): boolean {
  if (++stamp === 0x3fffffff) {
    stamps.fill(0);
    stamp = 1;
  }
  let count = 0;
  for (let child = lastChild(entry), stop = before(tape, entry); child > stop; child = before(tape, child)) {
    if (tape[child + INFO] & ODD_KEY || ++count > MAX_KEYS) return false;
    const end = keyEnd(bytes, tape, child);
    let at = tape[child + KEY];
    let hash = end - at;
    for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1) ^ (hash >>> 15);
    // At least `":0}` follows a key, so this read stays inside the object.
    hash = Math.imul(hash ^ (view.getInt32(at, true) << (24 - 8 * (end - at))), 0x9e3779b1);
    let slot = hash >>> (32 - TABLE_BITS);
    for (; stamps[slot] === stamp; slot = (slot + 1) & ((1 << TABLE_BITS) - 1)) if (hashes[slot] === hash) return false;
    stamps[slot] = stamp;
    hashes[slot] = hash;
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
