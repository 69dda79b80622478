// After a record of many lines fails, reading resumes on its second line. Scanning on from each line that opens a
// bracket would take quadratic time, so one pass over the part that was valid finds those that are sure to fail.

import { BACKSLASH, CASE_BIT, CLOSE_BRACE, COMMA, LINE_FEED, OPEN_BRACE, QUOTE, SPACE } from "../../text/ascii.ts";
import { unexpectedByte } from "../../tokenizer/faults.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { AT_VALUE, MAX_DEPTH } from "../../tokenizer/layout.ts";
import type { Damage } from "./window.ts";

/** A container that is shorter is cheaper to scan again than to remember; so is any but the largest of very many. */
const REMEMBERED_BYTES = 256;
const MAX_REMEMBERED = 10_000;

interface Opener {
  readonly line: number;
  readonly offset: number;
}

export class DoomedLines {
  /** By line number, why a record that starts on that line and goes past its end will fail. */
  private readonly doomed = new Map<number, Damage>();
  private lastLine = 0;
  private readonly commasAreJunk: boolean;

  /** `commasAreJunk` is false where a comma may follow a record. */
  constructor(commasAreJunk: boolean) {
    this.commasAreJunk = commasAreJunk;
  }

  /** Whether this line, or a later one, may be doomed. */
  reach(line: number): boolean {
    if (line > this.lastLine && this.doomed.size > 0) this.doomed.clear();
    return this.doomed.size > 0;
  }

  get(line: number): Damage | undefined {
    return this.doomed.get(line);
  }

  /** The pieces are a record from `start`, its first line, up to `damage`. They were valid so far. */
  find(pieces: Iterable<Uint8Array>, start: Position, damage: Damage): void {
    const least = Math.max(REMEMBERED_BYTES, (damage.position.offset - start.offset) / MAX_REMEMBERED);
    const open: Opener[] = [];
    let { line, offset } = start;
    let lineStart = offset;
    let state: "first-line" | "outside" | "string" | "escape" = "first-line";
    /** A container that has just closed, if what follows it on its line decides its fate. */
    let closed: Opener | undefined;
    for (const bytes of pieces) {
      for (let at = 0; at < bytes.length; at++, offset++) {
        const byte = bytes[at];
        if (closed !== undefined && (byte > SPACE || byte === LINE_FEED)) {
          if ((byte === COMMA && this.commasAreJunk) || (byte | CASE_BIT) === CLOSE_BRACE) {
            const position = { offset, line, column: offset - lineStart + 1 };
            this.doomed.set(closed.line, { fault: unexpectedByte(byte, 0, AT_VALUE, undefined), position });
          }
          closed = undefined;
        }
        if (byte === LINE_FEED) {
          line++;
          lineStart = offset + 1;
          state = "outside";
        } else if (state === "escape") state = "string";
        else if (state === "string") state = byte === QUOTE ? "outside" : byte === BACKSLASH ? "escape" : state;
        else if (state === "first-line") continue;
        else if (byte === QUOTE) state = "string";
        else if ((byte | CASE_BIT) === OPEN_BRACE) open.push({ line, offset });
        else if ((byte | CASE_BIT) === CLOSE_BRACE) {
          const opener = open.pop();
          const startsLine = opener !== undefined && opener.line !== line && opener.line !== open.at(-1)?.line;
          if (startsLine && offset - opener.offset >= least) closed = opener;
        }
      }
    }
    // Read from its own line, an inner container is not as deep.
    if (damage.fault.code === "too-deep") open.length = Math.min(open.length, MAX_DEPTH / 2);
    for (const opener of open) if (opener.line < line) this.doomed.set(opener.line, damage);
    this.lastLine = Math.max(this.lastLine, line);
  }
}
