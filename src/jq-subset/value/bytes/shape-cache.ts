// Records of one log have few different sets of keys. Recognising a set by its bytes saves decoding the keys, and
// proves that it has no duplicates.
import { keyEnd } from "../../../iterator/needle.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { INFO, KEY, ODD_KEY } from "../../../tokenizer/tape.ts";
import { before, lastChild } from "../../../tokenizer/tape-walk.ts";
import { Shape } from "../shape.ts";
import { asciiString } from "./short-strings.ts";
import type { Source } from "./source.ts";

const SLOTS = 512;
const MAX_KEYS = 128;
const MAX_KEY_BYTES = 128;

interface KnownKeys {
  readonly shape: Shape;
  /**
   * From the last key to the first: a count of words, then each 32-bit word of the key. The words end with the
   * closing quote and are masked to it, so the last is followed by its mask.
   */
  readonly words: number[];
}

const known: (KnownKeys | undefined)[] = new Array(SLOTS).fill(undefined);

/** The shape of the object at `entry`, or undefined if its keys are many, long, escaped or repeated. */
export function shapeAt(source: Source, tape: Int32Array, entry: number, count: number): Shape | undefined {
  if (count === 0 || count > MAX_KEYS) return undefined;
  const { view } = source;
  const last = lastChild(entry);
  // Two bytes of a key, or its closing quote, always lie inside the object.
  const sample =
    view.getUint16(tape[last + KEY]) * 31 + view.getUint16(tape[count > 1 ? before(tape, last) + KEY : last + KEY]);
  const slot = Math.imul(sample * 31 + count, 0x9e3779b1) >>> 23;
  const candidate = known[slot];
  if (candidate?.shape.keys.length === count && hasKeys(view, tape, last, candidate.words)) return candidate.shape;
  known[slot] = learn(source, tape, last, count);
  return known[slot]?.shape;
}

/** A word is read only while the key still matches, and at least `":0}` follows a key, so no read passes the end. */
function hasKeys(view: DataView, tape: Int32Array, last: number, words: number[]): boolean {
  for (let child = last, next = 0; next < words.length; child = before(tape, child)) {
    let at = tape[child + KEY];
    for (let left = words[next++]; left > 1; left--, at += 4)
      if (view.getInt32(at, true) !== words[next++]) return false;
    if ((view.getInt32(at, true) & words[next + 1]) !== words[next]) return false;
    next += 2;
  }
  return true;
}

function learn({ bytes, view }: Source, tape: Int32Array, last: number, count: number): KnownKeys | undefined {
  const keys: string[] = new Array(count).fill("");
  const words: number[] = [];
  for (let slot = count - 1, child = last; slot >= 0; slot--, child = before(tape, child)) {
    const start = tape[child + KEY];
    const end = keyEnd(bytes, tape, child);
    if (tape[child + INFO] & ODD_KEY || end - start > MAX_KEY_BYTES) return undefined;
    let allBits = 0;
    for (let at = start; at < end; at++) allBits |= bytes[at];
    keys[slot] = allBits < 0x80 ? asciiString(bytes, start, end) : decodeUtf8(bytes, start, end);
    if (keys.includes(keys[slot], slot + 1)) return undefined;
    words.push(((end - start) >> 2) + 1);
    let at = start;
    for (; at + 4 <= end; at += 4) words.push(view.getInt32(at, true));
    const mask = (-1 >>> (24 - 8 * (end - at))) | 0;
    words.push(view.getInt32(at, true) & mask, mask);
  }
  return { shape: new Shape(keys, true), words };
}
