// A bitmap of the bytes that can end a run of plain text in a string. Reading a string's end from it takes half the
// time of a vector comparison on the spot, whose latency would be paid for every key and value in turn.
//
//   bytes   {"a":"x\ny","é":1}
//   stops   .1.1.1.1..1.1111...     quotes, backslashes, control bytes, DEL and non-ASCII bytes
import { BACKSLASH, QUOTE, SPACE } from "../../../text/ascii";
import { STOPS_AT } from "../../layout";
import { vectorOf } from "./memory";

/** One read of the bitmap covers this many bytes. */
export const REACH = 56;

/** Adding 1 makes control bytes, DEL and non-ASCII bytes one signed range, below `limit`. */
// @inline
function stopsIn(bytes: v128, quote: v128, backslash: v128, one: v128, limit: v128): i32 {
  const marks = v128.or(i8x16.eq(bytes, quote), i8x16.eq(bytes, backslash));
  return i8x16.bitmask(v128.or(marks, i8x16.gt_s(limit, i8x16.add(bytes, one))));
}

/** Marks whole blocks of 64 bytes, so that `stopsAt` is good for every offset from `from` to `last`. */
export function markStops(from: i32, last: i32): void {
  const quote = vectorOf(QUOTE);
  const backslash = vectorOf(BACKSLASH);
  const one = vectorOf(1);
  const limit = vectorOf(SPACE + 1);
  let at = from & ~7;
  do {
    store<u16>(at >> 3, stopsIn(v128.load(at), quote, backslash, one, limit), STOPS_AT);
    store<u16>(at >> 3, stopsIn(v128.load(at, 16), quote, backslash, one, limit), STOPS_AT + 2);
    store<u16>(at >> 3, stopsIn(v128.load(at, 32), quote, backslash, one, limit), STOPS_AT + 4);
    store<u16>(at >> 3, stopsIn(v128.load(at, 48), quote, backslash, one, limit), STOPS_AT + 6);
    at += 64;
  } while (at < last + 64);
}

/** Bit 0 is the byte at `at`. At least REACH bits are true, and the rest are 0. */
// @inline
export function stopsAt(at: i32): u64 {
  return load<u64>(u32(at) >> 3, STOPS_AT) >> (at & 7);
}

/** The first stop from `from` on. The 0 byte that ends a stretch is one. */
// @inline
export function nextStop(from: i32): i32 {
  let at = from;
  let stops = stopsAt(at);
  while (stops === 0) {
    at += REACH;
    stops = stopsAt(at);
  }
  return at + i32(ctz(stops));
}
