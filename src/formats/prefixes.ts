import { LINE_FEED, OPEN_BRACE, SPACE } from "../text/ascii.ts";
import { LineEnds } from "./line-ends.ts";

/** A line with no `{` this early has no prefix, so that memory stays flat. */
const MAX_PREFIX_BYTES = 65536;

/** Turns the text before each line's first `{` into spaces, so that places stay true. Other lines stay as they are. */
export class PrefixBlanker {
  /** Whether the next byte starts a line. */
  isAtLineStart = true;

  /**
   * Changes `bytes[from…end]` in place, and returns how far it has got. What is left is the start of a line that may yet
   * prove to be a prefix, to be given again with more; with `isAll`, nothing is left.
   */
  blank(bytes: Uint8Array, from: number, end: number, isAll: boolean): number {
    const lineEnds = new LineEnds(bytes);
    for (let at = from; at < end; ) {
      const lineStart = at;
      if (this.isAtLineStart) {
        const stop = Math.min(end, lineStart + MAX_PREFIX_BYTES);
        while (at < stop && bytes[at] !== OPEN_BRACE && bytes[at] !== LINE_FEED) at++;
        // No JSON starts with `{{`. A binary header, such as Docker's, may end with the first.
        while (at + 1 < stop && bytes[at] === OPEN_BRACE && bytes[at + 1] === OPEN_BRACE) at++;
        const isAtBrace = at < stop && bytes[at] === OPEN_BRACE;
        if (at + Number(isAtBrace) === end && !isAll) return lineStart;
        if (isAtBrace) for (let blanked = lineStart; blanked < at; blanked++) bytes[blanked] = SPACE;
      }
      at = lineEnds.next(at, end) + 1;
      this.isAtLineStart = at <= end;
    }
    return end;
  }
}
