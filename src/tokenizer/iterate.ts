import type { Kind } from "./kind.ts";
import { skipSeparator, skipSpaces, tokenEnd, tokenKind } from "./token-ends.ts";
import { validate } from "./validate.ts";

/**
 * Calls `visit` for each token but commas and colons, until it returns false. The whole text is validated first, so
 * stopping early trusts nothing, and `visit` is free to scan other JSON.
 */
export function iterate(bytes: Uint8Array, visit: (kind: Kind, start: number, length: number) => unknown): void {
  validate(bytes);
  for (let start = skipSpaces(bytes, 0); start < bytes.length; ) {
    const end = tokenEnd(bytes, start);
    if (visit(tokenKind(bytes, start, end), start, end - start) === false) return;
    start = skipSeparator(bytes, end);
  }
}
