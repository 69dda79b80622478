const PADDING = "=".charCodeAt(0);
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_";
const ZERO_DIGIT = ALPHABET.charCodeAt(0);

export const NOT_BASE64 = -1;
export const TRAILING_DIGIT = -2;

let pairs: Int16Array | undefined;

/** The 12 bits of each pair of digits, in the standard or the URL-safe alphabet; -1 for other bytes. */
function pairTable(): Int16Array {
  const table = new Int16Array(0x10000).fill(-1);
  const bitsOf = (digit: number): number => (digit < 64 ? digit : digit - 2);
  for (let first = 0; first < ALPHABET.length; first++) {
    for (let second = 0; second < ALPHABET.length; second++) {
      table[ALPHABET.charCodeAt(first) | (ALPHABET.charCodeAt(second) << 8)] = (bitsOf(first) << 6) | bitsOf(second);
    }
  }
  return table;
}

/** The room that `decodeBase64` needs for this many digits: it writes four bytes at a time. */
export function base64Room(digits: number): number {
  return (digits >> 2) * 3 + 3;
}

/**
 * Decodes to `target[from…]`, and returns the offset after the result, or NOT_BASE64 or TRAILING_DIGIT. As in jq,
 * padding is optional and the first `=` ends the data.
 */
export function decodeBase64(text: DataView, start: number, end: number, target: DataView, from: number): number {
  pairs ??= pairTable();
  const table = pairs;
  let written = from;
  let at = start;
  for (; at + 4 <= end; at = (at + 4) | 0, written = (written + 3) | 0) {
    const quad = text.getInt32(at, true);
    const bits = (table[quad & 0xffff] << 12) | table[quad >>> 16];
    if (bits < 0) break;
    target.setInt32(written, bits << 8);
  }
  let bits = 0;
  let digits = 0;
  for (; at < end && text.getUint8(at) !== PADDING; at++, digits++) {
    const digit = table[ZERO_DIGIT | (text.getUint8(at) << 8)];
    if (digit < 0) return NOT_BASE64;
    bits = (bits << 6) | digit;
  }
  if (digits === 1) return TRAILING_DIGIT;
  if (digits === 3) target.setUint8(written++, bits >> 10);
  if (digits > 0) target.setUint8(written++, bits >> (digits === 3 ? 2 : 4));
  return written;
}
