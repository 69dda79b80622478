import type { Path } from "./seek.ts";

/** Finds values for a cursor. The layer above implements it: a JSONPath is one. */
export interface Locator {
  /** For each match in one JSON text: the offset of its first byte, and how many containers it is in. */
  locate(bytes: Uint8Array): Iterable<{ readonly offset: number; readonly depth: number }>;
}

export function isLocator(path: Path | Locator): path is Locator {
  if (Array.isArray(path)) return false;
  if (typeof path === "object" && path !== null && "locate" in path) return true;
  throw new TypeError('expected an array of keys and indices, such as ["a", 0], or the result of jsonPath()');
}
