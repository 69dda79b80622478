const PADDING = "=".charCodeAt(0);

/** Each digit's value, in the standard and the URL-safe alphabet; -1 for other bytes. */
const DIGITS = new Int8Array(256).fill(-1);
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
for (let value = 0; value < 64; value++) DIGITS[ALPHABET.charCodeAt(value)] = value;
DIGITS["-".charCodeAt(0)] = 62;
DIGITS["_".charCodeAt(0)] = 63;

export const NOT_BASE64 = -1;
export const TRAILING_DIGIT = -2;

/**
 * Decodes to `target[from…]`, which needs three bytes for every four, and returns the offset after the result, or
 * NOT_BASE64 or TRAILING_DIGIT. As in jq, padding is optional and the first `=` ends the data.
 */
export function decodeBase64(bytes: Uint8Array, start: number, end: number, target: Uint8Array, from: number): number {
  let written = from;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const bits =
      (DIGITS[bytes[at]] << 18) | (DIGITS[bytes[at + 1]] << 12) | (DIGITS[bytes[at + 2]] << 6) | DIGITS[bytes[at + 3]];
    if (bits < 0) break;
    target[written++] = bits >> 16;
    target[written++] = bits >> 8;
    target[written++] = bits;
  }
  let bits = 0;
  let digits = 0;
  for (; at < end && bytes[at] !== PADDING; at++, digits++) {
    if (DIGITS[bytes[at]] < 0) return NOT_BASE64;
    bits = (bits << 6) | DIGITS[bytes[at]];
  }
  if (digits === 1) return TRAILING_DIGIT;
  if (digits === 3) target[written++] = bits >> 10;
  if (digits > 0) target[written++] = bits >> (digits === 3 ? 2 : 4);
  return written;
}
