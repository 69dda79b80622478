import { decodeAscii } from "../../iterator/utf8.ts";
import { checkStringLength } from "../value/limits.ts";

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const PADDING = "=".charCodeAt(0);
const SCRATCH_BYTES = 4096;

let scratch: Uint8Array | undefined;

/** The standard alphabet, with padding. */
export function toBase64(bytes: Uint8Array, start: number, end: number): string {
  const length = Math.ceil((end - start) / 3) * 4;
  checkStringLength(length);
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
