// Recognisers for the common spellings of each token. Each gives up on anything else, such as a token that a
// stretch's closing 0 byte cuts short, and the TypeScript twin decides.
import {
  BACKSLASH,
  CARRIAGE_RETURN,
  CASE_BIT,
  CLOSE_BRACE,
  COMMA,
  DOT,
  LINE_FEED,
  LOWER_A,
  LOWER_B,
  LOWER_E,
  LOWER_F,
  LOWER_N,
  LOWER_R,
  LOWER_T,
  LOWER_U,
  MINUS,
  PLUS,
  QUOTE,
  SLASH,
  SPACE,
  TAB,
  ZERO,
} from "../../../text/ascii";
import { R_LINES } from "../../layout";
import { ESCAPED, NON_ASCII, RESPELL, SPACED } from "../../tape";
import { flagContainer } from "./entries";
import { byteAt, register, setRegister } from "./memory";

/** A recogniser returns `next offset << FLAG_BITS | flags`, or 0 when it gives up. */
export const FLAG_BITS = 4;

// Little-endian, and the two wide ones shifted to the top.
const TRUE_WORD: u32 = 0x65757274;
const NULL_WORD: u32 = 0x6c6c756e;
const FALSE_WORD: u64 = 0x65736c6166000000;
const SIX_ZEROS: u64 = 0x3030303030300000;
/** A bit for each byte of white space. */
const SPACES: u64 = (u64(1) << SPACE) | (1 << LINE_FEED) | (1 << TAB) | (1 << CARRIAGE_RETURN);

// @inline
export function isSpace(byte: i32): bool {
  if (byte > SPACE) return false;
  return ((SPACES >> u64(byte)) & 1) !== 0;
}

// @inline
export function skipSpace(from: i32): i32 {
  let at = from;
  let byte = byteAt(at);
  flagContainer(SPACED);
  do {
    at++;
    if (byte === LINE_FEED) setRegister(R_LINES, register(R_LINES) + 1);
    // Indentation, up to eight spaces at a time.
    if (byteAt(at) === SPACE) at += i32(ctz(load<u64>(at) ^ 0x2020202020202020)) >> 3;
    byte = byteAt(at);
  } while (isSpace(byte));
  return at;
}

// @inline
function isHex(byte: i32): bool {
  return u32(byte - ZERO) < 10 || u32((byte | CASE_BIT) - LOWER_A) < 6;
}

// @inline
function escapeSequence(at: i32): i32 {
  const byte = byteAt(at + 1);
  const isShort = byte === LOWER_N || byte === LOWER_T || byte === LOWER_R || byte === LOWER_B || byte === LOWER_F;
  if (byte === QUOTE || byte === BACKSLASH || isShort) return ((at + 2) << FLAG_BITS) | ESCAPED;
  if (byte === SLASH) return ((at + 2) << FLAG_BITS) | ESCAPED | RESPELL;
  const hasDigits = isHex(byteAt(at + 2)) && isHex(byteAt(at + 3)) && isHex(byteAt(at + 4)) && isHex(byteAt(at + 5));
  return byte === LOWER_U && hasDigits ? ((at + 6) << FLAG_BITS) | ESCAPED | RESPELL : 0;
}

/** The length of the well-formed multi-byte character whose bytes start `word`, or 0. */
// @inline
function characterLength(word: u32): i32 {
  if ((word & 0xc0e0) === 0x80c0) return (word & 0x1e) !== 0 ? 2 : 0;
  if ((word & 0xc0c0f0) === 0x8080e0) {
    const high = word & 0x200f;
    return high !== 0 && high !== 0x200d ? 3 : 0;
  }
  if ((word & 0xc0c0c0f8) !== 0x808080f0) return 0;
  const plane = ((word & 7) << 2) | ((word >> 12) & 3);
  return plane - 1 < 16 ? 4 : 0;
}

/** One escape, or a run of multi-byte characters. */
// @inline
export function stringDetour(from: i32): i32 {
  if (byteAt(from) === BACKSLASH) return escapeSequence(from);
  let at = from;
  let length = 0;
  do {
    length = characterLength(load<u32>(at));
    at += length;
  } while (length !== 0);
  return at === from ? 0 : (at << FLAG_BITS) | NON_ASCII;
}

/** Eight bytes at a time: a byte is no digit if `byte ^ "0"` is 10 or more. */
// @inline
function skipDigits(from: i32): i32 {
  let at = from;
  let others: u64 = 0;
  do {
    const offsets = load<u64>(at) ^ 0x3030303030303030;
    others = ((offsets + 0x7676767676767676) | offsets) & 0x8080808080808080;
    at += 8;
  } while (others === 0);
  return at - 8 + (i32(ctz(others)) >> 3);
}

/** The rest of a number whose whole part ends at `from`. */
// @inline
function numberTail(from: i32, isZero: bool): i32 {
  let at = from;
  let flags = 0;
  if (byteAt(at) === DOT) {
    const fraction = at + 1;
    at = skipDigits(fraction);
    if (at === fraction) return 0;
    if (isZero) if (load<u64>(fraction) << 16 === SIX_ZEROS) flags = RESPELL;
  }
  if ((byteAt(at) | CASE_BIT) === LOWER_E) {
    const sign = byteAt(at + 1);
    const exponent = at + 1 + i32(sign === PLUS || sign === MINUS);
    at = skipDigits(exponent);
    if (at === exponent) return 0;
    flags = RESPELL;
  }
  return (at << FLAG_BITS) | flags;
}

/**
 * A number, `true`, `false` or `null`, followed by a comma, a closing bracket or white space. The tests are nested
 * ifs because `&&` and `||` compile to computed flags, which cost more than well-predicted branches.
 */
// @inline
export function bareWord(at: i32): i32 {
  let found = 0;
  let first = at;
  if (byteAt(at) === MINUS) first++;
  if (u32(byteAt(first) - ZERO) < 10) {
    const isZero = byteAt(first) === ZERO;
    const end = isZero ? first + 1 : skipDigits(first);
    if (byteAt(end) === COMMA) return end << FLAG_BITS;
    found = numberTail(end, isZero);
  } else if (load<u32>(at) === NULL_WORD) found = (at + 4) << FLAG_BITS;
  else if (load<u32>(at) === TRUE_WORD) found = (at + 4) << FLAG_BITS;
  else if (load<u64>(at) << 24 === FALSE_WORD) found = (at + 5) << FLAG_BITS;
  const next = byteAt(found >> FLAG_BITS);
  if (next === COMMA) return found;
  if ((next | CASE_BIT) === CLOSE_BRACE) return found;
  return isSpace(next) ? found : 0;
}
