// The SIMD kernel, in AssemblyScript: twin.ts's state machine, for well-formed JSON only. It returns at the first
// byte that it is not sure of, with its state in the registers, and the twin takes that token.
import {
  CASE_BIT,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  LINE_FEED,
  OPEN_BRACE,
  QUOTE,
  SPACE,
} from "../../../text/ascii";
import {
  AFTER_VALUE,
  AT_COLON,
  AT_FIRST_KEY,
  AT_FIRST_VALUE,
  AT_KEY,
  AT_VALUE,
  IN_KEY,
  IN_OBJECT,
  IN_STRING,
  MAX_DEPTH,
  NO_QUOTA,
  R_DEPTH,
  R_LINES,
  R_QUOTA,
  R_SKIP_DEPTH,
  R_SPLIT,
  R_STATE,
  R_UNWRAP,
  SKIPPING,
  SKIPPING_ESCAPE,
} from "../../layout";
import { CONTENT_FLAGS, ESCAPED, ODD_KEY, PARTIAL, RESPELL, SPACED } from "../../tape";
import {
  endEntry,
  fillsQuota,
  flagContainer,
  flagEntry,
  isInObject,
  noteRoot,
  popContainer,
  pushContainer,
  resumeEntry,
  setKey,
  setStart,
  suspendEntry,
} from "./entries";
import { closingBrace } from "./line-skip";
import { byteAt, register, setRegister } from "./memory";
import { skipRest } from "./skip";
import { markStops, nextStop, REACH, stopsAt } from "./stops";
import { bareWord, FLAG_BITS, isSpace, skipSpace, stringDetour } from "./tokens";

export { findMember, findPair } from "./find";
export { addToWords } from "./memory";

/** Stops are marked a stretch at a time. It starts short, since a skip or a token for the twin may come soon. */
const FIRST_STRETCH = 56;
const LONGEST_STRETCH = 8192;
/** A token that starts this near to a stretch's end may have been cut by it. */
const NEAR_END = 32;
const QUOTE_COLON = QUOTE | (COLON << 8);

/** Past the one space that many writers put after a colon or a comma. */
// @inline
function pastSpace(at: i32): i32 {
  if (byteAt(at) !== SPACE) return at;
  flagContainer(SPACED);
  return at + 1;
}

// @inline
function afterComma(): i32 {
  return isInObject() ? AT_KEY : AT_VALUE;
}

/** On trust, the rest of a root that has its quota of tape is skipped. */
// @inline
function afterShallowComma(tape: i32, depth: i32): i32 {
  if (depth === register(R_SPLIT) || !fillsQuota(tape)) return afterComma();
  flagContainer(CONTENT_FLAGS | PARTIAL);
  setRegister(R_SKIP_DEPTH, 1);
  return SKIPPING;
}

/**
 * Reads up to a 0 byte at the latest. One round takes a whole member, with its comma, if that has a plain key and a
 * scalar value; one read of the stops then serves both. Anything else takes a round for each token.
 */
function readTokens(from: i32): i32 {
  let at = from;
  let state = register(R_STATE);
  let depth = register(R_DEPTH);
  let tape = resumeEntry();
  // Down to this depth, a value is a root or counts toward the quota.
  const shallow = register(R_SPLIT) + i32(register(R_QUOTA) !== NO_QUOTA);
  while (true) {
    const origin = at + 1;
    let stops = stopsAt(origin);
    if (state <= AT_KEY)
      if (byteAt(at) === QUOTE) {
        setKey(tape, origin);
        at = origin;
        state = IN_KEY;
        if (stops === 0) continue;
        at += i32(ctz(stops));
        if (load<u16>(at) !== QUOTE_COLON) continue;
        at = pastSpace(at + 2);
        // The key's closing quote, and the value's opening one.
        stops &= stops - 1;
        stops &= stops - 1;
        state = AT_VALUE;
      }
    const byte = byteAt(at);
    if (u32(state - AT_FIRST_VALUE) <= u32(AT_VALUE - AT_FIRST_VALUE)) {
      setStart(tape, at);
      if (byte === QUOTE) {
        at = stops !== 0 ? origin + i32(ctz(stops)) : nextStop(max(origin + REACH, at + 1));
        state = IN_STRING;
        if (byteAt(at) !== QUOTE) continue;
        at++;
      } else if ((byte | CASE_BIT) === OPEN_BRACE) {
        if (depth < register(R_SPLIT)) break;
        if (depth === MAX_DEPTH) break;
        if (byte === OPEN_BRACE) {
          pushContainer(tape, depth++, at++, IN_OBJECT);
          state = AT_FIRST_KEY;
          continue;
        }
        if (depth < register(R_UNWRAP)) break;
        pushContainer(tape, depth++, at++, 0);
        state = AT_FIRST_VALUE;
        continue;
      } else if (isSpace(byte)) {
        at = skipSpace(at);
        continue;
      } else {
        const found = bareWord(at);
        if (found === 0) {
          if (state !== AT_FIRST_VALUE || byte !== CLOSE_BRACKET) break;
          state = AFTER_VALUE;
          continue;
        }
        if (depth === 0) if (!isSpace(byteAt(found >> FLAG_BITS))) break;
        at = found >> FLAG_BITS;
        if ((found & RESPELL) !== 0) {
          flagEntry(tape, RESPELL);
          flagContainer(RESPELL);
        }
      }
    } else if (state === AFTER_VALUE) {
      if (byte !== (isInObject() ? CLOSE_BRACE : CLOSE_BRACKET)) {
        if (byte === COMMA) {
          at++;
          state = depth === shallow ? afterShallowComma(tape, depth) : afterComma();
        } else if (isSpace(byte)) at = skipSpace(at);
        else break;
        continue;
      }
      if (depth <= register(R_SPLIT)) break;
      tape = popContainer(tape, --depth, ++at);
    } else if (state === IN_STRING || state === IN_KEY) {
      at = nextStop(at);
      if (byteAt(at) !== QUOTE) {
        const found = stringDetour(at);
        if (found === 0) break;
        at = found >> FLAG_BITS;
        flagContainer(found & CONTENT_FLAGS);
        if (state === IN_STRING) flagEntry(tape, found & CONTENT_FLAGS);
        else if ((found & (ESCAPED | RESPELL)) !== 0) flagEntry(tape, ODD_KEY);
        continue;
      }
      at++;
      if (state === IN_KEY) {
        state = AT_COLON;
        continue;
      }
    } else {
      if (state > AFTER_VALUE) break;
      if (isSpace(byte)) at = skipSpace(at);
      else if (state === AT_COLON && byte === COLON) {
        at++;
        state = AT_VALUE;
      } else if (state === AT_FIRST_KEY && byte === CLOSE_BRACE) state = AFTER_VALUE;
      else break;
      continue;
    }
    tape = endEntry(tape, at);
    state = AFTER_VALUE;
    if (depth > shallow) {
      if (byteAt(at) !== COMMA) continue;
      at = pastSpace(at + 1);
      state = afterComma();
    } else if (depth <= register(R_SPLIT)) {
      noteRoot(tape - 16);
      if (depth > 0) continue;
      state = AT_VALUE;
      if (byteAt(at) !== LINE_FEED) continue;
      at++;
      setRegister(R_LINES, register(R_LINES) + 1);
    }
  }
  setRegister(R_STATE, state);
  setRegister(R_DEPTH, depth);
  suspendEntry(tape);
  return at;
}

// @inline
function isSkipping(): bool {
  return register(R_STATE) >= SKIPPING && register(R_STATE) <= SKIPPING_ESCAPE;
}

/** Scans the window from `from` to `end`. Returns how far it got. */
export function scan(from: i32, end: i32): i32 {
  let at = from;
  let stretch = FIRST_STRETCH;
  while (true) {
    if (isSkipping()) {
      at = skipRest(at, end);
      if (isSkipping()) break;
    }
    const last = min(at + stretch, end);
    const displaced = byteAt(last);
    store<u8>(last, 0);
    markStops(at, last);
    at = readTokens(at);
    store<u8>(last, displaced);
    if (isSkipping()) {
      stretch = FIRST_STRETCH;
      const brace = register(R_DEPTH) === 1 && isInObject() ? closingBrace(at, end) : 0;
      if (brace === 0) continue;
      at = brace;
      setRegister(R_STATE, AFTER_VALUE);
    } else if (last < end && at + NEAR_END > last) stretch = min(stretch * 4, LONGEST_STRETCH);
    else break;
  }
  return at;
}
