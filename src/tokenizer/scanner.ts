import type { Fault } from "./faults.ts";
import {
  AT_VALUE,
  FRAME_TAPE,
  FRAME_WORDS,
  MEMORY_BYTES,
  NO_QUOTA,
  R_DEPTH,
  R_FLAGS,
  R_INNER,
  R_KEY,
  R_LINES,
  R_PRUNE,
  R_QUOTA,
  R_ROOTS,
  R_SPLIT,
  R_START,
  R_STATE,
  R_TAPE,
  R_UNWRAP,
} from "./layout.ts";
import { createKernel, type Kernel } from "./simd/kernel.ts";
import { END, ENTRY_WORDS, INFO, KEY, START } from "./tape.ts";
import { Twin } from "./twin.ts";

/** Offsets of what has left the window stop falling here, so that they never wrap round in a document of any size. */
const FAR_BEHIND = -0x7ff00000;

/**
 * Validates a sequence of JSON values, a window at a time, and writes their tape. Put bytes in `window`, `scan` them,
 * read the finished `roots`, then `shift` to make room.
 */
export class Scanner {
  readonly window: Uint8Array;
  readonly tape: Int32Array;
  /** For each finished root: its tape entry, and `lines` at its end. */
  readonly roots: Int32Array;
  protected readonly registers: Int32Array;
  protected readonly twin: Twin;
  readonly kernel: Kernel | undefined;

  constructor(simd = true) {
    this.kernel = simd ? createKernel() : undefined;
    this.twin = new Twin(this.kernel?.memory.buffer ?? new ArrayBuffer(MEMORY_BYTES));
    this.window = this.twin.window;
    this.tape = this.twin.tape;
    this.roots = this.twin.roots;
    this.registers = this.twin.registers;
    this.reset(false);
  }

  get usesSimd(): boolean {
    return this.kernel !== undefined;
  }

  /** Once set, nothing more is read until `reset`. */
  get fault(): Fault | undefined {
    return this.twin.fault;
  }

  get rootCount(): number {
    return this.registers[R_ROOTS];
  }

  get tapeWords(): number {
    return this.registers[R_TAPE];
  }

  /** Line feeds read since the last `shift`. */
  get lines(): number {
    return this.registers[R_LINES];
  }

  /** The KEY and START of the root that is being read, if that is an array or object. */
  get openRoot(): Int32Array | undefined {
    const frame = this.registers[R_SPLIT] * FRAME_WORDS;
    return this.registers[R_DEPTH] > this.registers[R_SPLIT] ? this.twin.stack.subarray(frame) : undefined;
  }

  /** Whether everything read so far is whole top-level values and white space. */
  get isIdle(): boolean {
    return this.registers[R_DEPTH] === 0 && this.registers[R_STATE] === AT_VALUE;
  }

  /** Starts afresh. `strict` is RFC 8259; otherwise input is read as jq reads it. For `split`, see R_SPLIT. */
  reset(strict: boolean, split = 0): void {
    const r = this.registers;
    r[R_STATE] = AT_VALUE;
    r[R_DEPTH] = r[R_TAPE] = r[R_ROOTS] = r[R_FLAGS] = r[R_INNER] = r[R_LINES] = r[R_PRUNE] = r[R_UNWRAP] = 0;
    r[R_SPLIT] = split;
    r[R_QUOTA] = NO_QUOTA;
    this.twin.strict = strict;
    this.twin.fault = undefined;
  }

  /** `listener` hears of each invalid UTF-8 sequence that is let through. */
  watchUtf8(listener: ((at: number) => void) | undefined): void {
    this.twin.onInvalidUtf8 = listener;
  }

  /** From now on, a container inside a root that is shorter than `bytes` is PARTIAL, with no children on the tape. */
  pruneBelow(bytes: number): void {
    this.registers[R_PRUNE] = bytes;
  }

  /** From now on, once a root's members fill `entries` of tape, the rest of it is skipped unchecked: it is PARTIAL. */
  trustAfter(entries: number): void {
    this.registers[R_QUOTA] = Math.min(entries * ENTRY_WORDS, NO_QUOTA);
  }

  /** Reads `window` from `from` up to `end`, which is at most WINDOW_BYTES. */
  scan(from: number, end: number): void {
    const { kernel, twin } = this;
    for (let at = from; at < end && twin.fault === undefined; ) {
      if (kernel !== undefined) at = kernel.scan(at, end);
      if (at < end) at = twin.step(at, end);
    }
  }

  /** The input ends at `end`: a last number is finished, and anything else still open is a fault. */
  finish(end: number): void {
    if (this.twin.fault === undefined && !this.isIdle) this.twin.finish(end);
  }

  /**
   * Forgets the roots, the line count and the first `words` of tape, and takes `bytes` off every offset that is left.
   * The caller moves the window's bytes, if it wants them.
   */
  shift(bytes: number, words: number): void {
    const { registers: r, tape } = this;
    const { stack } = this.twin;
    r[R_TAPE] -= words;
    for (let entry = 0; entry < r[R_TAPE]; entry += ENTRY_WORDS) {
      tape[entry + KEY] = tape[words + entry + KEY] - bytes;
      tape[entry + START] = tape[words + entry + START] - bytes;
      tape[entry + END] = tape[words + entry + END] - bytes;
      tape[entry + INFO] = tape[words + entry + INFO];
    }
    for (let frame = 0; frame < r[R_DEPTH] * FRAME_WORDS; frame += FRAME_WORDS) {
      moveBack(stack, frame + KEY, bytes);
      moveBack(stack, frame + START, bytes);
      moveBack(stack, frame + FRAME_TAPE, words);
    }
    moveBack(r, R_KEY, bytes);
    moveBack(r, R_START, bytes);
    r[R_ROOTS] = r[R_LINES] = 0;
  }
}

function moveBack(words: Int32Array, index: number, distance: number): void {
  words[index] = Math.max(words[index] - distance, FAR_BEHIND);
}
