// The SIMD kernel, in AssemblyScript: twin.ts's state machine, for well-formed JSON only. It returns at the first
// byte that it is not sure of, with its state in the registers, and the twin takes that token.
import { CASE_BIT, CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, OPEN_BRACE, QUOTE, SPACE } from "../../../text/ascii";
import {
  AFTER_VALUE,
  AT_COLON,
  AT_FIRST_KEY,
  AT_FIRST_VALUE,
  AT_KEY,
  AT_VALUE,
  FRAME_FLAGS,
  FRAME_TAPE,
  IN_KEY,
  IN_OBJECT,
  IN_STRING,
  MAX_DEPTH,
  NO_QUOTA,
  R_DEPTH,
  R_FLAGS,
  R_INNER,
  R_KEY,
  R_LINES,
  R_PRUNE,
  R_QUOTA,
  R_ROOTS,
  R_SKIP_DEPTH,
  R_SPLIT,
  R_START,
  R_STATE,
  R_TAPE,
  R_UNWRAP,
  ROOTS_AT,
  SKIPPING,
  SKIPPING_ESCAPE,
  STACK_AT,
  TAPE_AT,
} from "../../layout";
import {
  CONTENT_FLAGS,
  END,
  ESCAPED,
  INFO,
  KEY,
  ODD_KEY,
  PARTIAL,
  RESPELL,
  SIZE_SHIFT,
  SPACED,
  START,
} from "../../tape";
import { closingBrace } from "./line-skip";
import { byteAt, register, setRegister } from "./memory";
import { skipRest } from "./skip";
import { markStops, nextStop, REACH, stopsAt } from "./stops";
import { bareWord, FLAG_BITS, isSpace, skipSpace, stringDetour } from "./tokens";

/** Added to a state to leave the loop in it. */
const STOP = 16;
/** Stops are marked a stretch at a time. It starts short, since a skip or a token for the twin may come soon. */
const FIRST_STRETCH = 56;
const LONGEST_STRETCH = 8192;
const QUOTE_COLON = QUOTE | (COLON << 8);
const ONE_ENTRY = 1 << SIZE_SHIFT;

// @inline
function writeEntry(tape: i32, key: i32, start: i32, end: i32, info: i32): void {
  store<i32>(tape, key, TAPE_AT + KEY * 4);
  store<i32>(tape, start, TAPE_AT + START * 4);
  store<i32>(tape, end, TAPE_AT + END * 4);
  store<i32>(tape, info, TAPE_AT + INFO * 4);
}

// @inline
function writeRoot(tape: i32): void {
  const count = register(R_ROOTS);
  store<i32>(count << 3, tape >> 2, ROOTS_AT);
  store<i32>(count << 3, register(R_LINES), ROOTS_AT + 4);
  setRegister(R_ROOTS, count + 1);
}

// @inline
function fillsQuota(tape: i32, split: i32): bool {
  return (tape >> 2) - load<i32>(split << 4, STACK_AT + FRAME_TAPE * 4) >= register(R_QUOTA);
}

/** The cases fall through in the order of a member's tokens, so a member costs one indirect jump. */
function readTokens(from: i32, last: i32): i32 {
  let at = from;
  let state = register(R_STATE);
  let depth = register(R_DEPTH);
  let tape = register(R_TAPE) << 2;
  let key = register(R_KEY);
  let start = register(R_START);
  let flags = register(R_FLAGS);
  let inner = register(R_INNER);
  const split = register(R_SPLIT);
  // Above this depth, an array's bracket is left to the twin.
  const arraySplit = max(split, register(R_UNWRAP));
  // Where members count toward the quota, if there is one.
  const watchedDepth = register(R_QUOTA) === NO_QUOTA ? -1 : split + 1;
  while (true) {
    switch (state) {
      case AT_FIRST_KEY:
      case AT_KEY: {
        // Members with a plain key and a scalar value, which are most of any log. One read of the stops serves both.
        while (at < last) {
          if (byteAt(at) !== QUOTE) break;
          key = at + 1;
          let stops = stopsAt(key);
          if (stops === 0) break;
          start = key + i32(ctz(stops)) + 2;
          if (load<u16>(start - 2) !== QUOTE_COLON) break;
          if (byteAt(start) === SPACE) {
            start++;
            inner |= SPACED;
          }
          at = start;
          state = AT_VALUE;
          if (depth <= split) break;
          if (byteAt(start) === QUOTE) {
            stops &= stops - 1;
            stops &= stops - 1;
            at = stops !== 0 ? key + i32(ctz(stops)) : nextStop(max(key + REACH, start + 1), last);
            state = IN_STRING;
            if (byteAt(at) !== QUOTE) break;
            at++;
          } else {
            if ((byteAt(start) | CASE_BIT) === OPEN_BRACE) break;
            const found = bareWord(start);
            if (found === 0) break;
            if ((found & CONTENT_FLAGS) !== 0) break;
            at = found >> FLAG_BITS;
          }
          writeEntry(tape, key, start, at, ONE_ENTRY);
          tape += 16;
          state = AFTER_VALUE;
          if (byteAt(at) !== COMMA) break;
          if (depth === watchedDepth) if (fillsQuota(tape, split)) break;
          if (byteAt(++at) === SPACE) {
            at++;
            inner |= SPACED;
          }
          state = AT_KEY;
        }
        if (state > AT_KEY) continue;
        if (byteAt(at) !== QUOTE) {
          if (isSpace(byteAt(at))) {
            at = skipSpace(at);
            inner |= SPACED;
          }
          if (byteAt(at) !== QUOTE) {
            state = state === AT_FIRST_KEY && byteAt(at) === CLOSE_BRACE ? AFTER_VALUE : state + STOP;
            continue;
          }
        }
        key = ++at;
        flags = 0;
      }
      case IN_KEY: {
        at = nextStop(at, last);
        if (byteAt(at) !== QUOTE) {
          const found = stringDetour(at);
          state = found === 0 ? IN_KEY + STOP : IN_KEY;
          if (found !== 0) at = found >> FLAG_BITS;
          inner |= found & CONTENT_FLAGS;
          if ((found & (ESCAPED | RESPELL)) !== 0) flags = ODD_KEY;
          continue;
        }
        at++;
      }
      case AT_COLON: {
        if (byteAt(at) !== COLON) {
          if (isSpace(byteAt(at))) {
            at = skipSpace(at);
            inner |= SPACED;
          }
          if (byteAt(at) !== COLON) {
            state = AT_COLON + STOP;
            continue;
          }
        }
        at++;
        state = AT_VALUE;
      }
      case AT_FIRST_VALUE:
      case AT_VALUE: {
        let byte = byteAt(at);
        if (byte < QUOTE)
          if (isSpace(byte)) {
            at = skipSpace(at);
            inner |= SPACED;
            byte = byteAt(at);
          }
        start = at;
        if (byte === QUOTE) {
          at++;
          state = IN_STRING;
        } else if ((byte | CASE_BIT) === OPEN_BRACE) {
          if (depth < (byte === OPEN_BRACE ? split : arraySplit) || depth === MAX_DEPTH) {
            state += STOP;
            continue;
          }
          const frame = depth++ << 4;
          store<i32>(frame, key, STACK_AT + KEY * 4);
          store<i32>(frame, at++, STACK_AT + START * 4);
          store<i32>(frame, tape >> 2, STACK_AT + FRAME_TAPE * 4);
          store<i32>(frame, inner | flags, STACK_AT + FRAME_FLAGS * 4);
          flags = 0;
          inner = byte === OPEN_BRACE ? IN_OBJECT : 0;
          state = byte === OPEN_BRACE ? AT_FIRST_KEY : AT_FIRST_VALUE;
          continue;
        } else {
          const found = bareWord(at);
          if (found === 0 || (depth === 0 && !isSpace(byteAt(found >> FLAG_BITS)))) {
            state = state === AT_FIRST_VALUE && byte === CLOSE_BRACKET ? AFTER_VALUE : state + STOP;
            continue;
          }
          at = found >> FLAG_BITS;
          flags |= found & CONTENT_FLAGS;
        }
      }
      case IN_STRING: {
        if (state === IN_STRING) {
          at = nextStop(at, last);
          if (byteAt(at) !== QUOTE) {
            const found = stringDetour(at);
            if (found === 0) state += STOP;
            else at = found >> FLAG_BITS;
            flags |= found & CONTENT_FLAGS;
            continue;
          }
          at++;
        }
        writeEntry(tape, key, start, at, ONE_ENTRY | flags);
        inner |= flags & CONTENT_FLAGS;
        flags = 0;
        tape += 16;
        if (depth <= split) {
          writeRoot(tape - 16);
          state = depth === 0 ? AT_VALUE : AFTER_VALUE;
          continue;
        }
      }
      case AFTER_VALUE: {
        const byte = byteAt(at);
        if (byte === COMMA) {
          at++;
          state = (inner & IN_OBJECT) !== 0 ? AT_KEY : AT_VALUE;
          if (depth === watchedDepth && fillsQuota(tape, split)) {
            inner |= CONTENT_FLAGS | PARTIAL;
            setRegister(R_SKIP_DEPTH, 1);
            state = SKIPPING;
          }
          continue;
        }
        state = AFTER_VALUE;
        if (byte !== ((inner & IN_OBJECT) !== 0 ? CLOSE_BRACE : CLOSE_BRACKET) || depth <= split) {
          if (isSpace(byte)) {
            at = skipSpace(at);
            inner |= SPACED;
          } else state += STOP;
          continue;
        }
        const frame = --depth << 4;
        const opened = load<i32>(frame, STACK_AT + START * 4);
        const firstChild = load<i32>(frame, STACK_AT + FRAME_TAPE * 4);
        const outer = load<i32>(frame, STACK_AT + FRAME_FLAGS * 4);
        if (opened > ++at - register(R_PRUNE) && firstChild >= 0 && depth > split) {
          tape = firstChild << 2;
          inner |= PARTIAL;
        }
        const size = ((tape >> 2) - firstChild + 4) << (SIZE_SHIFT - 2);
        const info = size | (inner & ~IN_OBJECT) | (outer & ODD_KEY);
        writeEntry(tape, load<i32>(frame, STACK_AT + KEY * 4), opened, at, info);
        inner = (outer & ~ODD_KEY) | (inner & CONTENT_FLAGS);
        if (depth <= split) writeRoot(tape);
        if (depth === 0) state = AT_VALUE;
        tape += 16;
        continue;
      }
    }
    break;
  }
  setRegister(R_STATE, state & ~STOP);
  setRegister(R_DEPTH, depth);
  setRegister(R_TAPE, tape >> 2);
  setRegister(R_KEY, key);
  setRegister(R_START, start);
  setRegister(R_FLAGS, flags);
  setRegister(R_INNER, inner);
  return at;
}

// @inline
function isSkipping(): bool {
  return register(R_STATE) >= SKIPPING && register(R_STATE) <= SKIPPING_ESCAPE;
}

/** Scans the window from `from` to `end`, where it must hold a 0 byte. Returns how far it got. */
export function scan(from: i32, end: i32): i32 {
  let at = from;
  let stretch = FIRST_STRETCH;
  while (true) {
    if (isSkipping()) {
      at = skipRest(at, end);
      if (isSkipping()) return at;
    }
    const last = min(at + stretch, end);
    markStops(at, last);
    at = readTokens(at, last);
    if (isSkipping()) {
      stretch = FIRST_STRETCH;
      const isRecord = register(R_DEPTH) === 1 && (register(R_INNER) & IN_OBJECT) !== 0;
      const brace = isRecord ? closingBrace(at, end) : 0;
      if (brace === 0) continue;
      at = brace;
      setRegister(R_STATE, AFTER_VALUE);
    } else if (at > last) stretch = min(stretch * 4, LONGEST_STRETCH);
    else return at;
  }
}
