// Finds the end of a container by masks alone, 64 bytes at a time, checking nothing.
//
//   bytes     "a]\"",[1]}
//   quotes    1....1.....     less those that a backslash escapes
//   inside    11111......     the running XOR of the quotes
//   opens     .......1...     outside strings
//   closes    .........11
import { BACKSLASH, CASE_BIT, CLOSE_BRACE, LINE_FEED, OPEN_BRACE, QUOTE } from "../../../text/ascii";
import { AFTER_VALUE, R_LINES, R_SKIP_DEPTH, R_STATE, SKIPPING, SKIPPING_ESCAPE, SKIPPING_STRING } from "../../layout";
import { register, setRegister, vectorOf } from "./memory";

// @inline
function matches(a: v128, b: v128, c: v128, d: v128, wanted: v128): u64 {
  const low = u32(i8x16.bitmask(i8x16.eq(a, wanted)) | (i8x16.bitmask(i8x16.eq(b, wanted)) << 16));
  const high = u32(i8x16.bitmask(i8x16.eq(c, wanted)) | (i8x16.bitmask(i8x16.eq(d, wanted)) << 16));
  return u64(low) | (u64(high) << 32);
}

// @inline
function hasEither(bytes: v128, one: v128, other: v128): v128 {
  return v128.or(i8x16.eq(bytes, one), i8x16.eq(bytes, other));
}

// @inline
function runningXor(bits: u64): u64 {
  let sum = bits ^ (bits << 1);
  sum ^= sum << 2;
  sum ^= sum << 4;
  sum ^= sum << 8;
  sum ^= sum << 16;
  return sum ^ (sum << 32);
}

// @inline
function countLines(feeds: u64): void {
  if (feeds === 0) return;
  setRegister(R_LINES, register(R_LINES) + i32(popcnt(feeds)));
}

/** Stops on the closing bracket, in the state AFTER_VALUE, or within 64 bytes of `end`. */
export function skipRest(from: i32, end: i32): i32 {
  const quote = vectorOf(QUOTE);
  const backslash = vectorOf(BACKSLASH);
  const feed = vectorOf(LINE_FEED);
  const caseBit = vectorOf(CASE_BIT);
  const open = vectorOf(OPEN_BRACE);
  const close = vectorOf(CLOSE_BRACE);
  let at = from;
  let depth = register(R_SKIP_DEPTH);
  let inside: u64 = register(R_STATE) === SKIPPING ? 0 : -1;
  let firstEscaped = u64(register(R_STATE) === SKIPPING_ESCAPE);
  for (; at + 64 <= end; at += 64) {
    let a = v128.load(at);
    let b = v128.load(at, 16);
    let c = v128.load(at, 32);
    let d = v128.load(at, 48);
    let escaped = firstEscaped;
    let feeds: u64 = 0;
    firstEscaped = 0;
    const rare = v128.or(
      v128.or(hasEither(a, backslash, feed), hasEither(b, backslash, feed)),
      v128.or(hasEither(c, backslash, feed), hasEither(d, backslash, feed)),
    );
    if (v128.any_true(rare)) {
      feeds = matches(a, b, c, d, feed);
      let slashes = matches(a, b, c, d, backslash) & ~escaped;
      while (slashes !== 0) {
        const slash = slashes & -slashes;
        escaped |= slash << 1;
        firstEscaped = slash >> 63;
        slashes &= ~(slash | (slash << 1));
      }
    }
    const strings = runningXor(matches(a, b, c, d, quote) & ~escaped) ^ inside;
    inside = u64(i64(strings) >> 63);
    a = v128.or(a, caseBit);
    b = v128.or(b, caseBit);
    c = v128.or(c, caseBit);
    d = v128.or(d, caseBit);
    const opens = matches(a, b, c, d, open) & ~strings;
    let closes = matches(a, b, c, d, close) & ~strings;
    const mayEnd = i32(popcnt(closes)) >= depth;
    for (; mayEnd && closes !== 0; closes &= closes - 1) {
      const before = (closes & -closes) - 1;
      if (--depth + i32(popcnt(opens & before)) === 0) {
        countLines(feeds & before);
        setRegister(R_STATE, AFTER_VALUE);
        return at + i32(ctz(closes));
      }
    }
    depth += i32(popcnt(opens)) - i32(popcnt(closes));
    countLines(feeds);
  }
  setRegister(R_SKIP_DEPTH, depth);
  setRegister(R_STATE, inside === 0 ? SKIPPING : firstEscaped === 0 ? SKIPPING_STRING : SKIPPING_ESCAPE);
  return at;
}
