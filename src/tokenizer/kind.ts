import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  LOWER_F,
  LOWER_N,
  LOWER_T,
  MINUS,
  NINE,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  ZERO,
} from "../text/ascii.ts";
import { JsonError } from "./json-error.ts";
import { positionOf } from "./position.ts";

/** What a token is. `Object` and `Array` also name the opening bracket; `None` is the end of the input. */
export const Kind = {
  None: 0,
  Null: 1,
  Boolean: 2,
  Number: 3,
  String: 4,
  Array: 5,
  Object: 6,
  Key: 7,
  ArrayEnd: 8,
  ObjectEnd: 9,
} as const;

export type Kind = (typeof Kind)[keyof typeof Kind];

const NAMES = ["no value", "null", "a boolean", "a number", "a string", "an array", "an object", "a key", '"]"', '"}"'];

export function describeKind(kind: Kind): string {
  return NAMES[kind];
}

/** The kind of the token that starts with `byte`. A key looks like a string. */
export function kindOf(byte: number): Kind {
  switch (byte) {
    case QUOTE:
      return Kind.String;
    case OPEN_BRACE:
      return Kind.Object;
    case OPEN_BRACKET:
      return Kind.Array;
    case CLOSE_BRACE:
      return Kind.ObjectEnd;
    case CLOSE_BRACKET:
      return Kind.ArrayEnd;
    case LOWER_T:
    case LOWER_F:
      return Kind.Boolean;
    case LOWER_N:
      return Kind.Null;
    default:
      return byte === MINUS || (byte >= ZERO && byte <= NINE) ? Kind.Number : Kind.None;
  }
}

/** The caller asked for one kind of value, and the input has another at `at`. */
export function wrongKind(bytes: Uint8Array, at: number, wanted: string): JsonError {
  const reason = `expected ${wanted}, found ${describeKind(kindOf(bytes[at]))}`;
  return new JsonError(at < bytes.length ? "unexpected-token" : "unexpected-end", reason, positionOf(bytes, at));
}
