// What readers with a buffer of their own have in common.
import { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import { CARRIAGE_RETURN, LINE_FEED, SPACE, TAB } from "../text/ascii.ts";
import { endsWord } from "../tokenizer/words.ts";

/** How much a reader with a buffer of its own takes at once. */
export const CHUNK_BYTES = 65536;
/** jq reads a line this many bytes at a time, so it has seen the line's end only if that is in the same stretch. */
export const JQ_LINE_BUFFER = 4091;

export function dropFront(held: ByteWriter, count: number): void {
  if (count === 0) return;
  held.bytes.copyWithin(0, count, held.length);
  held.length -= count;
}

export function contentsOf(held: ByteWriter): Uint8Array {
  return held.bytes.subarray(0, held.length);
}

/** The offset of the first byte that is not white space, or `end`. */
export function skipSpace(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && isSpace(bytes[at])) at++;
  return at;
}

function isSpace(byte: number): boolean {
  return byte === SPACE || byte === LINE_FEED || byte === TAB || byte === CARRIAGE_RETURN;
}

/** Whether the top-level value before `end` is a number or literal that stray punctuation ends: jq loses that of `1]`. */
export function isSpoiledWord(bytes: Uint8Array, end: number): boolean {
  return !endsWord(bytes[end - 1]) && ",:]}".includes(String.fromCharCode(bytes[end]));
}

/** A thread sets a reader up for each part that it is given, and fresh memory is slow to touch. */
let spare: ByteWriter | undefined;
const MAX_SPARE_BYTES = 1 << 20;

export function takeBuffer(): ByteWriter {
  const buffer = spare ?? new ByteWriter(0);
  spare = undefined;
  return buffer;
}

/** It must not be used again. */
export function giveBack(buffer: ByteWriter): void {
  buffer.length = 0;
  if (buffer.bytes.length <= MAX_SPARE_BYTES && buffer.bytes.length > (spare?.bytes.length ?? 0)) spare = buffer;
}
