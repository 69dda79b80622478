import type { decodeUtf8 } from "../../../text/utf8.ts";
import type { Kernel } from "../../../tokenizer/simd/kernel.ts";
import type { JqObject, LazyContainer, Value } from "../value.ts";

const LONG_STRING_BYTES = 2048;

/** Where bytes that have left memory can be had again. */
export interface Backing {
  /** A source that starts with these bytes. It stays in memory for the next few fetches. */
  fetch(offset: number, length: number): Source;
}

let tapesMade = 0;

/** In place of the bytes of a source that has left memory. */
export const AWAY = new Uint8Array(0);
export const NO_WORDS = new Int32Array(0);

/** `isEscape` is for an escape of half a surrogate pair, which is no fault of the encoding but is lost all the same. */
export type OnInvalidUtf8 = (isEscape?: boolean) => void;

/**
 * Bytes that spans point into. A reader's window is a source only until it is refilled: by then every span that is
 * still in use has been moved, or the source given a copy of the bytes (see retention.ts).
 */
export class Source {
  bytes: Uint8Array;
  /** Told when a string with invalid UTF-8 is decoded. */
  onInvalidUtf8: OnInvalidUtf8 | undefined;
  /** The last small container that had to be scanned again, so that `.a, .b` scans once. */
  lastOpened: LazyContainer | undefined = undefined;
  lastOpenedStart = -1;
  /** Set if the bytes may leave memory at any fetch. They lie there from `origin` on. */
  backing: Backing | undefined = undefined;
  origin = 0;
  /** Set while the bytes are this kernel's window. */
  kernel: Kernel | undefined;
  private tapes: Tape[] | undefined = undefined;
  private words: DataView | undefined;
  /** Long strings by where they start: null after a first use, and the text from the second on. */
  private texts: Map<number, string | null> | undefined = undefined;

  constructor(bytes: Uint8Array, onInvalidUtf8?: OnInvalidUtf8, view?: DataView, kernel?: Kernel) {
    this.kernel = kernel;
    this.bytes = bytes;
    this.onInvalidUtf8 = onInvalidUtf8;
    this.words = view;
  }

  backedBy(backing: Backing, origin: number): this {
    this.backing = backing;
    this.origin = origin;
    return this;
  }

  /** A tape of bytes that may leave memory must go with them. */
  adopt(tape: Tape): Tape {
    if (this.backing === undefined) return tape;
    if (this.tapes === undefined) this.tapes = [tape];
    else this.tapes.push(tape);
    return tape;
  }

  leave(): void {
    for (const tape of this.tapes ?? []) tape.expire();
    this.tapes = this.texts = undefined;
    this.moveTo(AWAY);
  }

  /** The same bytes, for reading several at a time. */
  get view(): DataView {
    this.words ??= new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    return this.words;
  }

  /** The string at `start…end`, by `decode`. A long one that is used again and again is decoded only twice. */
  text(start: number, end: number, decode: typeof decodeUtf8): string {
    if (end - start < LONG_STRING_BYTES) return decode(this.bytes, start, end, this.onInvalidUtf8);
    this.texts ??= new Map();
    const known = this.texts.get(start);
    const text = known ?? decode(this.bytes, start, end, this.onInvalidUtf8);
    this.texts.set(start, known === undefined ? null : text);
    return text;
  }

  /** The bytes are about to be overwritten. A span that is used all the same must fail, not read another record's. */
  expire(): void {
    // No reader allows for null, which is the point.
    this.moveTo(null as never);
  }

  moveTo(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.words = this.lastOpened = this.kernel = undefined;
  }
}

/** V8 throws compiled code away when a field first changes, so these two go through their changes before there is any. */
function emptySource(): Source {
  const source = new Source(new Uint8Array(1), () => {}, new DataView(new ArrayBuffer(1)));
  source.expire();
  source.moveTo(new Uint8Array(0));
  return source;
}

function emptyTape(): Tape {
  const tape = new Tape(new Int32Array(1));
  tape.expire();
  return tape;
}

export const NO_SOURCE = emptySource();

/** The scanner's tape for some of a source's bytes. */
export class Tape {
  /** Stands for it where a reference would keep it alive. */
  readonly id = tapesMade++;
  /** NO_WORDS once the scanner has reused them; spans then scan their bytes again when they need to. */
  words: Int32Array;
  /** How many PARTIAL containers had to be scanned again. */
  rescans = 0;
  /** For containers with many members, by entry: how often one was walked, and in the end its decoded level. */
  crowded: Map<number, number | Value[] | JqObject> | undefined = undefined;
  /** See path-memory.ts. */
  lastPath: object | undefined = undefined;
  /** See borrowed-tape.ts. Nothing but a lookup may read it, since anything longer could see it overwritten. */
  readonly isBorrowed: boolean;

  /** Set if the tape and its bytes lie in this kernel's memory. */
  kernel: Kernel | undefined;

  constructor(words: Int32Array, isBorrowed = false, kernel?: Kernel) {
    this.kernel = kernel;
    this.isBorrowed = isBorrowed;
    this.words = words;
  }

  expire(): void {
    this.words = NO_WORDS;
    this.crowded = this.lastPath = this.kernel = undefined;
  }
}

export const NO_TAPE = emptyTape();
