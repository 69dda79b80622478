// Steps through the items of a container that is known, or trusted, to be valid. An item is an element, or a member
// from its key on. -1 means that there is none.
import { CASE_BIT, CLOSE_BRACE, COMMA } from "../text/ascii.ts";
import { skipSeparator, skipSpaces, stringEnd } from "../tokenizer/token-ends.ts";

function itemAfter(bytes: Uint8Array, punctuation: number): number {
  const at = skipSpaces(bytes, punctuation + 1);
  return at < bytes.length && (bytes[at] | CASE_BIT) !== CLOSE_BRACE ? at : -1;
}

export function firstItem(bytes: Uint8Array, container: number): number {
  return itemAfter(bytes, container);
}

/** The item after the value that ends at `end`. */
export function nextItem(bytes: Uint8Array, end: number): number {
  const at = skipSpaces(bytes, end);
  return bytes[at] === COMMA ? itemAfter(bytes, at) : -1;
}

export function memberValue(bytes: Uint8Array, member: number): number {
  return skipSeparator(bytes, stringEnd(bytes, member));
}
