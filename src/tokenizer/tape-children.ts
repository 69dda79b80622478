import { before, countChildren, lastChild } from "./tape-walk.ts";

/** The entries of a container's children, first to last. */
export function childEntries(tape: Int32Array, entry: number): number[] {
  const entries: number[] = [];
  for (let child = lastChild(entry), stop = before(tape, entry); child > stop; child = before(tape, child)) {
    entries.push(child);
  }
  return entries.reverse();
}

/** The entry of an array's element, or -1. A negative index counts from the end. */
export function findElement(tape: Int32Array, entry: number, index: number): number {
  let stepsBack = (index < 0 ? 0 : countChildren(tape, entry)) - index - 1;
  if (stepsBack < 0) return -1;
  for (let child = lastChild(entry), stop = before(tape, entry); child > stop; child = before(tape, child)) {
    if (stepsBack-- === 0) return child;
  }
  return -1;
}
