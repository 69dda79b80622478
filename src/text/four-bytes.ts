// Tests on four bytes at once, read as one little-endian word. Each gives a mask with the top bit set in the first byte
// that passes, and perhaps in later ones; or 0.

const ONES = 0x01010101;
export const TOP_BITS = 0x80808080 | 0;

export function bytesEqualTo(word: number, byte: number): number {
  const rest = word ^ Math.imul(byte, ONES);
  return ((rest - ONES) | 0) & ~rest & TOP_BITS;
}

/** `limit` is at most 0x80. */
export function bytesBelow(word: number, limit: number): number {
  return ((word - Math.imul(limit, ONES)) | 0) & ~word & TOP_BITS;
}

/** How many bytes come before the first that a mask marks. */
export function bytesBefore(mask: number): number {
  return (31 - Math.clz32(mask & (0 - mask))) >> 3;
}

/** The offset of the first such byte in `start…end`, or `end`. A typed array's own `indexOf` takes one byte at a time. */
export function findByte(view: DataView, byte: number, start: number, end: number): number {
  let at = start;
  while (
    at + 8 <= end &&
    (bytesEqualTo(view.getInt32(at, true), byte) | bytesEqualTo(view.getInt32(at + 4, true), byte)) === 0
  )
    at += 8;
  while (at < end && view.getUint8(at) !== byte) at++;
  return at;
}

export function isAscii(view: DataView, start: number, end: number): boolean {
  let bits = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) bits |= view.getInt32(at, true);
  for (; at < end; at++) bits |= view.getUint8(at);
  return (bits & TOP_BITS) === 0;
}
