import { CARRIAGE_RETURN, LINE_FEED } from "../../../text/ascii.ts";
import { WINDOW_BYTES } from "../../../tokenizer/layout.ts";
import type { Scanner } from "../../../tokenizer/scanner.ts";
import { END, START } from "../../../tokenizer/tape.ts";
import type { ByteString } from "./byte-string.ts";
import { ParsedLine } from "./byte-string.ts";
import type { Source } from "./source.ts";
import { NO_TAPE, Tape } from "./source.ts";

/** After a line that is no JSON, this little is scanned, and then more each time, since more such lines are likely. */
const FIRST_STRIDE = 1024;

/** Scans a window's lines as JSON ahead of `fromjson`, which is far quicker than scanning each by itself. */
export class LineParser {
  private readonly scanner: Scanner;
  private readonly scan: Scanner["scan"];
  private tape = NO_TAPE;
  private taken = 0;
  private scannedTo = 0;
  private stride = FIRST_STRIDE;

  /** The lines must lie in the scanner's window. `scan` stands in for the scanner's own. */
  constructor(scanner: Scanner, scan: Scanner["scan"]) {
    this.scan = scan;
    this.scanner = scanner;
  }

  /** The window is about to be refilled. */
  forget(): void {
    if (this.tape !== NO_TAPE) this.tape.expire();
    this.tape = NO_TAPE;
  }

  /** The line at `start`, if it is one JSON value and nothing else. Lines must be asked for in order. */
  lineAt(source: Source, start: number, filled: number): ByteString | undefined {
    const { scanner } = this;
    if (start === filled) return undefined;
    if (this.tape === NO_TAPE) {
      scanner.reset(false);
      this.tape = new Tape(scanner.tape, false, scanner.kernel);
      this.taken = 0;
      this.scannedTo = start;
    }
    while (this.taken === scanner.rootCount && scanner.fault === undefined && this.scannedTo < filled) {
      const from = this.scannedTo;
      this.scannedTo = Math.min(filled, from + this.stride);
      this.stride = Math.min(2 * this.stride, WINDOW_BYTES);
      this.scan(from, this.scannedTo);
      // Whatever goes on past its line is of no use.
      if (this.taken === scanner.rootCount && scanner.lines > this.taken) break;
    }
    const { tape, taken } = this;
    const entry = scanner.roots[2 * taken];
    const isAlone =
      taken < scanner.rootCount && scanner.roots[2 * taken + 1] === taken && tape.words[entry + START] === start;
    const end = isAlone ? this.lineEnd(source.bytes, tape.words[entry + END], filled) : -1;
    if (end >= 0) {
      this.taken++;
      return new ParsedLine(source, start, end, tape, entry);
    }
    if (this.scannedTo < filled || scanner.fault !== undefined || taken < scanner.rootCount) this.stride = FIRST_STRIDE;
    this.forget();
    return undefined;
  }

  private lineEnd(bytes: Uint8Array, valueEnd: number, filled: number): number {
    const end = bytes[valueEnd] === CARRIAGE_RETURN ? valueEnd + 1 : valueEnd;
    return end < filled && bytes[end] === LINE_FEED ? end : -1;
  }
}
