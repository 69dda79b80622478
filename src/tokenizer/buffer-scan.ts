// Scans bytes that are already in memory. One scanner serves every caller: a call runs to its end before it returns,
// and only a window of the caller's bytes is ever in the kernel's memory.
import { Fault } from "./faults.ts";
import { JsonError } from "./json-error.ts";
import { WINDOW_BYTES } from "./layout.ts";
import { positionOf } from "./position.ts";
import { Scanner } from "./scanner.ts";
import { END } from "./tape.ts";
import { copyTape, TapeBuilder, TOO_LARGE } from "./tape-builder.ts";

export interface ScanOptions {
  /** RFC 8259 only; otherwise input is read as jq reads it. */
  readonly strict?: boolean;
  /** See `Scanner.pruneBelow`. It applies only to input longer than a window. */
  readonly pruneBelow?: number;
  /** See `Scanner.trustAfter`. */
  readonly trustAfter?: number | undefined;
}

/** Whole values, in order. Offsets on the tape count from the start of the caller's bytes. */
export interface Batch {
  readonly tape: Int32Array;
  readonly roots: readonly number[];
  /** Where the next batch starts. */
  readonly next: number;
  /** What follows these values, if it is not JSON. Its `at` is an offset in the caller's bytes. */
  readonly fault: Fault | undefined;
}

let shared: Scanner | undefined;

/** The scanner for work that is done before anything else can run. Reset it first. */
export function sharedScanner(): Scanner {
  shared ??= new Scanner();
  return shared;
}

/** Lets tests and benchmarks run everything on the TypeScript twin. */
export function replaceSharedScanner(scanner: Scanner | undefined): void {
  shared = scanner;
}

/** Small tapes share a block, because allocating a typed array costs as much as scanning a record. */
const BLOCK_WORDS = 2048;
let block = new Int32Array(0);
let blockUsed = 0;

export function toJsonError({ code, reason, at }: Fault, bytes: Uint8Array): JsonError {
  return new JsonError(code, reason, positionOf(bytes, at));
}

/** Scans a window's worth of values from `start`, or more if it takes more to finish the first. */
export function scanBatch(bytes: Uint8Array, start: number, end: number, options: ScanOptions): Batch {
  const scanner = sharedScanner();
  scanner.reset(options.strict === true);
  if (options.trustAfter !== undefined) scanner.trustAfter(options.trustAfter);
  if (end - start > WINDOW_BYTES) scanner.pruneBelow(options.pruneBelow ?? 0);
  let builder: TapeBuilder | undefined;
  for (let origin = start; ; origin += WINDOW_BYTES) {
    const length = Math.min(end - origin, WINDOW_BYTES);
    const isLast = origin + length === end;
    scanner.window.set(length === bytes.length ? bytes : bytes.subarray(origin, origin + length));
    scanner.scan(0, length);
    if (isLast) scanner.finish(length);
    const { tapeWords } = scanner;
    const isDone = isLast || scanner.rootCount > 0 || scanner.fault !== undefined;
    if (isDone && builder === undefined && tapeWords <= BLOCK_WORDS) {
      if (blockUsed + tapeWords > block.length) {
        block = new Int32Array(BLOCK_WORDS);
        blockUsed = 0;
      }
      copyTape(scanner, origin, block, blockUsed);
      blockUsed += tapeWords;
      return batchOf(scanner, block, blockUsed - tapeWords, origin, isLast ? end : undefined);
    }
    builder ??= new TapeBuilder();
    if (!builder.append(scanner, origin)) {
      return { tape: builder.words, roots: [], next: end, fault: new Fault("too-large", start, () => TOO_LARGE) };
    }
    if (isDone) return batchOf(scanner, builder.words, builder.length - tapeWords, origin, isLast ? end : undefined);
    scanner.shift(length, tapeWords);
  }
}

function batchOf(scanner: Scanner, tape: Int32Array, base: number, origin: number, end: number | undefined): Batch {
  const roots: number[] = [];
  for (let root = 0; root < scanner.rootCount; root++) roots.push(base + scanner.roots[2 * root]);
  const fault = scanner.fault?.movedBy(origin);
  return { tape, roots, fault, next: end ?? (roots.length > 0 ? tape[roots[roots.length - 1] + END] : origin) };
}

/** Scans exactly one value, with white space around it. Its entry is `roots[0]`, unless there is a fault. */
export function scanDocument(bytes: Uint8Array, start: number, end: number, options: ScanOptions): Batch {
  const batch = scanBatch(bytes, start, end, options);
  if (batch.roots.length === 0) {
    const empty = new Fault("unexpected-end", end, () => "expected a JSON value, found no input");
    return { ...batch, fault: batch.fault ?? empty };
  }
  if (batch.roots.length === 1 && batch.fault === undefined && batch.next === end) return batch;
  let at = batch.tape[batch.roots[0] + END];
  while (at < end && " \t\r\n".includes(String.fromCharCode(bytes[at]))) at++;
  const trailing = new Fault("trailing-content", at, () => "more input follows the JSON value");
  return { ...batch, fault: at < end ? trailing : undefined };
}
