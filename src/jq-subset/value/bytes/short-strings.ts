// Keys and other short strings repeat from record to record. Handing out the same JS string again saves building it,
// and hashing it for each lookup.
import { spellsAscii } from "../../../text/keys.ts";
import { decodeAscii } from "../../../text/utf8.ts";

const MAX_LENGTH = 12;
const SLOTS = 1024;
const recent: string[] = new Array(SLOTS).fill("");

export function asciiString(bytes: Uint8Array, start: number, end: number): string {
  const length = end - start;
  if (length > MAX_LENGTH || length === 0) return decodeAscii(bytes, start, end);
  const slot = (((bytes[start] * 31 + bytes[start + (length >> 1)]) * 31 + bytes[end - 1]) * 31 + length) & (SLOTS - 1);
  const known = recent[slot];
  if (known.length === length && spellsAscii(bytes, start, known)) return known;
  const text = decodeAscii(bytes, start, end);
  recent[slot] = text;
  return text;
}
