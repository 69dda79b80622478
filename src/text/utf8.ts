export const REPLACEMENT_CHARACTER = 0xfffd;

const FIRST_CODE_POINTS = [0, 0, 0x80, 0x800, 0x10000];
/** Up to this length, building a string by hand beats a call into TextDecoder. */
export const SHORT_TEXT = 24;

/** From this length on, V8 joins strings as a rope, which is slow to hash and to compare. */
const ROPE_LENGTH = 13;

const codesByLength: number[][] = [];
let decoder: TextDecoder | undefined;
let encoder: TextEncoder | undefined;

/** Writes one code point, and returns the offset after it. */
export function writeCodePoint(target: Uint8Array, from: number, code: number): number {
  let at = from;
  if (code < 0x80) target[at++] = code;
  else {
    if (code < 0x800) target[at++] = 0xc0 | (code >> 6);
    else {
      if (code < 0x10000) target[at++] = 0xe0 | (code >> 12);
      else {
        target[at++] = 0xf0 | (code >> 18);
        target[at++] = 0x80 | ((code >> 12) & 0x3f);
      }
      target[at++] = 0x80 | ((code >> 6) & 0x3f);
    }
    target[at++] = 0x80 | (code & 0x3f);
  }
  return at;
}

export function encodeUtf8(text: string): Uint8Array {
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}

/** `target` needs room for three bytes a UTF-16 unit. Returns the offset after the text. */
export function encodeUtf8Into(text: string, target: Uint8Array, from: number): number {
  if (text.length <= SHORT_TEXT) {
    let ascii = 0;
    for (; ascii < text.length && text.charCodeAt(ascii) < 0x80; ascii++) target[from + ascii] = text.charCodeAt(ascii);
    if (ascii === text.length) return from + ascii;
  }
  encoder ??= new TextEncoder();
  return from + encoder.encodeInto(text, target.subarray(from)).written;
}

/** The bytes must all be below 0x80. */
export function decodeAscii(bytes: Uint8Array, start: number, end: number): string {
  if (end - start > SHORT_TEXT) return decodeUtf8(bytes, start, end);
  if (end - start >= ROPE_LENGTH) return flatAscii(bytes, start, end);
  const b = bytes;
  let text = "";
  let i = start;
  while (i + 4 <= end) text += String.fromCharCode(b[i++], b[i++], b[i++], b[i++]);
  if (i + 2 <= end) text += String.fromCharCode(b[i++], b[i++]);
  return i < end ? text + String.fromCharCode(b[i]) : text;
}

function flatAscii(bytes: Uint8Array, start: number, end: number): string {
  const length = end - start;
  codesByLength[length] ??= Array.from({ length }, () => 0);
  const codes = codesByLength[length];
  for (let at = 0; at < length; at++) codes[at] = bytes[start + at];
  return String.fromCharCode.apply(null, codes);
}

/** Invalid sequences become U+FFFD, as many as jq makes of them, and `onInvalid` is told. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number, onInvalid?: () => void): string {
  decoder ??= new TextDecoder("utf-8", { ignoreBOM: true });
  const part = bytes.subarray(start, end);
  const text = decoder.decode(part);
  // TextDecoder replaces too, but counts differently.
  if (!text.includes("\ufffd")) return text;
  const repaired = repairUtf8(part);
  if (repaired !== part) onInvalid?.();
  return decoder.decode(repaired);
}

/** `bytes` itself if it is valid UTF-8, or else a copy with U+FFFD wherever jq puts one. */
export function repairUtf8(bytes: Uint8Array): Uint8Array {
  let repaired: Uint8Array | undefined;
  let written = 0;
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at];
    const wanted = lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    let code = wanted === 1 ? lead : lead & (0x7f >> wanted);
    let length = 1;
    // A sequence that the end cuts short swallows whatever is left.
    const isCut = at + wanted > bytes.length;
    if (isCut) length = bytes.length - at;
    while (!isCut && length < wanted && (bytes[at + length] & 0xc0) === 0x80) {
      code = (code << 6) | (bytes[at + length++] & 0x3f);
    }
    const isScalar = code >= FIRST_CODE_POINTS[wanted] && code <= 0x10ffff && code >> 11 !== 0xd800 >> 11;
    if (lead >= 0x80 && (wanted === 1 || length < wanted || !isScalar)) {
      code = REPLACEMENT_CHARACTER;
      if (repaired === undefined) {
        repaired = new Uint8Array(at + (bytes.length - at) * 3);
        repaired.set(bytes.subarray(0, at));
        written = at;
      }
    }
    if (repaired !== undefined) written = writeCodePoint(repaired, written, code);
    at += length;
  }
  return repaired?.subarray(0, written) ?? bytes;
}
