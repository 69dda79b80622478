// The scanner in TypeScript: the reference for the kernel, its fallback, and the judge of every token that the
// kernel gives up on. It reads one byte at a time and never looks back, so it can stop anywhere.

import {
  BACKSLASH,
  CARRIAGE_RETURN,
  CASE_BIT,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DELETE,
  LINE_FEED,
  OPEN_BRACE,
  QUOTE,
  SPACE,
  TAB,
} from "../text/ascii.ts";
import { badEscape, badWord, controlCharacter, earlyEnd, Fault, unexpectedByte } from "./faults.ts";
import {
  AFTER_VALUE,
  AT_COLON,
  AT_FIRST_KEY,
  AT_FIRST_VALUE,
  AT_KEY,
  AT_VALUE,
  FRAME_FLAGS,
  FRAME_TAPE,
  FRAME_WORDS,
  IN_CHARACTER,
  IN_ESCAPE,
  IN_HEX,
  IN_KEY,
  IN_OBJECT,
  IN_STRING,
  IN_WORD,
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
  R_UNWRAP,
  REGISTER_COUNT,
  REGISTERS_AT,
  ROOTS_AT,
  SKIPPING,
  SKIPPING_ESCAPE,
  SKIPPING_STRING,
  STACK_AT,
  TAPE_AT,
} from "./layout.ts";
import {
  CONTENT_FLAGS,
  END,
  ENTRY_WORDS,
  ESCAPED,
  INFO,
  KEY,
  NON_ASCII,
  ODD_KEY,
  PARTIAL,
  RESPELL,
  SIZE_SHIFT,
  SPACED,
  START,
} from "./tape.ts";
import { endsWord, isHopeless, MAX_WORD_BYTES, wordFlags } from "./words.ts";

export class Twin {
  readonly window: Uint8Array;
  readonly registers: Int32Array;
  readonly stack: Int32Array;
  readonly roots: Int32Array;
  readonly tape: Int32Array;
  /** RFC 8259 only. Otherwise jq's extra number spellings pass, and so does invalid UTF-8 in a string. */
  strict = false;
  fault: Fault | undefined;
  /** Told of invalid UTF-8 that is let through. */
  onInvalidUtf8: ((at: number) => void) | undefined;

  /** IN_KEY or IN_STRING, while inside an escape or a multi-byte character. */
  private stringState = IN_STRING;
  private bytesOwed = 0;
  private bytesSeen = 0;
  private lowest = 0;
  private highest = 0;
  private word = "";

  constructor(memory: ArrayBuffer) {
    this.window = new Uint8Array(memory, 0, REGISTERS_AT);
    this.registers = new Int32Array(memory, REGISTERS_AT, REGISTER_COUNT);
    this.stack = new Int32Array(memory, STACK_AT, (ROOTS_AT - STACK_AT) / 4);
    this.roots = new Int32Array(memory, ROOTS_AT, (TAPE_AT - ROOTS_AT) / 4);
    this.tape = new Int32Array(memory, TAPE_AT);
  }

  /** Reads on from `at` by at least one byte or one change of state, unless it sets `fault`. Returns the new offset. */
  step(at: number, end: number): number {
    const state = this.registers[R_STATE];
    switch (state) {
      case IN_KEY:
      case IN_STRING:
        return this.readString(at, end);
      case IN_ESCAPE:
      case IN_HEX:
        return this.readEscape(at);
      case IN_CHARACTER:
        return this.readContinuation(at);
      case IN_WORD:
        return this.readWord(at, end);
      case SKIPPING:
      case SKIPPING_STRING:
      case SKIPPING_ESCAPE:
        return this.skipRest(at, end);
      default:
        return this.readPunctuation(at, state);
    }
  }

  /** The input ends at `at`. */
  finish(at: number): void {
    const r = this.registers;
    // A number that the end of its container does not follow may be cut.
    const mayBeCut = r[R_DEPTH] > 0 && /\d$/.test(this.word) && wordFlags(this.word, this.strict) !== undefined;
    if (r[R_STATE] === IN_WORD && !mayBeCut) this.endWord(at);
    const state = r[R_STATE];
    if (state === IN_KEY || state === IN_STRING || (state >= IN_ESCAPE && state < IN_WORD)) {
      this.fault ??= earlyEnd("a string", at);
    } else if (r[R_DEPTH] > 0) this.fault ??= earlyEnd(`an ${this.container()}`, at);
  }

  private container(): "object" | "array" | undefined {
    if (this.registers[R_DEPTH] === 0) return undefined;
    return this.registers[R_INNER] & IN_OBJECT ? "object" : "array";
  }

  private readPunctuation(at: number, state: number): number {
    const r = this.registers;
    const byte = this.window[at];
    const wantsValue = state === AT_VALUE || state === AT_FIRST_VALUE;
    const mayClose = state === AFTER_VALUE || state === AT_FIRST_KEY || state === AT_FIRST_VALUE;
    if (byte === QUOTE && wantsValue) {
      r[R_START] = at;
      r[R_STATE] = IN_STRING;
    } else if (byte === QUOTE && (state === AT_KEY || state === AT_FIRST_KEY)) {
      r[R_KEY] = at + 1;
      r[R_STATE] = IN_KEY;
    } else if (byte === COLON && state === AT_COLON) r[R_STATE] = AT_VALUE;
    else if (byte === COMMA && state === AFTER_VALUE) this.nextMember();
    else if (byte === SPACE || byte === LINE_FEED || byte === TAB || byte === CARRIAGE_RETURN) {
      r[R_INNER] |= SPACED;
      if (byte === LINE_FEED) r[R_LINES]++;
    } else if (wantsValue && (byte | CASE_BIT) === OPEN_BRACE) this.open(at, byte === OPEN_BRACE);
    else if (mayClose && byte === (r[R_INNER] & IN_OBJECT ? CLOSE_BRACE : CLOSE_BRACKET)) this.close(at);
    else if (wantsValue && !endsWord(byte)) {
      r[R_START] = at;
      r[R_STATE] = IN_WORD;
      this.word = "";
      return at;
    } else this.fault = unexpectedByte(byte, at, state, this.container());
    return at + 1;
  }

  private nextMember(): void {
    const r = this.registers;
    const split = r[R_SPLIT];
    r[R_STATE] = r[R_INNER] & IN_OBJECT ? AT_KEY : AT_VALUE;
    if (r[R_DEPTH] === split + 1 && r[R_TAPE] - this.stack[split * FRAME_WORDS + FRAME_TAPE] >= r[R_QUOTA]) {
      r[R_INNER] |= CONTENT_FLAGS | PARTIAL;
      r[R_SKIP_DEPTH] = 1;
      r[R_STATE] = SKIPPING;
    }
  }

  private open(at: number, isObject: boolean): void {
    const { registers: r, stack } = this;
    if (r[R_DEPTH] === MAX_DEPTH) {
      this.fault = new Fault("too-deep", at, () => `nesting is too deep: the depth limit is ${MAX_DEPTH}`);
      return;
    }
    const frame = r[R_DEPTH] * FRAME_WORDS;
    stack[frame + KEY] = r[R_KEY];
    stack[frame + START] = at;
    stack[frame + FRAME_TAPE] = r[R_TAPE];
    stack[frame + FRAME_FLAGS] = r[R_INNER] | r[R_FLAGS];
    if (!isObject && r[R_DEPTH] < r[R_UNWRAP]) r[R_SPLIT] = 1;
    if (r[R_DEPTH] < r[R_SPLIT]) this.write(r[R_KEY], at, at + 1, r[R_FLAGS]);
    r[R_DEPTH]++;
    r[R_FLAGS] = 0;
    r[R_INNER] = isObject ? IN_OBJECT : 0;
    r[R_STATE] = isObject ? AT_FIRST_KEY : AT_FIRST_VALUE;
  }

  private close(at: number): void {
    const { registers: r, stack } = this;
    const depth = --r[R_DEPTH];
    const frame = depth * FRAME_WORDS;
    const opened = stack[frame + START];
    const firstChild = stack[frame + FRAME_TAPE];
    const outer = stack[frame + FRAME_FLAGS];
    let flags = (r[R_INNER] & ~IN_OBJECT) | (outer & ODD_KEY);
    if (opened > at + 1 - r[R_PRUNE] && firstChild >= 0 && depth > r[R_SPLIT]) {
      r[R_TAPE] = firstChild;
      flags |= PARTIAL;
    }
    r[R_INNER] = outer & ~ODD_KEY;
    const size = (r[R_TAPE] - firstChild) / ENTRY_WORDS + 1;
    if (depth >= r[R_SPLIT]) this.write(stack[frame + KEY], opened, at + 1, (size << SIZE_SHIFT) | flags);
    else {
      if (r[R_SPLIT] <= MAX_DEPTH) r[R_SPLIT] = depth;
      this.write(0, at, at + 1, 0);
    }
  }

  private write(key: number, start: number, end: number, info: number): void {
    const { registers: r, tape } = this;
    const entry = r[R_TAPE];
    tape[entry + KEY] = key;
    tape[entry + START] = start;
    tape[entry + END] = end;
    tape[entry + INFO] = info;
    r[R_TAPE] = entry + ENTRY_WORDS;
    r[R_INNER] |= info & CONTENT_FLAGS;
    r[R_FLAGS] = 0;
    r[R_STATE] = r[R_DEPTH] === 0 ? AT_VALUE : AFTER_VALUE;
    if (r[R_DEPTH] > r[R_SPLIT]) return;
    const root = 2 * r[R_ROOTS]++;
    this.roots[root] = entry;
    this.roots[root + 1] = r[R_LINES];
  }

  private writeScalar(end: number): void {
    const r = this.registers;
    this.write(r[R_KEY], r[R_START], end, (1 << SIZE_SHIFT) | r[R_FLAGS]);
  }

  private readString(from: number, end: number): number {
    const { registers: r, window } = this;
    let at = from;
    let byte = window[at];
    while (byte !== QUOTE && byte !== BACKSLASH && byte >= SPACE && byte < DELETE) {
      if (++at === end) return at;
      byte = window[at];
    }
    this.stringState = r[R_STATE];
    if (byte === QUOTE) {
      if (r[R_STATE] === IN_KEY) r[R_STATE] = AT_COLON;
      else this.writeScalar(at + 1);
    } else if (byte === BACKSLASH) r[R_STATE] = IN_ESCAPE;
    else if (byte < SPACE) this.fault = controlCharacter(byte, at);
    else if (byte === DELETE) this.flagString(RESPELL);
    else this.startCharacter(byte, at);
    return at + 1;
  }

  private flagString(flags: number): void {
    const r = this.registers;
    if (this.stringState === IN_STRING) r[R_FLAGS] |= flags;
    else {
      r[R_INNER] |= flags;
      if (flags & (ESCAPED | RESPELL)) r[R_FLAGS] = ODD_KEY;
    }
  }

  private readEscape(at: number): number {
    const r = this.registers;
    const byte = this.window[at];
    const character = String.fromCharCode(byte);
    const inHex = r[R_STATE] === IN_HEX;
    if (!(inHex ? "0123456789abcdefABCDEF" : '"\\bfnrt/u').includes(character)) this.fault = badEscape(byte, at, inHex);
    else if (inHex) this.bytesOwed--;
    else {
      this.flagString(character === "u" || character === "/" ? ESCAPED | RESPELL : ESCAPED);
      this.bytesOwed = character === "u" ? 4 : 0;
    }
    r[R_STATE] = this.bytesOwed > 0 ? IN_HEX : this.stringState;
    return at + 1;
  }

  /** The bounds on the second byte rule out overlong forms, surrogates and code points past U+10FFFF. */
  private startCharacter(lead: number, at: number): void {
    this.flagString(NON_ASCII);
    if (lead < 0xc2 || lead > 0xf4) {
      this.invalidUtf8(at);
      return;
    }
    this.bytesOwed = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    this.bytesSeen = 1;
    this.lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    this.highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    this.registers[R_STATE] = IN_CHARACTER;
  }

  private readContinuation(at: number): number {
    const byte = this.window[at];
    if (byte < this.lowest || byte > this.highest) {
      this.registers[R_STATE] = this.stringState;
      this.invalidUtf8(at, at - this.bytesSeen);
      return at;
    }
    this.lowest = 0x80;
    this.highest = 0xbf;
    this.bytesSeen++;
    if (--this.bytesOwed === 0) this.registers[R_STATE] = this.stringState;
    return at + 1;
  }

  /** `start` is where the bad sequence begins, which may be before the window does. */
  private invalidUtf8(at: number, start = at): void {
    if (this.strict) this.fault = new Fault("invalid-utf8", at, () => "invalid UTF-8 in a string");
    else this.onInvalidUtf8?.(start);
    this.flagString(RESPELL);
  }

  private readWord(from: number, end: number): number {
    for (let at = from; at < end; at++) {
      const byte = this.window[at];
      if (endsWord(byte) || isHopeless(this.word)) {
        // jq drops a top-level word that stray punctuation ends, such as the first cell of `1,2`.
        const isStray = byte === COMMA || byte === COLON || (byte | CASE_BIT) === CLOSE_BRACE;
        if (isStray && !this.strict && this.container() === undefined && wordFlags(this.word, false) !== undefined) {
          this.fault = unexpectedByte(byte, at, AT_VALUE, undefined);
        } else this.endWord(at);
        return at;
      }
      this.word += String.fromCharCode(byte);
    }
    return end;
  }

  private endWord(end: number): void {
    const { registers: r, word } = this;
    const flags = wordFlags(word, this.strict);
    if (word.length > MAX_WORD_BYTES) {
      this.fault = new Fault("too-large", r[R_START], () => `a number is past the limit of ${MAX_WORD_BYTES} bytes`);
    } else if (flags === undefined) this.fault = badWord(word, r[R_START]);
    else {
      r[R_FLAGS] |= flags;
      this.writeScalar(end);
    }
  }

  private skipRest(from: number, end: number): number {
    const { registers: r, window } = this;
    let state = r[R_STATE];
    let at = from;
    for (; at < end; at++) {
      const byte = window[at];
      if (byte === LINE_FEED) r[R_LINES]++;
      if (state === SKIPPING_ESCAPE) state = SKIPPING_STRING;
      else if (byte === QUOTE) state = state === SKIPPING ? SKIPPING_STRING : SKIPPING;
      else if (state === SKIPPING_STRING) state = byte === BACKSLASH ? SKIPPING_ESCAPE : state;
      else if ((byte | CASE_BIT) === OPEN_BRACE) r[R_SKIP_DEPTH]++;
      else if ((byte | CASE_BIT) === CLOSE_BRACE && --r[R_SKIP_DEPTH] === 0) {
        state = AFTER_VALUE;
        break;
      }
    }
    r[R_STATE] = state;
    return at;
  }
}
