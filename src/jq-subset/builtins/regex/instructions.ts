// What program.ts writes and matcher.ts runs. An instruction goes on to the next one unless it says otherwise, and one
// that fails takes the matcher back to its latest open choice.
import type { Characters } from "./characters.ts";

export const Op = {
  /** Consumes `text`. */
  Literal: 0,
  /** Consumes one of `characters`. */
  One: 1,
  /** The same, backwards. */
  OneBack: 2,
  /** Consumes `least` to `most` of `characters`, as many as it can, and gives them back one by one. */
  Run: 3,
  /** Leaves a choice to go to `target`. */
  Fork: 4,
  /** Goes to `target`, and leaves a choice to go on. */
  ForkBack: 5,
  Jump: 6,
  /** Asserts the anchor whose letter is `text`. */
  Anchor: 7,
  /** Puts the offset in `register`. */
  Save: 8,
  /** Puts `least` in `register`. */
  Set: 9,
  /** Puts the register `least` in `register`. */
  Copy: 10,
  /** Goes to `target` if the offset is still that in `register`, and no capture in `registers` has changed. */
  LeaveIfEmpty: 11,
  /** Counts a round in `register`. Goes to `target` after `most`; after `least`, leaves that or going on as a choice. */
  Count: 12,
  /** Puts the height of the stack in `register`, and the offset in the next. For a lookaround, `target` follows it. */
  Enter: 13,
  /** Drops the choices made since the Enter of `register`. */
  Commit: 14,
  /** The same for an atomic group `least` deep, but only once what follows has failed, so that the memo learns it. */
  Cut: 15,
  /** Goes back to the offset at the Enter of `register`. */
  Rewind: 16,
  /** Steps back `least` characters, and leaves a choice of each number up to `most`. */
  StepBack: 17,
  /** Asserts that the offset is that at the Enter of `register`. */
  Arrive: 18,
  /** Consumes the text of the first capture in `registers` that matches. */
  Backreference: 19,
  /** Asserts that a capture in `registers` is set. */
  IsSet: 20,
  Call: 21,
  Return: 22,
  /** Repeats the outcome of an earlier visit at this offset, or arranges to note this one. See memo.ts. */
  Memo: 23,
  Fail: 24,
  Match: 25,
  /** In a lazy loop over `characters`, passes those at which a Literal at `target` could not start. */
  Skip: 26,
} as const;
export type Op = (typeof Op)[keyof typeof Op];

/** As in Oniguruma, a call fails inside this many others. */
export const MAX_CALLS = 20;

const NONE: readonly number[] = [];

/** One class for all operations, so that the matcher's loop sees one shape. */
export class Instruction {
  readonly op: Op;
  register: number;
  target = -1;
  least = 0;
  most = 0;
  text = "";
  isLazy = false;
  folds = false;
  characters: Characters | undefined = undefined;
  registers = NONE;
  /** For a Memo, the registers of the atomic groups around it, from the outside in. */
  atomics = NONE;

  constructor(op: Op, register: number) {
    this.op = op;
    this.register = register;
  }
}

/**
 * Registers 2n and 2n + 1 hold the start and end of capture n, or -1; register 0 is set by `\K`. The two after the
 * captures count the open calls, from -1, and point at the last one's frame, and those from `firstLocal` belong to that call.
 */
export interface MatcherProgram {
  readonly code: readonly Instruction[];
  readonly firstLocal: number;
  readonly registerCount: number;
  /** The rows of the memo that it uses. */
  readonly rowCount: number;
}
