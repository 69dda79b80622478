import { encodeUtf8 } from "../../../text/utf8.ts";
import type { Kernel } from "../../../tokenizer/simd/kernel.ts";
import { ESCAPED } from "../../../tokenizer/tape.ts";
import type { Value } from "../value.ts";
import { ByteString } from "./byte-string.ts";
import type { Source } from "./source.ts";
import { StringSpan } from "./span.ts";

/** A shorter text skips so little that, in a string longer than SHORT_STRING, decoding and searching natively is quicker. */
const LONG_TEXT = 4;
const SHORT_STRING = 128;
const HASHES = 256;

function hashAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] * 9 + bytes[at + 1]) & (HASHES - 1);
}

/**
 * Looks for a short text in strings without decoding them. A text of n bytes covers one of the pairs that start at every
 * (n - 1)th byte, so it reads only those, and looks closer where the text has such a pair. With a fixed stride, no read
 * waits for the one before it.
 */
export class TextProbe {
  private readonly text: string;
  private tables: { readonly bytes: Uint8Array; readonly pairs: Uint8Array } | undefined;

  constructor(text: string) {
    this.text = text;
  }

  /** The string's length, in bytes or UTF-16 units, if it surely lacks the text. Otherwise -1, as for any other value. */
  lengthIfLacking(value: Value): number {
    if (typeof value === "string") return value.includes(this.text) ? -1 : value.length;
    if (value instanceof ByteString) return this.scan(value.source, value.start, value.end);
    const isPlain = value instanceof StringSpan && (value.flags & ESCAPED) === 0;
    return isPlain ? this.scan(value.source, value.start + 1, value.end - 1) : -1;
  }

  private scan({ bytes: source, kernel }: Source, start: number, end: number): number {
    this.tables ??= tablesFor(this.text);
    const { bytes, pairs } = this.tables;
    const { length } = bytes;
    if (length === 0) return -1;
    if (kernel !== undefined) return isFoundBy(kernel, source, start, end, bytes) ? -1 : end - start;
    if (length < LONG_TEXT && end - start > SHORT_STRING) return -1;
    if (length === 1) return startsBetween(source, start, end - 1, bytes) ? -1 : end - start;
    for (let at = start + length - 2; at < end - 1; at += length - 1) {
      if (pairs[hashAt(source, at)] === 0) continue;
      if (startsBetween(source, at - length + 2, Math.min(at, end - length), bytes)) return -1;
    }
    return end - start;
  }
}

function tablesFor(text: string): { bytes: Uint8Array; pairs: Uint8Array } {
  // Invalid bytes read as U+FFFD too, so only what comes before one is looked for.
  const bytes = encodeUtf8(text.split("\ufffd")[0]);
  const pairs = new Uint8Array(HASHES);
  for (let at = 0; at < bytes.length - 1; at++) pairs[hashAt(bytes, at)] = 1;
  return { bytes, pairs };
}

function startsBetween(source: Uint8Array, first: number, last: number, bytes: Uint8Array): boolean {
  for (let at = first; at <= last; at++) {
    let same = 0;
    while (same < bytes.length && source[at + same] === bytes[same]) same++;
    if (same === bytes.length) return true;
  }
  return false;
}

/** The kernel looks for the text's first and last bytes. */
function isFoundBy(kernel: Kernel, source: Uint8Array, start: number, end: number, bytes: Uint8Array): boolean {
  const distance = bytes.length - 1;
  const stop = end - distance;
  for (let at = start; at < stop; at++) {
    at = kernel.findPair(bytes[0], distance, bytes[distance], at, stop);
    if (at < stop && startsBetween(source, at, at, bytes)) return true;
  }
  return false;
}
