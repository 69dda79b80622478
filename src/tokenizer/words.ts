// Words are the tokens without quotes: numbers, `true`, `false` and `null`.
import { RESPELL } from "./tape.ts";

/** More than a window, so that the kernel never meets a longer word whole. */
export const MAX_WORD_BYTES = 1 << 20;

const LONGEST_NAME = 40;
const STRICT_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
const JQ_NUMBER = /^[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|s?nan0*|inf|infinity)$/i;
const RESPELLED_NUMBER = /[eE]|^-?0\.000000/;

const WORD_ENDS = new Uint8Array(256);
for (const character of ' \t\r\n"[]{}:,') WORD_ENDS[character.charCodeAt(0)] = 1;

export function endsWord(byte: number): boolean {
  return WORD_ENDS[byte] === 1;
}

/** Whether to stop reading a word: only a number may be long, and none past the limit. */
export function isHopeless(word: string): boolean {
  return word.length === LONGEST_NAME ? /[^-+.\deE]/.test(word) : word.length > MAX_WORD_BYTES;
}

/** The word's tape flags, or undefined if it is no value. */
export function wordFlags(word: string, strict: boolean): number | undefined {
  if (word === "true" || word === "false" || word === "null") return 0;
  if (STRICT_NUMBER.test(word)) return RESPELLED_NUMBER.test(word) ? RESPELL : 0;
  return !strict && JQ_NUMBER.test(word) ? RESPELL : undefined;
}
