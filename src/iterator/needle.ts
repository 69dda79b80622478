import { BACKSLASH, COLON, QUOTE } from "../text/ascii.ts";
import { unescapeText } from "../text/unescape.ts";
import { encodeUtf8Into } from "../text/utf8.ts";
import { INFO, KEY, ODD_KEY, START } from "../tokenizer/tape.ts";

/** The offset of the closing quote of the key of the member at `entry`. */
export function keyEnd(bytes: Uint8Array, tape: Int32Array, entry: number): number {
  let at = tape[entry + START] - 1;
  while (bytes[at] !== COLON) at--;
  while (bytes[at] !== QUOTE) at--;
  return at;
}

/** A key, encoded once so that it can be compared with the keys on a tape without decoding them. */
export class Needle {
  readonly text: string;
  /** The key and a closing quote. */
  protected readonly bytes: Uint8Array;
  protected readonly length: number;
  /** -1 if the key can only be written with an escape. */
  protected readonly first: number;

  constructor(text: string) {
    const bytes = new Uint8Array(text.length * 3 + 1);
    const end = encodeUtf8Into(text, bytes, 0);
    bytes[end] = QUOTE;
    this.text = text;
    this.bytes = bytes;
    this.length = end + 1;
    this.first = bytes.indexOf(QUOTE) < end || bytes.includes(BACKSLASH) ? -1 : bytes[0];
  }

  /** Whether the member at `entry` has this key. */
  matches(bytes: Uint8Array, tape: Int32Array, entry: number): boolean {
    const start = tape[entry + KEY];
    if (tape[entry + INFO] & ODD_KEY) return unescapeText(bytes, start, keyEnd(bytes, tape, entry)) === this.text;
    if (bytes[start] !== this.first) return false;
    const { bytes: wanted, length } = this;
    for (let at = 1; at < length; at++) if (bytes[start + at] !== wanted[at]) return false;
    return true;
  }
}
