// Guesses where a record starts. A wrong guess costs only time: the part before it is found not to end at a boundary.
import { CLOSE_BRACE, CLOSE_BRACKET, LINE_FEED, OPEN_BRACE, SPACE, TAB } from "../../text/ascii.ts";

/** The offset of a likely boundary in `bytes`, at or after `from`; or -1. */
export type Cutter = (bytes: Uint8Array, from: number) => number;

export const afterLine: Cutter = (bytes, from) => bytes.indexOf(LINE_FEED, from) + 1 || -1;

const INSIDE_PRETTY = [SPACE, TAB, CLOSE_BRACE, CLOSE_BRACKET];
const BACK_TO_BACK = Uint8Array.of(CLOSE_BRACE, OPEN_BRACE);

/** At the start of a line that is not indented, or else of any line, or else between two objects. */
export const betweenRecords: Cutter = (bytes, from) => {
  const first = afterLine(bytes, from);
  for (let at = first; at >= 0 && at < bytes.length; at = afterLine(bytes, at)) {
    if (!INSIDE_PRETTY.includes(bytes[at])) return at;
  }
  return first >= 0 ? first : afterFirstOf(BACK_TO_BACK)(bytes, from);
};

/** After the first byte of the next place that has all of these. */
export function afterFirstOf(lead: Uint8Array): Cutter {
  return (bytes, from) => {
    for (let at = bytes.indexOf(lead[0], from); at >= 0; at = bytes.indexOf(lead[0], at + 1)) {
      let length = 1;
      while (length < lead.length && bytes[at + length] === lead[length]) length++;
      if (length === lead.length) return at + 1;
    }
    return -1;
  };
}
