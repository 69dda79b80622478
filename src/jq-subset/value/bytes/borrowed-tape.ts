// A small value that is scanned again is often asked for just one member. Its tape is then read where the scanner
// wrote it, with no copy and no garbage, and lasts until the next such scan.
import { WINDOW_BYTES } from "../../../tokenizer/layout.ts";
import { Scanner } from "../../../tokenizer/scanner.ts";
import { copyTape } from "../../../tokenizer/tape-builder.ts";
import { NO_WORDS, Tape } from "./source.ts";

let scanner: Scanner | undefined;
let lent = new Tape(NO_WORDS);

/** Undefined unless the bytes, which must fit a window, are one JSON value. */
export function borrowTape(bytes: Uint8Array, start: number, end: number): { tape: Tape; root: number } | undefined {
  scanner ??= new Scanner();
  lent.expire();
  // Where they can, the bytes keep their offsets, so that the tape's need no correction.
  const origin = end <= WINDOW_BYTES ? 0 : start;
  scanner.reset(false);
  scanner.window.set(bytes.subarray(start, end), start - origin);
  scanner.scan(start - origin, end - origin);
  scanner.finish(end - origin);
  if (scanner.fault !== undefined || scanner.rootCount !== 1) return undefined;
  if (origin > 0) copyTape(scanner, origin, scanner.tape, 0);
  lent = new Tape(scanner.tape, true, origin === 0 ? scanner.kernel : undefined);
  return { tape: lent, root: scanner.roots[0] };
}
