// Keys and other short strings repeat from record to record. Handing out the same JS string again saves building it,
// and hashing it for each lookup.

import { decodeAscii } from "../../../text/utf8.ts";
import type { Source } from "./source.ts";

export const MAX_SHARED_LENGTH = 12;
const SLOT_BITS = 10;
const recent: string[] = new Array(1 << SLOT_BITS).fill("");
/** The bytes of each, as three words that are filled up with zeros. */
const spellings = new Int32Array(3 << SLOT_BITS);
/** The mask of a word that starts `index - 8` bytes before a string's end. */
const MASKS = Int32Array.from({ length: MAX_SHARED_LENGTH + 9 }, (_, at) =>
  at < 12 ? 2 ** (8 * Math.max(at - 8, 0)) - 1 : -1,
);

/** It has no loop, whose end a CPU would mispredict. */
export function asciiString(source: Source, start: number, end: number): string {
  const { bytes } = source;
  const length = end - start;
  if (length > MAX_SHARED_LENGTH || start + MAX_SHARED_LENGTH > bytes.length) return decodeAscii(bytes, start, end);
  const { view } = source;
  const a = view.getInt32(start, true) & MASKS[length + 8];
  const b = view.getInt32(start + 4, true) & MASKS[length + 4];
  const c = view.getInt32(start + 8, true) & MASKS[length];
  const slot = Math.imul(Math.imul(a ^ (c << 3), 31) ^ b, 0x9e3779b1) >>> (32 - SLOT_BITS);
  const at = 3 * slot;
  if (
    ((spellings[at] ^ a) | (spellings[at + 1] ^ b) | (spellings[at + 2] ^ c)) !== 0 ||
    recent[slot].length !== length
  ) {
    recent[slot] = decodeAscii(bytes, start, end);
    spellings[at] = a;
    spellings[at + 1] = b;
    spellings[at + 2] = c;
  }
  return recent[slot];
}
