// Guesses where a record starts. A wrong guess costs only time: the part before it is found not to end at a boundary.
import { CLOSE_BRACE, CLOSE_BRACKET, LINE_FEED, OPEN_BRACE, QUOTE, SPACE, TAB } from "../../text/ascii.ts";

/** The offset of a likely boundary in `bytes`, at or after `from`; or -1. A last resort takes a less likely one too. */
export type Cutter = (bytes: Uint8Array, from: number, isLastResort: boolean) => number;

/** A kind of place, as plain data: the start of any line, that of a record, or just after the first of these bytes. */
export type Cut = "line" | "record" | Uint8Array;

export function cutterFor(cut: Cut): Cutter {
  return cut === "line" ? afterLine : cut === "record" ? betweenRecords : afterFirstOf(cut);
}

const afterLine = (bytes: Uint8Array, from: number): number => bytes.indexOf(LINE_FEED, from) + 1 || -1;

const INSIDE_PRETTY = [SPACE, TAB, CLOSE_BRACE, CLOSE_BRACKET];
/** With the quote, it is not in a string, as it is in the URL template `{/owner}{/repo}`. */
const afterObject = afterFirstOf(Uint8Array.of(CLOSE_BRACE, OPEN_BRACE, QUOTE));

/** At the start of a line that is not indented. As a last resort, between two objects or at the start of any line. */
const betweenRecords: Cutter = (bytes, from, isLastResort) => {
  const first = afterLine(bytes, from);
  for (let at = first; at >= 0 && at < bytes.length; at = afterLine(bytes, at)) {
    if (!INSIDE_PRETTY.includes(bytes[at])) return at;
  }
  if (!isLastResort) return -1;
  return first >= 0 ? first : afterObject(bytes, from, true);
};

/** After the first byte of the next place that has all of these. */
function afterFirstOf(lead: Uint8Array): Cutter {
  return (bytes, from) => {
    for (let at = bytes.indexOf(lead[0], from); at >= 0; at = bytes.indexOf(lead[0], at + 1)) {
      let length = 1;
      while (length < lead.length && bytes[at + length] === lead[length]) length++;
      if (length === lead.length) return at + 1;
    }
    return -1;
  };
}
