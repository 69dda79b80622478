// Bytes and an index in, the next index out. Each function passes over leading white space, and validates every
// byte that it moves past.
import {
  BACKSLASH,
  CASE_BIT,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DELETE,
  OPEN_BRACE,
  QUOTE,
  SPACE,
} from "../text/ascii.ts";
import { toJsonError } from "../tokenizer/buffer-scan.ts";
import { earlyEnd, unexpectedByte } from "../tokenizer/faults.ts";
import type { JsonError } from "../tokenizer/json-error.ts";
import { Kind, kindOf, wrongKind } from "../tokenizer/kind.ts";
import { AFTER_VALUE, AT_COLON, AT_KEY, AT_VALUE } from "../tokenizer/layout.ts";
import { isSpace, skipSpaces, valueEnd } from "../tokenizer/token-ends.ts";
import { requireBytes, validateRange } from "../tokenizer/validate.ts";

export type ContainerKind = typeof Kind.Array | typeof Kind.Object;

/** `skipSpaces`, for arguments that come from the caller. */
export function tokenStart(bytes: Uint8Array, index: number): number {
  requireBytes(bytes);
  if (!(Number.isInteger(index) && index >= 0 && index <= bytes.length)) {
    throw new RangeError(`index ${index} is outside the input, which has ${bytes.length} bytes`);
  }
  return skipSpaces(bytes, index);
}

function unexpected(bytes: Uint8Array, at: number, state: number, kind: ContainerKind): JsonError {
  const container = kind === Kind.Object ? "object" : "array";
  const fault = at < bytes.length ? unexpectedByte(bytes[at], at, state, container) : earlyEnd(`an ${container}`, at);
  return toJsonError(fault, bytes);
}

/** The kind of the token at `index`, by its first byte alone. `Kind.None` at the end of the input. */
export function type(bytes: Uint8Array, index: number): Kind {
  const start = tokenStart(bytes, index);
  if (start === bytes.length) return Kind.None;
  const kind = kindOf(bytes[start]);
  // No token starts with this byte, so the scanner will throw, and say why.
  if (kind === Kind.None) skip(bytes, start);
  return kind;
}

/** Validates the value at `index`, and returns the index after it. */
export function skip(bytes: Uint8Array, index: number): number {
  const start = tokenStart(bytes, index);
  if (bytes[start] === QUOTE) {
    // Most strings are printable ASCII, which leaves the scanner nothing to check.
    for (let at = start + 1; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) return at + 1;
      if (byte < SPACE || byte > DELETE || byte === BACKSLASH) break;
    }
  }
  const end = valueEnd(bytes, start);
  validateRange(bytes, start, end);
  return end;
}

/** A view of the value at `index`. */
export function raw(bytes: Uint8Array, index: number): Uint8Array {
  return bytes.subarray(tokenStart(bytes, index), skip(bytes, index));
}

/** The index after the opening bracket at `index`. Without `kind`, either bracket will do. */
export function enter(bytes: Uint8Array, index: number, kind?: ContainerKind): number {
  const start = tokenStart(bytes, index);
  const found = type(bytes, start);
  if (kind === undefined ? found === Kind.Array || found === Kind.Object : found === kind) return start + 1;
  const wanted = kind === undefined ? "an array or an object" : kind === Kind.Array ? "an array" : "an object";
  throw wrongKind(bytes, start, wanted);
}

/**
 * Called after `enter` or after a value: the index of the next element or key. At the container's end the result is
 * negative, and `~result` is the index after the closing bracket (for an index below 2 GiB; `-result - 1` for any).
 */
export function more(bytes: Uint8Array, index: number, kind: ContainerKind): number {
  if (kind !== Kind.Array && kind !== Kind.Object) throw new TypeError("expected Kind.Array or Kind.Object");
  const at = tokenStart(bytes, index);
  if (bytes[at] === (kind === Kind.Object ? CLOSE_BRACE : CLOSE_BRACKET)) return -at - 2;
  // No value ends in an opening bracket, so the byte before tells whether a comma is due.
  let previous = index - 1;
  while (previous > 0 && isSpace(bytes[previous])) previous--;
  const isFirst = (bytes[previous] | CASE_BIT) === OPEN_BRACE;
  if (isFirst ? (bytes[at] | CASE_BIT) === CLOSE_BRACE : bytes[at] !== COMMA) {
    throw unexpected(bytes, at, AFTER_VALUE, kind);
  }
  const item = isFirst ? at : skipSpaces(bytes, at + 1);
  if (kind === Kind.Object && bytes[item] !== QUOTE) throw unexpected(bytes, item, AT_KEY, kind);
  if (item === bytes.length || (bytes[item] | CASE_BIT) === CLOSE_BRACE) throw unexpected(bytes, item, AT_VALUE, kind);
  return item;
}

/** Passes the key at `index` and its colon, and returns the index of the member's value. */
export function key(bytes: Uint8Array, index: number): number {
  const start = tokenStart(bytes, index);
  if (bytes[start] !== QUOTE) throw unexpected(bytes, start, AT_KEY, Kind.Object);
  const colon = skipSpaces(bytes, skip(bytes, start));
  if (bytes[colon] !== COLON) throw unexpected(bytes, colon, AT_COLON, Kind.Object);
  return skipSpaces(bytes, colon + 1);
}

/** Called where `more` could be: validates the rest of the container, and returns the index after it. */
export function leave(bytes: Uint8Array, index: number, kind: ContainerKind): number {
  let at = more(bytes, index, kind);
  while (at >= 0) at = more(bytes, skip(bytes, kind === Kind.Object ? key(bytes, at) : at), kind);
  return -at - 1;
}
