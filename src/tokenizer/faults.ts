// Puts a name to what stopped the scanner. A fault depends only on bytes already read, never on where a chunk ended.
import { CARRIAGE_RETURN, CASE_BIT, CLOSE_BRACE, DELETE, LINE_FEED, SPACE } from "../text/ascii.ts";
import type { JsonErrorCode } from "./json-error.ts";
import { AFTER_VALUE, AT_COLON, AT_FIRST_KEY, AT_KEY, AT_VALUE } from "./layout.ts";

export class Fault {
  readonly code: JsonErrorCode;
  /** An offset in the scanner's window; negative if the token began in an earlier one. */
  readonly at: number;
  private readonly explain: () => string;

  constructor(code: JsonErrorCode, at: number, explain: () => string) {
    this.code = code;
    this.at = at;
    this.explain = explain;
  }

  /** Worked out on demand: it costs as much as reading many records, and a skipped line needs none. */
  get reason(): string {
    return this.explain();
  }

  movedBy(distance: number): Fault {
    return new Fault(this.code, this.at + distance, this.explain);
  }
}

const SHOWN_BYTES = 32;

/** Mistakes that people make, by how they start. The text is bytes, one to a character. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^[/#]/, "JSON has no comments"],
  [/^'/, "JSON strings take double quotes, not single quotes"],
  [/^`/, "remove the Markdown fence"],
  [/^\xe2\x80[\x98-\x9e]/, "JSON strings take straight double quotes, not curly quotes"],
  [/^\xef\xbb\xbf/, "a byte-order mark belongs only at the start of a file"],
  [/^\xc2\xa0/, "a no-break space is not JSON white space"],
  [/^(True|False|None|TRUE|FALSE|NULL)$/, "JSON spells these true, false and null"],
];

function found(text: string): string {
  const bytes = Uint8Array.from(text.slice(0, SHOWN_BYTES), (character) => character.charCodeAt(0));
  const decoded = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  const isLoneByte = bytes.length === 1 && bytes[0] >= DELETE;
  const shown = isLoneByte ? `the byte 0x${bytes[0].toString(16)}` : JSON.stringify(decoded);
  const mistake = MISTAKES.find(([pattern]) => pattern.test(text));
  return `found ${shown}${text.length > SHOWN_BYTES ? "..." : ""}${mistake ? `: ${mistake[1]}` : ""}`;
}

export function badWord(word: string, at: number): Fault {
  return /^[-+.]?\d[-+.\deE]*$|^[-+.]$/.test(word)
    ? new Fault("bad-number", at, () => `malformed number, ${found(word)}`)
    : new Fault("unexpected-token", at, () => `expected a JSON value, ${found(word)}`);
}

export function unexpectedByte(
  byte: number,
  at: number,
  state: number,
  container: "object" | "array" | undefined,
): Fault {
  const seen = (): string => found(String.fromCharCode(byte));
  const closer = container === "object" ? "}" : "]";
  const isCloser = (byte | CASE_BIT) === CLOSE_BRACE;
  if (isCloser && (state === AT_KEY || (state === AT_VALUE && container === "array"))) {
    return new Fault("bad-separator", at, () => `trailing comma before "${String.fromCharCode(byte)}"`);
  }
  if (isCloser && container === undefined) {
    return new Fault("mismatched-bracket", at, () => `no bracket is open, ${seen()}`);
  }
  if (isCloser && state !== AT_VALUE && state !== AT_COLON) {
    return new Fault("mismatched-bracket", at, () => `expected "${closer}" to close the ${container}, ${seen()}`);
  }
  if (state === AFTER_VALUE) return new Fault("bad-separator", at, () => `expected "," or "${closer}", ${seen()}`);
  if (state === AT_COLON) return new Fault("bad-separator", at, () => `expected ":" after the key, ${seen()}`);
  const wanted = state === AT_KEY || state === AT_FIRST_KEY ? "a key in double quotes" : "a JSON value";
  return new Fault("unexpected-token", at, () => `expected ${wanted}, ${seen()}`);
}

export function controlCharacter(byte: number, at: number): Fault {
  const reason = (): string =>
    byte === LINE_FEED || byte === CARRIAGE_RETURN
      ? "the line ends inside a string: the record is cut, or a line break is not escaped"
      : `a control character in a string must be escaped, ${found(String.fromCharCode(byte))}`;
  return new Fault("control-character", at, reason);
}

export function badEscape(byte: number, at: number, inHex: boolean): Fault {
  if (byte < SPACE) return controlCharacter(byte, at);
  const seen = (): string => found(String.fromCharCode(byte)).replace(/: .*/, "");
  const reason = inHex ? "\\u takes four hex digits" : "invalid escape: a backslash in a string is written \\\\";
  // In Shift JIS and its like, the second byte of a character can be a backslash.
  const hint = byte > DELETE ? "; is the input in another encoding than UTF-8?" : "";
  return new Fault("bad-escape", at, () => `${reason}, ${seen()}${hint}`);
}

export function earlyEnd(inside: string, at: number): Fault {
  return new Fault("unexpected-end", at, () => `the input ends inside ${inside}: the record is cut`);
}
