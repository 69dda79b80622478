// Writes the tape and the stack. The value that is being read is built up in the tape's next entry, and the innermost
// container's flags stay in their register, so that the kernel's loop has few enough variables for the CPU's registers.
// `tape` is that entry's offset in bytes.
import {
  FRAME_FLAGS,
  FRAME_TAPE,
  IN_OBJECT,
  R_FLAGS,
  R_INNER,
  R_KEY,
  R_LINES,
  R_PRUNE,
  R_QUOTA,
  R_ROOTS,
  R_SPLIT,
  R_START,
  R_TAPE,
  ROOTS_AT,
  STACK_AT,
  TAPE_AT,
} from "../../layout";
import { CONTENT_FLAGS, END, INFO, KEY, ODD_KEY, PARTIAL, SIZE_SHIFT, START } from "../../tape";
import { register, setRegister } from "./memory";

const ONE_ENTRY = 1 << SIZE_SHIFT;

// @inline
export function setKey(tape: i32, key: i32): void {
  store<i32>(tape, key, TAPE_AT + KEY * 4);
}

// @inline
export function setStart(tape: i32, start: i32): void {
  store<i32>(tape, start, TAPE_AT + START * 4);
}

// @inline
function setInfo(tape: i32, info: i32): void {
  store<i32>(tape, info, TAPE_AT + INFO * 4);
}

// @inline
function infoOf(tape: i32): i32 {
  return load<i32>(tape, TAPE_AT + INFO * 4);
}

/** Takes the unfinished value over from the registers. */
// @inline
export function resumeEntry(): i32 {
  const tape = register(R_TAPE) << 2;
  setKey(tape, register(R_KEY));
  setStart(tape, register(R_START));
  setInfo(tape, ONE_ENTRY | register(R_FLAGS));
  flagContainer(register(R_FLAGS) & CONTENT_FLAGS);
  return tape;
}

// @inline
export function suspendEntry(tape: i32): void {
  setRegister(R_TAPE, tape >> 2);
  setRegister(R_KEY, load<i32>(tape, TAPE_AT + KEY * 4));
  setRegister(R_START, load<i32>(tape, TAPE_AT + START * 4));
  setRegister(R_FLAGS, infoOf(tape) & ~ONE_ENTRY);
}

// @inline
export function flagContainer(flags: i32): void {
  setRegister(R_INNER, register(R_INNER) | flags);
}

// @inline
export function flagEntry(tape: i32, flags: i32): void {
  setInfo(tape, infoOf(tape) | flags);
}

/** Gives the next entry. */
// @inline
export function endEntry(tape: i32, end: i32): i32 {
  store<i32>(tape, end, TAPE_AT + END * 4);
  store<i32>(tape, ONE_ENTRY, TAPE_AT + 16 + INFO * 4);
  return tape + 16;
}

// @inline
export function noteRoot(tape: i32): void {
  const count = register(R_ROOTS);
  store<i32>(count << 3, tape >> 2, ROOTS_AT);
  store<i32>(count << 3, register(R_LINES), ROOTS_AT + 4);
  setRegister(R_ROOTS, count + 1);
}

// @inline
export function isInObject(): bool {
  return (register(R_INNER) & IN_OBJECT) !== 0;
}

/** Moves the entry to the stack, where it waits for its children. `kind` is IN_OBJECT or 0. */
// @inline
export function pushContainer(tape: i32, depth: i32, start: i32, kind: i32): void {
  const frame = depth << 4;
  store<i32>(frame, load<i32>(tape, TAPE_AT + KEY * 4), STACK_AT + KEY * 4);
  store<i32>(frame, start, STACK_AT + START * 4);
  store<i32>(frame, tape >> 2, STACK_AT + FRAME_TAPE * 4);
  store<i32>(frame, register(R_INNER) | (infoOf(tape) & ODD_KEY), STACK_AT + FRAME_FLAGS * 4);
  setInfo(tape, ONE_ENTRY);
  setRegister(R_INNER, kind);
}

/** Moves it back, and gives its place: `next`, or its first child's if the children are pruned. */
// @inline
export function popContainer(next: i32, depth: i32, end: i32): i32 {
  const frame = depth << 4;
  const start = load<i32>(frame, STACK_AT + START * 4);
  const firstChild = load<i32>(frame, STACK_AT + FRAME_TAPE * 4);
  const outer = load<i32>(frame, STACK_AT + FRAME_FLAGS * 4);
  const inner = register(R_INNER);
  let tape = next;
  let flags = (inner & ~IN_OBJECT) | (outer & ODD_KEY);
  if (start > end - register(R_PRUNE))
    if (firstChild >= 0 && depth > register(R_SPLIT)) {
      tape = firstChild << 2;
      flags |= PARTIAL;
    }
  setKey(tape, load<i32>(frame, STACK_AT + KEY * 4));
  setStart(tape, start);
  setInfo(tape, (((tape >> 2) - firstChild + 4) << (SIZE_SHIFT - 2)) | flags);
  setRegister(R_INNER, (outer & ~ODD_KEY) | (inner & CONTENT_FLAGS));
  return tape;
}

/** Whether the members of the open root have as much tape as they may. */
// @inline
export function fillsQuota(tape: i32): bool {
  return (tape >> 2) - load<i32>(register(R_SPLIT) << 4, STACK_AT + FRAME_TAPE * 4) >= register(R_QUOTA);
}
