import {
  AFTER_VALUE,
  AT_FIRST_KEY,
  AT_FIRST_VALUE,
  AT_KEY,
  AT_VALUE,
  FRAME_FLAGS,
  FRAME_WORDS,
  IN_OBJECT,
  R_DEPTH,
  R_FLAGS,
  R_INNER,
  R_LINES,
  R_PRUNE,
  R_ROOTS,
  R_SPLIT,
  R_STATE,
  R_TAPE,
  R_UNWRAP,
  ROOTS_AT,
  TAPE_AT,
} from "./layout.ts";
import { Scanner } from "./scanner.ts";
import { END } from "./tape.ts";

/** A scanner for a reader, which takes a container that is too large, or is to be unwrapped, a child at a time. */
export class SplittingScanner extends Scanner {
  /** How many containers are open around the roots. */
  get splitDepth(): number {
    return this.registers[R_SPLIT];
  }

  /** Whether the next byte that is not white space may start a root: a top-level value, or an element. */
  get awaitsRoot(): boolean {
    const r = this.registers;
    const awaitsValue = r[R_STATE] === AT_VALUE || r[R_STATE] === AT_FIRST_VALUE;
    return r[R_DEPTH] === r[R_SPLIT] && awaitsValue && (r[R_INNER] & IN_OBJECT) === 0;
  }

  /** Whether no root, and no key of one, has begun since the last. */
  get isBetweenRoots(): boolean {
    const r = this.registers;
    const state = r[R_STATE];
    return this.awaitsRoot || (r[R_DEPTH] === r[R_SPLIT] && (state === AFTER_VALUE || state <= AT_KEY));
  }

  /** Once it has read up to `end`: whether a root ends there, at the top level or in an array that is so deep. */
  followsRoot(end: number, depth: number): boolean {
    const r = this.registers;
    const isThere = r[R_DEPTH] === depth && r[R_SPLIT] === depth && (r[R_INNER] & IN_OBJECT) === 0;
    return (
      isThere && r[R_ROOTS] > 0 && this.tape[this.roots[2 * r[R_ROOTS] - 2] + END] === end && this.fault === undefined
    );
  }

  /**
   * Takes another scanner's roots as the next ones. The caller has put them after this one's, and their `words` of tape
   * after its tape. Before them, the other had that many `otherWords` and `otherLines`; its bytes lie `shift` further on
   * in this window. It needs the kernel.
   */
  graft(count: number, words: number, shift: number, otherWords: number, otherLines: number): void {
    const { registers: r, kernel } = this;
    const [entries, lines] = [r[R_TAPE] - otherWords, r[R_LINES] - otherLines];
    kernel?.addToWords(TAPE_AT + 4 * r[R_TAPE], words, shift, shift, shift, 0);
    kernel?.addToWords(ROOTS_AT + 8 * r[R_ROOTS], 2 * count, entries, lines, entries, lines);
    r[R_TAPE] += words;
    r[R_ROOTS] += count;
    r[R_LINES] = this.roots[2 * r[R_ROOTS] - 1];
  }

  /** Whether the outermost container that is open is an array. */
  get isInTopArray(): boolean {
    const r = this.registers;
    const inner = r[R_DEPTH] > 1 ? this.twin.stack[FRAME_WORDS + FRAME_FLAGS] : r[R_INNER];
    return r[R_DEPTH] > 0 && (inner & IN_OBJECT) === 0;
  }

  /** From now on, each element of a top-level array is a root, and so are that array's brackets. */
  unwrapArrays(): void {
    this.registers[R_UNWRAP] = 1;
  }

  /**
   * Goes back to just after the bracket of the root that is being read, or after a `reset` to just inside a top-level
   * container. Its children are then the roots.
   */
  enter(isObject: boolean): void {
    const r = this.registers;
    if (r[R_DEPTH] === 0) this.twin.stack.fill(0, 0, FRAME_WORDS);
    r[R_DEPTH] = ++r[R_SPLIT];
    r[R_TAPE] = r[R_ROOTS] = r[R_FLAGS] = r[R_LINES] = r[R_PRUNE] = 0;
    r[R_INNER] = isObject ? IN_OBJECT : 0;
    r[R_STATE] = isObject ? AT_FIRST_KEY : AT_FIRST_VALUE;
  }
}
