// Programs can catch and read jq's parse errors, so they need its wording and its position, which is where it noticed
// the fault: often the byte after a token. This runs only once the scanner has refused the input.

import { BACKSLASH, LINE_FEED, QUOTE, SPACE } from "../../text/ascii.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { MAX_DEPTH } from "../../tokenizer/layout.ts";
import { endsWord } from "../../tokenizer/words.ts";
import { parseNumber } from "../value/number.ts";

export interface JqParseError {
  /** As in `Unfinished string at EOF at line 1, column 2`. */
  readonly message: string;
  /** The offset after the byte at which jq gives up. */
  readonly end: number;
}

export interface JqParseOptions {
  /** As for `fromjson`: no value, or a second one, is a fault. */
  readonly single?: boolean;
  /** The line of `bytes[0]`, from 1, and how many bytes of that line come before it. */
  readonly line?: number;
  readonly column?: number;
}

/** What is open: a container, with `,` once it has a member, or `:` for a key that awaits its value. */
type Open = "[" | "[," | "{" | "{," | ":";

/** Each method takes a token, and gives jq's complaint about it, if any. */
class Grammar {
  readonly open: Open[] = [];
  /** The value that has been read but not yet placed. */
  held: "string" | "other" | undefined = undefined;

  value(kind: "string" | "other"): string | undefined {
    if (this.held) return "Expected separator between values";
    this.held = kind;
    return undefined;
  }

  punctuation(mark: string): string | undefined {
    const { open, held } = this;
    const top = open.at(-1);
    this.held = undefined;
    if (mark === "[" || mark === "{") {
      if (open.length >= MAX_DEPTH) return "Exceeds depth limit for parsing";
      open.push(mark);
      return held && "Expected separator between values";
    }
    if (mark === ":") {
      if (!held) return "Expected string key before ':'";
      if (top?.[0] !== "{") return "':' not as part of an object";
      open.push(mark);
      return held === "string" ? undefined : "Object keys must be strings";
    }
    if (mark === "]") {
      if (top?.[0] !== "[") return "Unmatched ']'";
      if (!held && top !== "[") return "Expected another array element";
    } else {
      if (mark === "," && !held) return "Expected value before ','";
      if (top === undefined) return mark === "," ? "',' not as part of an object or array" : "Unmatched '}'";
      if (held && top === ":") open.pop();
      else if (held && (mark === "}" || top[0] === "{")) return "Objects must consist of key:value pairs";
      else if (!held && top !== "{") return top === "{," ? "Expected another key-value pair" : "Unmatched '}'";
    }
    const container = open.pop();
    if (mark === ",") open.push(container?.[0] === "[" ? "[," : "{,");
    else this.held = "other";
    return undefined;
  }
}

function wordComplaint(word: string): string | undefined {
  if (word[0] === "'") return `Invalid string literal; expected ", but got '`;
  if (/^(t|f|nu)/.test(word)) return /^(true|false|null)$/.test(word) ? undefined : "Invalid literal";
  return parseNumber(word) === undefined ? "Invalid numeric literal" : undefined;
}

/** About the inside of a string. A lone surrogate, which jq may refuse, is no fault here. */
function stringComplaint(bytes: Uint8Array, start: number, end: number): string | undefined {
  for (let at = start; at < end; at++) {
    if (bytes[at] < SPACE) return "Invalid string: control characters from U+0000 through U+001F must be escaped";
    if (bytes[at] !== BACKSLASH) continue;
    const letter = String.fromCharCode(bytes[++at]);
    if (!'"\\/bfnrtu'.includes(letter)) return "Invalid escape";
    if (letter !== "u") continue;
    if (at + 4 >= end) return "Invalid \\uXXXX escape";
    if (!/^[\da-f]{4}$/i.test(decodeUtf8(bytes, at + 1, at + 5))) return "Invalid characters in \\uXXXX escape";
  }
  return undefined;
}

/** The first fault that jq would find in `bytes`, taken as all that is left of an input. */
export function findJqParseError(bytes: Uint8Array, options: JqParseOptions = {}): JqParseError | undefined {
  const { length } = bytes;
  const grammar = new Grammar();
  const fault = (complaint: string, end: number): JqParseError => locate(bytes, complaint, end, options);
  let values = 0;
  for (let at = 0; at < length; ) {
    const start = at;
    let complaint: string | undefined;
    // A word is judged on reading the byte after it.
    while (at < length && !endsWord(bytes[at])) at++;
    if (at > start) complaint = wordComplaint(decodeUtf8(bytes, start, at)) ?? grammar.value("other");
    if (complaint) return fault(complaint, at + 1);
    const mark = at < length ? String.fromCharCode(bytes[at]) : " ";
    // A quote that ends a word is read again, to start its string.
    if (at > start && mark === '"') at--;
    else if (mark === '"') {
      for (at++; at < length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
      if (at >= length) return fault("Unfinished string", length + 1);
      complaint = stringComplaint(bytes, start + 1, at) ?? grammar.value("string");
    } else if (mark > " ") {
      if (grammar.open.length === 0 && grammar.held) {
        grammar.held = undefined;
        values++;
      }
      complaint = grammar.punctuation(mark);
    }
    at++;
    if (complaint) return fault(complaint, at);
    if (grammar.open.length === 0 && grammar.held) {
      grammar.held = undefined;
      values++;
    }
    if (options.single && values > 1) return { message: "Unexpected extra JSON values", end: Math.min(at, length) };
  }
  if (grammar.open.length > 0) return fault("Unfinished JSON term", length + 1);
  return options.single && values === 0 ? { message: "Expected JSON value", end: length } : undefined;
}

/** An `end` past the bytes means that the input ran out. */
function locate(bytes: Uint8Array, complaint: string, end: number, options: JqParseOptions): JqParseError {
  let { line = 1, column = 0 } = options;
  const stop = Math.min(end, bytes.length);
  for (let at = 0; at < stop; at++) {
    column = bytes[at] === LINE_FEED ? 0 : column + 1;
    if (column === 0) line++;
  }
  return { message: `${complaint}${end > stop ? " at EOF" : ""} at line ${line}, column ${column}`, end: stop };
}
