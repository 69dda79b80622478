// The SIMD kernel, in AssemblyScript: twin.ts's state machine, for well-formed JSON only. It returns at the first
// byte that it is not sure of, with its state in the registers, and the twin takes that token.
import { CASE_BIT, CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, OPEN_BRACE, QUOTE } from "../../ascii";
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
import { byteAt, register, setRegister } from "./memory";
import { skipRest } from "./skip";
import { bareWord, FLAG_BITS, isSpace, skipSpace, stringDetour, stringStop } from "./tokens";

/** Added to a state to leave the loop in it. */
const STOP = 16;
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

/** The cases fall through in the order of a member's tokens, so a member costs one indirect jump. */
function readTokens(from: i32): i32 {
  let at = from;
  let state = register(R_STATE);
  let depth = register(R_DEPTH);
  let tape = register(R_TAPE) << 2;
  let key = register(R_KEY);
  let start = register(R_START);
  let flags = register(R_FLAGS);
  let inner = register(R_INNER);
  const split = register(R_SPLIT);
  while (true) {
    switch (state) {
      case AT_FIRST_KEY:
      case AT_KEY: {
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
        at = stringStop(at);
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
        if (byte < QUOTE && isSpace(byte)) {
          at = skipSpace(at);
          inner |= SPACED;
          byte = byteAt(at);
        }
        start = at;
        if (byte === QUOTE) {
          at++;
          state = IN_STRING;
        } else if ((byte | CASE_BIT) === OPEN_BRACE) {
          if (depth < split || depth === MAX_DEPTH) {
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
          at = stringStop(at);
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
          if (
            depth === split + 1 &&
            (tape >> 2) - load<i32>(split << 4, STACK_AT + FRAME_TAPE * 4) >= register(R_QUOTA)
          ) {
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
  do {
    if (isSkipping()) {
      at = skipRest(at, end);
      if (isSkipping()) break;
    }
    at = readTokens(at);
  } while (isSkipping());
  return at;
}
