import { SPACE } from "../text/ascii.ts";
import { sharedScanner, toJsonError } from "./buffer-scan.ts";
import { Fault } from "./faults.ts";
import { WINDOW_BYTES } from "./layout.ts";
import type { Scanner } from "./scanner.ts";
import { END } from "./tape.ts";
import { skipSpaces } from "./token-ends.ts";

/** A block copy moves about this many bytes in the time that a loop moves one. */
const BLOCK_COPY_GAIN = 16;
/** Shorter parts of a large buffer are copied by a loop, because a block copy needs a view, which is an allocation. */
const VIEW_WORTHY_BYTES = 0x10000;

export function requireBytes(bytes: Uint8Array): void {
  // The tag is for arrays from another realm, such as a test sandbox.
  if (bytes instanceof Uint8Array || Object.prototype.toString.call(bytes) === "[object Uint8Array]") return;
  throw new TypeError("expected JSON as a Uint8Array; TextEncoder makes one from a string");
}

function copyIn(window: Uint8Array, bytes: Uint8Array, start: number, end: number): void {
  const length = end - start;
  if (bytes.length <= WINDOW_BYTES && bytes.length <= length * BLOCK_COPY_GAIN) {
    window.set(bytes);
    if (start > 0) window.copyWithin(0, start, end);
  } else if (length >= VIEW_WORTHY_BYTES) window.set(bytes.subarray(start, end));
  else for (let at = 0; at < length; at++) window[at] = bytes[start + at];
}

/**
 * Scans a range that is shorter than a window. If it is one strict value, the result is the shared scanner, whose
 * tape ends with that value, counts from `start`, and holds until anything else scans.
 */
export function scanInPlace(bytes: Uint8Array, start: number, end: number): Scanner | undefined {
  const length = end - start;
  if (length >= WINDOW_BYTES) return undefined;
  const scanner = sharedScanner();
  scanner.reset(true);
  copyIn(scanner.window, bytes, start, end);
  // The space ends a bare number, which the kernel would otherwise leave to the twin.
  scanner.window[length] = SPACE;
  scanner.scan(0, length + 1);
  return scanner.rootCount === 1 && scanner.isIdle && scanner.fault === undefined ? scanner : undefined;
}

/** Reads a window at a time and keeps no tape, so any length takes the same memory. */
function findFault(bytes: Uint8Array, start: number, end: number): Fault | undefined {
  const scanner = sharedScanner();
  scanner.reset(true);
  for (let origin = start; origin < end; origin += WINDOW_BYTES) {
    const length = Math.min(end - origin, WINDOW_BYTES);
    copyIn(scanner.window, bytes, origin, origin + length);
    scanner.scan(0, length);
    if (origin + length === end) scanner.finish(length);
    if (scanner.rootCount > 0) {
      const at = skipSpaces(bytes, origin + scanner.tape[scanner.roots[0] + END]);
      return at < end ? new Fault("trailing-content", at, () => "more input follows the JSON value") : undefined;
    }
    if (scanner.fault !== undefined) return scanner.fault.movedBy(origin);
    scanner.shift(length, scanner.tapeWords);
  }
  return new Fault("unexpected-end", end, () => "expected a JSON value, found no input");
}

/** Throws a JsonError unless the range is one strict value, with or without white space around it. */
export function validateRange(bytes: Uint8Array, start: number, end: number): void {
  const fault = scanInPlace(bytes, start, end) === undefined ? findFault(bytes, start, end) : undefined;
  if (fault !== undefined) throw toJsonError(fault, bytes);
}

/** Throws a JsonError unless the bytes are one JSON text by RFC 8259, in valid UTF-8. */
export function validate(bytes: Uint8Array): void {
  requireBytes(bytes);
  validateRange(bytes, 0, bytes.length);
}
