// A container's children, last to first:
//   for (let child = lastChild(entry), stop = before(tape, entry); child > stop; child = before(tape, child))
import { ENTRY_WORDS, INFO, MAX_TAPE_ENTRIES, SIZE_SHIFT } from "./tape.ts";

export function lastChild(entry: number): number {
  return entry - ENTRY_WORDS;
}

/** The entry just before this value and all that it holds: its previous sibling, if it has one. */
export function before(tape: Int32Array, entry: number): number {
  const size = tape[entry + INFO] >>> SIZE_SHIFT;
  // With this branch predicted, a walk over scalars need not wait for each load before it starts the next.
  return size === 1 ? entry - ENTRY_WORDS : entry - size * ENTRY_WORDS;
}

/** Up to `most`. */
export function countChildren(tape: Int32Array, entry: number, most = MAX_TAPE_ENTRIES): number {
  let count = 0;
  for (
    let child = lastChild(entry), stop = before(tape, entry);
    child > stop && count < most;
    child = before(tape, child)
  )
    count++;
  return count;
}
