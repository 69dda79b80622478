// Paths that `paths` has listed are often looked up again, one after another, and each starts as the last one did.
import type { Value } from "../value.ts";
import { NO_WORDS } from "./source.ts";
import { ContainerSpan } from "./span.ts";

/** After this many lookups in one value, it pays to decode the containers on the way. */
const OFTEN = 4;

const MAX_DECODED_BYTES = 1 << 13;

/** Decoding a long container for the sake of one child would be quadratic, if the paths jump about. */
export function isWorthDecoding(value: Value): boolean {
  return value instanceof ContainerSpan && value.end - value.start <= MAX_DECODED_BYTES;
}

class PathMemory {
  readonly root: Value;
  lookups = 0;
  /** The last path's keys, and the decoded container that each was looked up in. */
  readonly keys: Value[] = [];
  readonly containers: Value[] = [];
  /** How many of the containers count. */
  depth = 0;

  constructor(root: Value) {
    this.root = root;
  }
}

/** It is kept with the root's tape, and so goes when the bytes may move. */
export function pathMemoryOf(root: Value): PathMemory | undefined {
  if (!(root instanceof ContainerSpan) || root.tape.words === NO_WORDS) return undefined;
  const { tape } = root;
  const memory =
    tape.lastPath instanceof PathMemory && tape.lastPath.root === root ? tape.lastPath : new PathMemory(root);
  tape.lastPath = memory;
  return ++memory.lookups > OFTEN ? memory : undefined;
}
