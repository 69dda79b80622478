import { BACKSLASH, COLON, QUOTE } from "../tokenizer/ascii.ts";
import { INFO, KEY, ODD_KEY, START } from "../tokenizer/tape.ts";
import { unescapeText } from "./unescape.ts";
import { encodeUtf8Into } from "./utf8.ts";

/** The offset of the closing quote of the key of the member at `entry`. */
export function keyEnd(bytes: Uint8Array, tape: Int32Array, entry: number): number {
  let at = tape[entry + START] - 1;
  while (bytes[at] !== COLON) at--;
  while (bytes[at] !== QUOTE) at--;
  return at;
}

/** A key, encoded once so that it can be compared with the keys on a tape without decoding them. */
export class Needle {
  text = "";
  /** The key and a closing quote. */
  private bytes = new Uint8Array(0);
  private length = 0;
  /** -1 if the key can only be written with an escape. */
  private first = 0;

  constructor(text: string) {
    this.set(text);
  }

  /** Reuses the needle for another key. */
  set(text: string): this {
    if (this.bytes.length <= text.length * 3) this.bytes = new Uint8Array(text.length * 3 + 1);
    const { bytes } = this;
    const end = encodeUtf8Into(text, bytes, 0);
    bytes[end] = QUOTE;
    this.text = text;
    this.length = end + 1;
    this.first = bytes[0];
    for (let at = 0; at < end; at++) if (bytes[at] === QUOTE || bytes[at] === BACKSLASH) this.first = -1;
    return this;
  }

  /** Whether the member at `entry` has this key. */
  matches(bytes: Uint8Array, tape: Int32Array, entry: number): boolean {
    const start = tape[entry + KEY];
    if (tape[entry + INFO] & ODD_KEY) return unescapeText(bytes, start, keyEnd(bytes, tape, entry)) === this.text;
    if (bytes[start] !== this.first) return false;
    for (let at = 1; at < this.length; at++) if (bytes[start + at] !== this.bytes[at]) return false;
    return true;
  }
}
