// Both functions take the inside of a string, between its quotes, whose escapes are known to be well-formed.
import { BACKSLASH, LOWER_U, NINE } from "./ascii.ts";
import { decodeUtf8, REPLACEMENT_CHARACTER, writeCodePoint } from "./utf8.ts";

const SHORT_ESCAPES = new Uint8Array(128);
for (const [letter, meaning] of ['""', "\\\\", "//", "b\b", "f\f", "n\n", "r\r", "t\t"]) {
  SHORT_ESCAPES[letter.charCodeAt(0)] = meaning.charCodeAt(0);
}

const scratch = new Uint8Array(4096);

function readHex(bytes: Uint8Array, from: number): number {
  let code = 0;
  for (let at = from; at < from + 4; at++) code = (code << 4) | ((bytes[at] & 15) + (bytes[at] > NINE ? 9 : 0));
  return code;
}

/**
 * Writes the string's UTF-8 at `target[from…]`, and returns the offset after it. That takes at most `end - start`
 * bytes. A lone surrogate becomes U+FFFD.
 */
export function unescapeInto(
  bytes: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  from: number,
  onLoneSurrogate?: (isEscape: true) => void,
): number {
  let written = from;
  for (let at = start; at < end; ) {
    const byte = bytes[at++];
    if (byte !== BACKSLASH) target[written++] = byte;
    else if (bytes[at++] !== LOWER_U) target[written++] = SHORT_ESCAPES[bytes[at - 1]];
    else {
      let code = readHex(bytes, at);
      at += 4;
      if (code >= 0xd800 && code <= 0xdfff) {
        const mayPair = code < 0xdc00 && at + 6 <= end && bytes[at] === BACKSLASH && bytes[at + 1] === LOWER_U;
        const low = mayPair ? readHex(bytes, at + 2) : 0;
        const isPair = low >= 0xdc00 && low <= 0xdfff;
        code = isPair ? 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff) : REPLACEMENT_CHARACTER;
        if (isPair) at += 6;
        else onLoneSurrogate?.(true);
      }
      written = writeCodePoint(target, written, code);
    }
  }
  return written;
}

export function unescapeText(
  bytes: Uint8Array,
  start: number,
  end: number,
  onInvalid?: (isEscape?: boolean) => void,
): string {
  const target = end - start <= scratch.length ? scratch : new Uint8Array(end - start);
  return decodeUtf8(target, 0, unescapeInto(bytes, start, end, target, 0, onInvalid), onInvalid);
}
