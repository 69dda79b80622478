// Tries a program at one offset, by backtracking in Oniguruma's order.
//
// No library does this job. Oniguruma in WebAssembly is not linear, and is too large for an edge worker's bundle. The
// ports of RE2 start afresh for each match of a global search, which is quadratic; they lack Unicode's `\b`, atomic
// groups and Oniguruma's rule for empty rounds; and neither kind can be stopped in the middle of a match.
import { isWordBoundary, stepBack, unitsAt } from "./characters.ts";
import { type Instruction, MAX_CALLS, type MatcherProgram, Op } from "./instructions.ts";
import { FAILS, FIRST_CUT, Memo, raiseOutOfMemory, SUCCEEDS } from "./memo.ts";

// A frame of the stack is two integers: `subject << KIND_BITS | kind`, and a value.
const KIND_BITS = 3;
const KIND_MASK = (1 << KIND_BITS) - 1;
/** An instruction to try, and the offset. */
const CHOICE = 0;
/** A register, and what it held. */
const UNDO = 1;
/** A Run or StepBack, and the offset that it last tried. The frame below has the lowest that it may try. */
const RETREAT = 2;
const DATA = 3;
/** The rows of a Memo that is being explored, and the offset. */
const VISIT = 4;
/** A Cut that was passed. */
const CUT = 5;
/** The value of `reach` outside a visit. */
const REACH = 6;

/** Work between two reports. A unit is one instruction, or one character that a loop passes. */
const BATCH = 1024;
/** What a batch may push. */
const HEADROOM = 4 * BATCH + 8;
const SMALL_STACK = 4 * BATCH * 4;
const MAX_STACK = 2 ** 27;
const NEWLINE = 0x0a;

export const NO_MATCH = -1;
/** The meter ended the attempt. */
export const STOPPED = -2;

/** The goal of `attempt`, unless that is an offset at which to end. */
export const Goal = { Any: -1, NotEmpty: -2, Furthest: -3 } as const;

export interface Meter {
  /** Takes note of work done. False stops the attempt. */
  report(work: number): boolean;
}

let sharedStack: Int32Array | undefined;

/** Attempts never overlap, so they share this until one outgrows it. */
function smallStack(): Int32Array {
  sharedStack ??= new Int32Array(SMALL_STACK);
  return sharedStack;
}

function isAtAnchor(letter: string, text: string, at: number, searchStart: number): boolean {
  switch (letter) {
    case "A":
      return at === 0;
    case "z":
      return at === text.length;
    case "Z":
      return at === text.length || (at === text.length - 1 && text.charCodeAt(at) === NEWLINE);
    case "^":
      return at === 0 || (text.charCodeAt(at - 1) === NEWLINE && at < text.length);
    case "$":
      return at === text.length || text.charCodeAt(at) === NEWLINE;
    case "G":
      return at === searchStart;
    default:
      return isWordBoundary(text, at) === (letter === "b");
  }
}

/** The offset that is `count` characters before `at`, or -1. */
function offsetBefore(text: string, at: number, count: number): number {
  if (count > at) return -1;
  let offset = at;
  for (let left = count; left > 0 && offset >= 0; left--) offset = stepBack(text, offset);
  return offset;
}

/** The UTF-16 unit that must come next if the program is to go on from `pc`, or -1 if it is not plain to see. */
function unitWantedAt(code: readonly Instruction[], pc: number): number {
  const next = code[pc].op === Op.Save ? code[pc + 1] : code[pc];
  return next.op === Op.Literal ? next.text.charCodeAt(0) : -1;
}

export class Matcher {
  private readonly program: MatcherProgram;
  /** The captures of a match, until the next attempt. */
  readonly registers: number[];
  private memo: Memo | undefined;
  private text = "";
  private readonly meter: Meter;
  private stack: Int32Array;
  private fuel = BATCH;
  private isDirty = false;
  /** For `Goal.Furthest`: the furthest end found in the current visit. */
  private reach = NO_MATCH;

  constructor(program: MatcherProgram, meter: Meter) {
    this.program = program;
    this.meter = meter;
    this.registers = Array.from({ length: program.registerCount }, () => -1);
    this.stack = smallStack();
  }

  /** Takes up another text. */
  load(text: string): void {
    this.text = text;
    this.memo = this.program.rowCount > 0 ? new Memo() : undefined;
    this.stack = smallStack();
  }

  /** Forgets the outcomes at an offset, which change when `\G` moves there. */
  forget(at: number): void {
    this.memo?.forget(this.program.rowCount, at);
  }

  /** The work that has not been reported yet. */
  takeWork(): number {
    const work = BATCH - this.fuel;
    this.fuel = BATCH;
    return work;
  }

  /** The end of the first match from `start` that meets the goal, `NO_MATCH` or `STOPPED`. */
  attempt(start: number, goal: number, searchStart: number): number {
    const { text, registers } = this;
    const { code } = this.program;
    let { stack, fuel } = this;
    // An attempt that fails undoes what it wrote.
    if (this.isDirty) for (let at = 0; at < registers.length; at++) registers[at] = -1;
    this.isDirty = true;
    this.reach = NO_MATCH;
    let top = 0;
    let at = start;
    let pc = 0;
    for (;;) {
      if (--fuel < 0) {
        this.fuel = BATCH;
        if (!this.meter.report(BATCH - fuel)) return STOPPED;
        stack = this.reserve(top);
        fuel = BATCH;
      }
      const instruction = code[pc++];
      // The cases are numbers, checked against their names, so that the switch compiles to a jump table.
      switch (instruction.op) {
        case 0 satisfies typeof Op.Literal: {
          const literal = instruction.text;
          if (at + literal.length > text.length) break;
          let same = 0;
          while (same < literal.length && text.charCodeAt(at + same) === literal.charCodeAt(same)) same++;
          fuel -= same >> 2;
          if (same < literal.length) break;
          at += same;
          continue;
        }
        case 1 satisfies typeof Op.One:
          at = instruction.characters?.after(text, at) ?? -1;
          if (at < 0) break;
          continue;
        case 2 satisfies typeof Op.OneBack:
          at = instruction.characters?.before(text, at) ?? -1;
          if (at < 0) break;
          continue;
        case 3 satisfies typeof Op.Run: {
          const { characters, least, most } = instruction;
          let lowest = at;
          for (let left = least; left > 0 && lowest >= 0; left--, fuel--)
            lowest = characters?.after(text, lowest) ?? -1;
          if (lowest < 0) break;
          at = characters?.afterRun(text, lowest, most - least) ?? lowest;
          if (at === lowest) continue;
          fuel -= at - lowest;
          top = push(stack, push(stack, top, DATA, 0, lowest), RETREAT, pc - 1, at);
          continue;
        }
        case 4 satisfies typeof Op.Fork:
          top = push(stack, top, CHOICE, instruction.target, at);
          continue;
        case 5 satisfies typeof Op.ForkBack:
          top = push(stack, top, CHOICE, pc, at);
          pc = instruction.target;
          continue;
        case 6 satisfies typeof Op.Jump:
          pc = instruction.target;
          continue;
        case 7 satisfies typeof Op.Anchor:
          if (isAtAnchor(instruction.text, text, at, searchStart)) continue;
          break;
        case 8 satisfies typeof Op.Save:
          top = this.assign(top, instruction.register, at);
          continue;
        case 9 satisfies typeof Op.Set:
          top = this.assign(top, instruction.register, instruction.least);
          continue;
        case 10 satisfies typeof Op.Copy:
          top = this.assign(top, instruction.register, registers[instruction.least]);
          continue;
        case 11 satisfies typeof Op.LeaveIfEmpty:
          if (registers[instruction.register] === at && !this.hasChanged(instruction.registers))
            pc = instruction.target;
          continue;
        case 12 satisfies typeof Op.Count: {
          const { register, target, isLazy } = instruction;
          const count = registers[register];
          top = this.assign(top, register, count + 1);
          if (count < instruction.least) continue;
          if (count < instruction.most) top = push(stack, top, CHOICE, isLazy ? pc : target, at);
          if (count >= instruction.most || isLazy) pc = target;
          continue;
        }
        case 13 satisfies typeof Op.Enter:
          top = this.assign(top, instruction.register + 1, at);
          top = this.assign(top, instruction.register, top + 2);
          continue;
        case 14 satisfies typeof Op.Commit:
          top = this.commit(top, registers[instruction.register]);
          continue;
        case 15 satisfies typeof Op.Cut:
          top = push(stack, top, CUT, pc - 1, 0);
          continue;
        case 16 satisfies typeof Op.Rewind:
          at = registers[instruction.register + 1];
          continue;
        case 17 satisfies typeof Op.StepBack: {
          const { least, most } = instruction;
          fuel -= Math.min(at, most);
          const lowest = Math.max(offsetBefore(text, at, most), 0);
          at = offsetBefore(text, at, least);
          if (at < 0) break;
          if (at > lowest) top = push(stack, push(stack, top, DATA, 0, lowest), RETREAT, pc - 1, at);
          continue;
        }
        case 18 satisfies typeof Op.Arrive:
          if (at === registers[instruction.register + 1]) continue;
          break;
        case 19 satisfies typeof Op.Backreference:
          this.fuel = fuel;
          at = this.afterBackreference(instruction, at);
          fuel = this.fuel;
          if (at < 0) break;
          continue;
        case 20 satisfies typeof Op.IsSet:
          if (this.isAnySet(instruction.registers)) continue;
          break;
        case 21 satisfies typeof Op.Call:
          if (registers[this.program.firstLocal - 2] + 1 === MAX_CALLS) break;
          top = this.call(top, pc);
          stack = this.stack;
          fuel -= registers.length;
          pc = instruction.target;
          continue;
        case 22 satisfies typeof Op.Return:
          pc = stack[registers[this.program.firstLocal - 1] + 1];
          top = this.leave(top);
          stack = this.stack;
          fuel -= registers.length;
          continue;
        case 23 satisfies typeof Op.Memo: {
          const row = this.rowOf(instruction, at);
          const outcome = this.recall(instruction, row, at, goal);
          if (outcome === undefined) {
            if (goal === Goal.Furthest) {
              top = push(stack, top, REACH, 0, this.reach);
              this.reach = NO_MATCH;
            }
            top = push(stack, top, VISIT, row, at);
            continue;
          }
          if (outcome === SUCCEEDS) {
            pc = instruction.target;
            continue;
          }
          if (outcome !== FAILS) top = this.unwind(top, registers[instruction.atomics[outcome - FIRST_CUT]], outcome);
          break;
        }
        case 26 satisfies typeof Op.Skip: {
          const wanted = unitWantedAt(code, instruction.target);
          for (; wanted >= 0 && at < text.length && text.charCodeAt(at) !== wanted; fuel--) {
            const next = instruction.characters?.after(text, at) ?? -1;
            if (next < 0) break;
            at = next;
          }
          continue;
        }
        case 24 satisfies typeof Op.Fail:
          break;
        case 25 satisfies typeof Op.Match:
          if (goal === Goal.Any || goal === at || (goal === Goal.NotEmpty && at > start)) {
            this.fuel = fuel;
            return at;
          }
          if (goal === Goal.Furthest) this.reach = Math.max(this.reach, at);
      }
      // It failed.
      for (;;) {
        if (top === 0) {
          this.fuel = fuel;
          this.isDirty = false;
          return goal === Goal.Furthest ? this.reach : NO_MATCH;
        }
        top -= 2;
        const kind = stack[top] & KIND_MASK;
        pc = stack[top] >> KIND_BITS;
        at = stack[top + 1];
        if (kind === CHOICE) break;
        if (kind === UNDO) registers[pc] = at;
        else if (kind === RETREAT) {
          const lowest = stack[top - 1];
          at = stepBack(text, at);
          const wanted = unitWantedAt(code, ++pc);
          if (wanted >= 0) while (at > lowest && text.charCodeAt(at) !== wanted) at--;
          stack[top + 1] = at;
          top += at > lowest ? 2 : -2;
          break;
        } else if (kind === CUT) top = this.unwind(top, registers[code[pc].register], FIRST_CUT + code[pc].least);
        else this.unwind(top + 2, top, FAILS);
      }
    }
  }

  private reserve(top: number): Int32Array {
    while (top + HEADROOM > this.stack.length) {
      if (this.stack.length >= MAX_STACK) raiseOutOfMemory();
      const larger = new Int32Array(this.stack.length * 2);
      larger.set(this.stack);
      this.stack = larger;
    }
    return this.stack;
  }

  private assign(top: number, register: number, value: number): number {
    const old = this.registers[register];
    this.registers[register] = value;
    return push(this.stack, top, UNDO, register, old);
  }

  /** Pops down to `height`, trying no choice on the way. The visits that it passes had this outcome. */
  private unwind(from: number, height: number, outcome: number): number {
    const { stack, memo } = this;
    for (let top = from - 2; top >= height; top -= 2) {
      const kind = stack[top] & KIND_MASK;
      const subject = stack[top] >> KIND_BITS;
      const value = stack[top + 1];
      if (kind === UNDO) this.registers[subject] = value;
      else if (kind === REACH) this.reach = Math.max(this.reach, value);
      else if (kind === VISIT) {
        memo?.add(subject + outcome, value);
        if (this.reach !== NO_MATCH || memo?.reaches.get(subject, value))
          memo?.reaches.set(subject, value, this.reach + 1);
      }
    }
    return height;
  }

  /** Drops the choices above `height`, and keeps what must still be undone. */
  private commit(top: number, height: number): number {
    const { stack } = this;
    let kept = height;
    for (let frame = height; frame < top; frame += 2) {
      const kind = stack[frame] & KIND_MASK;
      const subject = stack[frame] >> KIND_BITS;
      if (kind === UNDO || kind === REACH) kept = push(stack, kept, kind, subject, stack[frame + 1]);
      else if (kind === VISIT) this.memo?.add(subject + SUCCEEDS, stack[frame + 1]);
    }
    return kept;
  }

  private rowOf({ register, registers: loops, atomics }: Instruction, at: number): number {
    let row = register;
    for (let loop = loops.length - 1; loop >= 0 && this.registers[loops[loop]] === at; loop--) {
      row += FIRST_CUT + atomics.length;
    }
    return row;
  }

  private recall({ target, atomics }: Instruction, row: number, at: number, goal: number): number | undefined {
    const { memo } = this;
    for (let outcome = FAILS; outcome < FIRST_CUT + atomics.length; outcome++) {
      if (outcome === SUCCEEDS && target < 0) continue;
      if (!memo?.has(row + outcome, at)) continue;
      if (goal === Goal.Any || goal === Goal.NotEmpty) return outcome;
      const reach = memo.reaches.get(row, at) - 1;
      if (goal === Goal.Furthest) this.reach = Math.max(this.reach, reach);
      return reach === goal ? undefined : outcome;
    }
    return undefined;
  }

  /** `watched` has pairs: the register of a capture, and that of its copy from the start of the round. */
  private hasChanged(watched: readonly number[]): boolean {
    const { registers } = this;
    for (let at = 0; at < watched.length; at += 2) {
      const [start, end] = [registers[watched[at]], registers[watched[at] + 1]];
      const [oldStart, oldEnd] = [registers[watched[at + 1]], registers[watched[at + 1] + 1]];
      if (oldEnd < 0 ? end >= 0 : (start !== oldStart || end !== oldEnd) && (start < end || oldStart < oldEnd))
        return true;
    }
    return false;
  }

  private isAnySet(captures: readonly number[]): boolean {
    return captures.some((capture) => this.registers[capture + 1] >= 0);
  }

  private afterBackreference({ registers: captures, folds }: Instruction, from: number): number {
    const { text, registers } = this;
    for (const capture of captures) {
      const end = registers[capture + 1];
      let source = registers[capture];
      if (end < 0 || from + end - source > text.length) continue;
      let at = from;
      while (source < end) {
        this.fuel--;
        const [wanted, found] = [text.codePointAt(source) ?? 0, text.codePointAt(at) ?? 0];
        if (wanted !== found && !(folds && /^(.)\1$/isu.test(String.fromCodePoint(wanted, found)))) break;
        source += unitsAt(text, source);
        at += unitsAt(text, at);
      }
      if (source >= end) return at;
    }
    return -1;
  }

  /** A call's frame is where to return, and then the caller's frame and local registers. */
  private call(frame: number, returnTo: number): number {
    const { registers } = this;
    const stack = this.reserve(frame + 2 * registers.length);
    const link = this.program.firstLocal - 1;
    let top = push(stack, frame, DATA, 0, returnTo);
    for (let local = link; local < registers.length; local++) top = push(stack, top, DATA, 0, registers[local]);
    return this.assign(this.assign(top, link, frame), link - 1, registers[link - 1] + 1);
  }

  private leave(from: number): number {
    const { registers } = this;
    const stack = this.reserve(from + 2 * registers.length);
    const link = this.program.firstLocal - 1;
    let top = this.assign(from, link - 1, registers[link - 1] - 1);
    for (let local = link, saved = registers[link] + 3; local < registers.length; local++, saved += 2) {
      if (registers[local] !== stack[saved]) top = this.assign(top, local, stack[saved]);
    }
    return top;
  }
}

function push(stack: Int32Array, top: number, kind: number, subject: number, value: number): number {
  stack[top] = (subject << KIND_BITS) | kind;
  stack[top + 1] = value;
  return top + 2;
}
