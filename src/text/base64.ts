import { decodeAscii } from "./utf8.ts";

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

/** The room that `decodeBase64` needs for this many digits. */
export function base64Room(digits: number): number {
  return (digits >> 2) * 3 + 2;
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
  for (; at < end - 7; at = (at + 8) | 0, written = (written + 6) | 0) {
    const first = text.getInt32(at, true);
    const second = text.getInt32((at + 4) | 0, true);
    const high = (table[first & 0xffff] << 12) | table[first >>> 16];
    const low = (table[second & 0xffff] << 12) | table[second >>> 16];
    if ((high | low) < 0) break;
    target.setInt32(written, (high << 8) | (low >> 16));
    target.setInt16((written + 4) | 0, low);
  }
  let bits = 0;
  let spareBits = 0;
  for (; at < end && text.getUint8(at) !== PADDING; at++) {
    const digit = table[ZERO_DIGIT | (text.getUint8(at) << 8)];
    if (digit < 0) return NOT_BASE64;
    bits = (bits << 6) | digit;
    spareBits = (spareBits + 6) & 7;
    if (spareBits < 6) target.setUint8(written++, bits >> spareBits);
  }
  return spareBits === 6 ? TRAILING_DIGIT : written;
}

const SCRATCH_BYTES = 4096;

let scratch: Uint8Array | undefined;

export function base64Length(bytes: number): number {
  return Math.ceil(bytes / 3) * 4;
}

/** The standard alphabet, with padding. */
export function encodeBase64(bytes: Uint8Array, start: number, end: number): string {
  const length = base64Length(end - start);
  scratch ??= new Uint8Array(SCRATCH_BYTES);
  const digits = length <= SCRATCH_BYTES ? scratch : new Uint8Array(length);
  for (let at = start, written = 0; at < end; at += 3) {
    const bits = (bytes[at] << 16) | (at + 1 < end ? bytes[at + 1] << 8 : 0) | (at + 2 < end ? bytes[at + 2] : 0);
    digits[written++] = ALPHABET.charCodeAt(bits >> 18);
    digits[written++] = ALPHABET.charCodeAt((bits >> 12) & 63);
    digits[written++] = at + 1 < end ? ALPHABET.charCodeAt((bits >> 6) & 63) : PADDING;
    digits[written++] = at + 2 < end ? ALPHABET.charCodeAt(bits & 63) : PADDING;
  }
  return decodeAscii(digits, 0, length);
}
