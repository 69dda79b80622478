// Values whose bytes lie on a shelf. They pass through a few small buffers, and a span whose buffer has been reused
// fetches its own bytes again. Strings are decoded as they are met, so nothing pins a buffer.

import { CASE_BIT, CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET, SPACE } from "../../../text/ascii.ts";
import type { Batch } from "../../../tokenizer/buffer-scan.ts";
import { scanDocument } from "../../../tokenizer/buffer-scan.ts";
import { WINDOW_BYTES } from "../../../tokenizer/layout.ts";
import { Scanner } from "../../../tokenizer/scanner.ts";
import { END, START } from "../../../tokenizer/tape.ts";
import { childEntries } from "../../../tokenizer/tape-children.ts";
import { parseBytes } from "../bytes/byte-string.ts";
import type { Backing } from "../bytes/source.ts";
import { NO_TAPE, Source, Tape } from "../bytes/source.ts";
import { ContainerSpan, RESCAN, valueAt } from "../bytes/span.ts";
import type { Value } from "../value.ts";
import type { Shelf } from "./spool.ts";
import { StorageError } from "./spool.ts";

/** How the children in a stretch of bytes are set apart. */
export type RunForm = "elements" | "members" | "records";

/** Neighbouring children of a huge container, which are loaded together. */
export interface ChildRun {
  readonly bytes: StoredBytes;
  readonly form: RunForm;
  readonly offset: number;
  length: number;
  /** The index of its first child. */
  readonly first: number;
  count: number;
  /** Each child's start and end in the run, once one has been asked for by itself. */
  bounds?: Int32Array | undefined;
}

/** A run is longer only if it has one child. With two brackets, it fits the scanner's window. */
export const MAX_RUN_BYTES = WINDOW_BYTES / 2;
const SLOTS = 8;
const SLOT_BYTES = 4096;

/** One scanner loads every run. Its window holds the last. */
let scanner: Scanner | undefined;
let lastLoaded: Source | undefined;

interface Loaded {
  readonly source: Source;
  readonly tape: Tape;
  readonly entries: ArrayLike<number>;
}

export class StoredBytes implements Backing {
  readonly shelf: Shelf;
  readonly onInvalidUtf8: Source["onInvalidUtf8"];
  private readonly slots: { readonly bytes: Uint8Array; readonly view: DataView; source: Source | undefined }[] = [];
  private fetches = 0;

  constructor(shelf: Shelf, onInvalidUtf8: Source["onInvalidUtf8"]) {
    this.shelf = shelf;
    this.onInvalidUtf8 = onInvalidUtf8;
  }

  fetch(offset: number, length: number): Source {
    const at = this.fetches++ % SLOTS;
    if (at === this.slots.length) {
      const bytes = new Uint8Array(SLOT_BYTES);
      this.slots.push({ bytes, view: new DataView(bytes.buffer), source: undefined });
    }
    const slot = this.slots[at];
    slot.source?.leave();
    const fits = length <= SLOT_BYTES;
    const bytes = fits ? slot.bytes : new Uint8Array(length);
    this.shelf.read(bytes.subarray(0, length), offset);
    slot.source = new Source(bytes, this.onInvalidUtf8, fits ? slot.view : undefined).backedBy(this, offset);
    return slot.source;
  }

  /** All children of a run. */
  children(run: ChildRun): Value[] {
    const { source, tape, entries } = this.load(run);
    const values: Value[] = new Array(entries.length);
    for (let at = 0; at < values.length; at++) values[at] = valueAt(source, tape, entries[at]);
    return values;
  }

  /** One child of a run, by its place in that. */
  child(run: ChildRun, at: number): Value {
    const bounds = this.boundsOf(run);
    const length = bounds[2 * at + 1] - bounds[2 * at];
    const source = this.fetch(run.offset + bounds[2 * at], length);
    const [first] = source.bytes;
    if ((first | CASE_BIT) === OPEN_BRACE)
      return new ContainerSpan(source, 0, length, NO_TAPE, 0, first === OPEN_BRACE);
    const value = parseBytes({ source, start: 0, end: length });
    return value === undefined ? changed() : value;
  }

  /** Lets go of what the shared scanner holds of these bytes. */
  close(): void {
    if (lastLoaded?.backing !== this) return;
    lastLoaded.leave();
    lastLoaded = undefined;
  }

  /** Each child's start and end in the run. */
  boundsOf(run: ChildRun): Int32Array {
    if (run.bounds?.length === 2 * run.count) return run.bounds;
    const { tape, entries } = this.load(run);
    const bounds = new Int32Array(2 * run.count);
    for (let at = 0; at < run.count; at++) {
      bounds[2 * at] = tape.words[entries[at] + START] - 1;
      bounds[2 * at + 1] = tape.words[entries[at] + END] - 1;
    }
    run.bounds = bounds;
    return bounds;
  }

  /** The bytes start at offset 1, after a bracket that makes one value of them. */
  private load({ form, offset, length, count }: ChildRun): Loaded {
    scanner ??= new Scanner();
    lastLoaded?.leave();
    const end = length + 2;
    const fits = length <= MAX_RUN_BYTES;
    const isBare = form === "records" && fits;
    const bytes = fits ? scanner.window : new Uint8Array(end);
    this.shelf.read(bytes.subarray(1, end - 1), offset);
    bytes[0] = isBare ? SPACE : form === "members" ? OPEN_BRACE : OPEN_BRACKET;
    bytes[end - 1] = isBare ? SPACE : form === "members" ? CLOSE_BRACE : CLOSE_BRACKET;
    const { tape: words, roots, fault } = fits ? scanWindow(scanner, end) : scanDocument(bytes, 0, end, RESCAN);
    const entries = isBare || fault !== undefined ? roots : childEntries(words, roots[0]);
    if (fault !== undefined || entries.length !== count) changed();
    lastLoaded = new Source(bytes, this.onInvalidUtf8).backedBy(this, offset - 1);
    return {
      source: lastLoaded,
      tape: lastLoaded.adopt(new Tape(words, false, fits ? scanner.kernel : undefined)),
      entries,
    };
  }
}

function scanWindow(loader: Scanner, end: number): Pick<Batch, "tape" | "roots" | "fault"> {
  loader.reset(false);
  loader.scan(0, end);
  loader.finish(end);
  const roots: number[] = new Array(loader.rootCount);
  for (let at = 0; at < roots.length; at++) roots[at] = loader.roots[2 * at];
  return { tape: loader.tape, roots, fault: loader.fault };
}

export function changed(): never {
  throw new StorageError("the input has changed since it was first read");
}
