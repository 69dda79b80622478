// On trust, finds the end of a top-level object that fills the rest of its line, without following strings or depth.
//
// In valid JSON a line feed is never inside a string, and inside a container `}` is never followed by `{`. So
// `}`, a line break and `{` end a top-level object. That is the present one, unless another top-level object starts
// on this line; and such a `{` is followed by a key, white space or `}`, and does not follow `:`, `,` or `[`.
import {
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  COLON,
  COMMA,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from "../../../text/ascii";
import { byteAt, vectorOf } from "./memory";

/** Line feeds, and each `{` that may start an object and has no colon before it. Adding 3 wraps `}` below a quote. */
// @inline
function doubtsAt(at: i32, feed: v128, brace: v128, colon: v128, three: v128, limit: v128): v128 {
  const bytes = v128.load(at, 1);
  const opens = v128.andnot(i8x16.eq(bytes, brace), i8x16.eq(v128.load(at), colon));
  return v128.or(i8x16.eq(bytes, feed), v128.and(opens, i8x16.gt_s(limit, i8x16.add(v128.load(at, 2), three))));
}

// @inline
function isNested(brace: i32): bool {
  const before = byteAt(brace - 1 - i32(byteAt(brace - 1) === SPACE));
  return before === COLON || before === COMMA || before === OPEN_BRACKET;
}

/** `from` is just after a comma in the object. Gives the offset of its closing brace, or 0 if that is not sure. */
export function closingBrace(from: i32, end: i32): i32 {
  const feed = vectorOf(LINE_FEED);
  const brace = vectorOf(OPEN_BRACE);
  const colon = vectorOf(COLON);
  const three = vectorOf(3);
  const limit = vectorOf(QUOTE + 4);
  for (let before = from - 1; before + 64 < end; before += 64) {
    const a = doubtsAt(before, feed, brace, colon, three, limit);
    const b = doubtsAt(before + 16, feed, brace, colon, three, limit);
    const c = doubtsAt(before + 32, feed, brace, colon, three, limit);
    const d = doubtsAt(before + 48, feed, brace, colon, three, limit);
    if (!v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)))) continue;
    const low = u32(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
    let doubts = u64(low) | (u64(u32(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16))) << 32);
    do {
      const at = before + 1 + i32(ctz(doubts));
      if (byteAt(at) === LINE_FEED) {
        const last = at - 1 - i32(byteAt(at - 1) === CARRIAGE_RETURN);
        return byteAt(last) === CLOSE_BRACE && byteAt(at + 1) === OPEN_BRACE ? last : 0;
      }
      if (!isNested(at)) return 0;
      doubts &= doubts - 1;
    } while (doubts !== 0);
  }
  return 0;
}
