// Searches of the tape and of the window, which take JavaScript more instructions: about five times, for a key.
import { ABSENT, GAVE_UP, TAPE_AT } from "../../layout";
import { ENTRY_WORDS, INFO, KEY, ODD_KEY, SIZE_SHIFT } from "../../tape";

// @inline
function infoAt(entry: i32): i32 {
  return load<i32>(entry << 2, TAPE_AT + INFO * 4);
}

/**
 * The last member of the object at `entry` whose key starts with the 16 bytes of `a` to `d`, of which only those with a
 * bit in `mask` count; or ABSENT. It has GAVE_UP at a key that must be decoded, and after `most` members.
 */
export function findMember(entry: i32, a: i32, b: i32, c: i32, d: i32, mask: i32, most: i32): i32 {
  const wanted = i32x4(a, b, c, d);
  const stop = entry - (infoAt(entry) >> SIZE_SHIFT) * ENTRY_WORDS;
  let left = most;
  let child = entry - ENTRY_WORDS;
  while (child > stop) {
    const key = v128.load(load<i32>(child << 2, TAPE_AT + KEY * 4));
    const info = infoAt(child);
    if ((info & ODD_KEY) !== 0) return GAVE_UP;
    if ((i8x16.bitmask(i8x16.eq(key, wanted)) & mask) === mask) return child;
    if (--left === 0) return GAVE_UP;
    child -= ENTRY_WORDS;
    // With this branch predicted, a walk over scalars need not wait for each load before it starts the next.
    if (info < 2 << SIZE_SHIFT) continue;
    child -= ((info >> SIZE_SHIFT) - 1) * ENTRY_WORDS;
  }
  return ABSENT;
}

/** The first offset from `from` on with the byte `a`, and `b` at `distance` after it; or `end`, if there is none before. */
export function findPair(a: i32, distance: i32, b: i32, from: i32, end: i32): i32 {
  const first = i8x16.splat(i8(a));
  const second = i8x16.splat(i8(b));
  for (let at = from; at < end; at += 16) {
    const found = i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), first), i8x16.eq(v128.load(at + distance), second)));
    if (found !== 0) return min(at + ctz(found), end);
  }
  return end;
}
