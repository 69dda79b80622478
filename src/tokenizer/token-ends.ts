// Finds where tokens end, and checks nothing. On any input these stop at the end of the bytes.
import {
  BACKSLASH,
  CARRIAGE_RETURN,
  CASE_BIT,
  CLOSE_BRACE,
  COLON,
  COMMA,
  LINE_FEED,
  OPEN_BRACE,
  QUOTE,
  SPACE,
  TAB,
} from "../text/ascii.ts";
import { Kind, kindOf } from "./kind.ts";
import { endsWord } from "./words.ts";

export function isSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === LINE_FEED || byte === TAB || byte === CARRIAGE_RETURN);
}

/** The first index from `index` on that is not white space, or the length of the bytes. */
export function skipSpaces(bytes: Uint8Array, index: number): number {
  let at = index;
  while (at < bytes.length && isSpace(bytes[at])) at++;
  return at;
}

/** The start of the next token, past white space and at most one comma or colon. */
export function skipSeparator(bytes: Uint8Array, index: number): number {
  const at = skipSpaces(bytes, index);
  return at < bytes.length && (bytes[at] === COMMA || bytes[at] === COLON) ? skipSpaces(bytes, at + 1) : at;
}

/** The index after the string that opens at `start`. */
export function stringEnd(bytes: Uint8Array, start: number): number {
  const { length } = bytes;
  for (let at = start + 1; at < length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    if (byte === BACKSLASH) at++;
  }
  return length;
}

/** The index after the token at `start`; a bracket is a token. */
export function tokenEnd(bytes: Uint8Array, start: number): number {
  if (start >= bytes.length || bytes[start] === QUOTE) return stringEnd(bytes, start);
  let at = start + 1;
  if (!endsWord(bytes[start])) while (at < bytes.length && !endsWord(bytes[at])) at++;
  return at;
}

/** The index after the bracket that closes the container in which `from` lies. */
export function containerEnd(bytes: Uint8Array, from: number): number {
  let depth = 1;
  let at = from;
  while (at < bytes.length) {
    const byte = bytes[at];
    at = byte === QUOTE ? stringEnd(bytes, at) : at + 1;
    if ((byte | CASE_BIT) === OPEN_BRACE) depth++;
    else if ((byte | CASE_BIT) === CLOSE_BRACE && --depth === 0) break;
  }
  return at;
}

/** The index after the value at `start`. */
export function valueEnd(bytes: Uint8Array, start: number): number {
  return (bytes[start] | CASE_BIT) === OPEN_BRACE ? containerEnd(bytes, start + 1) : tokenEnd(bytes, start);
}

/** The kind of the token from `start` to `end`, with keys told from strings by the colon after them. */
export function tokenKind(bytes: Uint8Array, start: number, end: number): Kind {
  const kind = kindOf(bytes[start]);
  return kind === Kind.String && bytes[skipSpaces(bytes, end)] === COLON ? Kind.Key : kind;
}
