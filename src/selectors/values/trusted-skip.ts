// Finds the end of a value without validating it, on a kernel of its own. The kernel is started in the middle of a
// skip or of a string, at depth 0, where it stops as soon as that ends. The bytes in its window serve every skip of
// one reading, and are copied in growing pieces, so an early match copies little.
import { BACKSLASH, CASE_BIT, OPEN_BRACE, QUOTE } from "../../text/ascii.ts";
import { sharedScanner } from "../../tokenizer/buffer-scan.ts";
import {
  AFTER_VALUE,
  IN_STRING,
  NO_QUOTA,
  R_DEPTH,
  R_QUOTA,
  R_ROOTS,
  R_SKIP_DEPTH,
  R_STATE,
  R_TAPE,
  SKIPPING,
  WINDOW_BYTES,
} from "../../tokenizer/layout.ts";
import { createKernel, type Kernel } from "../../tokenizer/simd/kernel.ts";
import { END } from "../../tokenizer/tape.ts";
import { tokenEnd, valueEnd } from "../../tokenizer/token-ends.ts";
import { Twin } from "../../tokenizer/twin.ts";

/** The kernel skips in blocks of this size, and leaves a shorter rest unread. */
const BLOCK_BYTES = 64;
const FIRST_PIECE_BYTES = 0x2000;
/** A string shorter than this is passed sooner by a loop than by a call into the kernel. */
const SHORT_STRING_BYTES = 24;

class Skipper {
  private readonly kernel: Kernel;
  private readonly memory: Twin;
  private reading = -1;
  /** The part of the reading's bytes that the window holds. */
  private from = 0;
  private to = 0;

  constructor(kernel: Kernel) {
    this.kernel = kernel;
    this.memory = new Twin(kernel.memory.buffer);
    this.memory.registers[R_QUOTA] = NO_QUOTA;
  }

  containerEnd(bytes: Uint8Array, inside: number, reading: number): number {
    const { registers } = this.memory;
    registers[R_STATE] = SKIPPING;
    registers[R_SKIP_DEPTH] = 1;
    registers[R_DEPTH] = 0;
    for (let at = inside; at < bytes.length; ) {
      this.load(bytes, at, reading);
      // The last block runs into stale bytes, but a valid value closes before them.
      const end = this.to - this.from + (this.to === bytes.length ? BLOCK_BYTES - 1 : 0);
      at = this.from + this.kernel.scan(at - this.from, end);
      if (registers[R_STATE] === AFTER_VALUE) return Math.min(at + 1, bytes.length);
    }
    return bytes.length;
  }

  stringEnd(bytes: Uint8Array, inside: number, reading: number): number {
    const { registers, tape } = this.memory;
    for (let at = inside; at < bytes.length; ) {
      this.load(bytes, at, reading);
      registers[R_STATE] = IN_STRING;
      registers[R_DEPTH] = registers[R_TAPE] = registers[R_ROOTS] = 0;
      at = this.from + this.kernel.scan(at - this.from, this.to - this.from);
      if (registers[R_ROOTS] > 0) return this.from + tape[END];
      // The kernel stops at the window's end, and at an escape or a character that it is not sure of.
      if (at < this.to) at += bytes[at] === BACKSLASH ? 2 : 1;
    }
    return bytes.length;
  }

  /** Makes sure that the window holds a block from `at` on, or all that is left. */
  private load(bytes: Uint8Array, at: number, reading: number): void {
    const isSame = reading === this.reading;
    if (isSame && at >= this.from && (at + BLOCK_BYTES <= this.to || this.to === bytes.length)) return;
    const isOnward = isSame && at >= this.from;
    const size = isOnward ? Math.min((this.to - this.from) * 2, WINDOW_BYTES) : FIRST_PIECE_BYTES;
    const isWhole = bytes.length <= size;
    this.reading = reading;
    this.from = isWhole ? 0 : at;
    this.to = Math.min(this.from + size, bytes.length);
    this.memory.window.set(isWhole ? bytes : bytes.subarray(this.from, this.to));
    this.memory.window[this.to - this.from] = 0;
  }
}

let skipper: Skipper | null | undefined;
let readings = 0;

/** Names one pass over one buffer, during which its bytes do not change. */
export function startReading(): number {
  return ++readings;
}

function availableSkipper(): Skipper | null {
  if (!sharedScanner().usesSimd) return null;
  if (skipper === undefined) {
    const kernel = createKernel();
    skipper = kernel === undefined ? null : new Skipper(kernel);
  }
  return skipper;
}

/** The index after the value at `start`. On input that is not JSON, some later index within the bytes. */
export function skipTrusted(bytes: Uint8Array, start: number, reading: number): number {
  if ((bytes[start] | CASE_BIT) === OPEN_BRACE) {
    return availableSkipper()?.containerEnd(bytes, start + 1, reading) ?? valueEnd(bytes, start);
  }
  if (bytes[start] !== QUOTE) return tokenEnd(bytes, start);
  let at = start + 1;
  for (const limit = Math.min(at + SHORT_STRING_BYTES, bytes.length); at < limit; at++) {
    if (bytes[at] === QUOTE) return at + 1;
    if (bytes[at] === BACKSLASH) at++;
  }
  return availableSkipper()?.stringEnd(bytes, at, reading) ?? tokenEnd(bytes, start);
}
