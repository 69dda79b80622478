// Cuts the rest of an open file into parts, ahead of the place where it is being evaluated.

import type { ByteSource } from "../../formats/byte-source.ts";
import { SHRUNK } from "../../formats/byte-source.ts";
import { Unreadable } from "../failure.ts";
import type { InputHooks } from "../input/input-file.ts";
import type { Feeding } from "../input/intake.ts";
import type { OpenFile } from "../input/pouring.ts";
import type { Tuning } from "../settings.ts";
import type { Crew } from "./crew.ts";
import type { Cutter } from "./cuts.ts";
import type { Pace } from "./pace.ts";

/** How much is read at a time in the search for a cut. */
const PROBE_BYTES = 1 << 16;
const FIRST_PROBE_BYTES = 1 << 12;
/** A part is no more than one in so many of what is left of its file, so that the threads end together. */
const LAST_PARTS = 12;
/** A pipe that has been silent for this long is not waited for while there are results to deliver. */
const STALL_MS = 5;

export interface Part {
  readonly from: number;
  readonly to: number;
  /** Whether both of its ends are likely boundaries. */
  readonly isWhole: boolean;
  /** Unless they can be read from the file. */
  readonly bytes: Uint8Array | undefined;
}

export interface Parts {
  /** Undefined if there is none to be had just now. */
  next(most: number, cutter: Cutter): Feeding<Part | undefined>;
  /** Copies the part's bytes from `offset` on, and gives the count. */
  read(part: Part, offset: number, into: Uint8Array): number;
  /** The part has been dealt with. What another thread may still make of it does not count. */
  release(part: Part): void;
  /** All parts have been dealt with. Gives what else has been read, or is being. */
  rest(): Feeding<Uint8Array | "ended" | undefined>;
}

/** Of a file that can seek. Each thread reads its own part. */
export class FileParts implements Parts {
  private readonly source: ByteSource;
  private readonly onRead: InputHooks["onRead"];
  private readonly probe = new Uint8Array(PROBE_BYTES);
  private offset: number;
  private isAtCut = false;
  /** Unset while the last search has found no likely cut, so that such a file is not read twice. */
  private looksFar = true;

  constructor({ source, offset }: OpenFile, onRead: InputHooks["onRead"]) {
    this.source = source;
    this.offset = offset;
    this.onRead = onRead;
  }

  // biome-ignore lint/correctness/useYield: a file never has to be waited for
  *next(most: number, cutter: Cutter): Feeding<Part | undefined> {
    const from = this.offset;
    const { size = 0 } = this.source;
    const length = Math.ceil(Math.min(most, Math.max(size - from, most) / LAST_PARTS));
    const near = from + (this.isAtCut ? length : 0);
    if (near + 1 >= size) return undefined;
    const cut = this.cutNear(near, most, cutter);
    const isWhole = this.isAtCut && cut >= 0;
    this.offset = cut >= 0 ? cut : near + most < size ? from + length : size;
    this.isAtCut = cut >= 0;
    return { from, to: this.offset, isWhole, bytes: undefined };
  }

  /** A likely cut within reach, or else any cut nearby; -1 if there is none, and where the file ends first. */
  private cutNear(near: number, reach: number, cutter: Cutter): number {
    const { probe, source } = this;
    const look = (at: number, size: number, isLastResort: boolean): number => {
      const cut = cutter(probe.subarray(0, source.readAt?.(probe.subarray(0, size), at)), 0, isLastResort);
      return cut < 0 ? cut : at + cut;
    };
    let cut = look(near, FIRST_PROBE_BYTES, false);
    const end = Math.min(near + reach, source.size ?? 0);
    for (let at = near; cut < 0 && this.looksFar && at < end; at += PROBE_BYTES) cut = look(at, PROBE_BYTES, false);
    if (this.looksFar && end === source.size) return cut;
    this.looksFar = cut >= 0;
    return cut < 0 ? look(near, PROBE_BYTES, true) : cut;
  }

  read({ to }: Part, offset: number, into: Uint8Array): number {
    return this.source.readAt?.(into.subarray(0, to - offset), offset) || shrunk();
  }

  release({ from, to }: Part): void {
    this.onRead?.(to - from);
  }

  // biome-ignore lint/correctness/useYield: as above
  *rest(): Feeding<undefined> {
    this.source.seek?.(this.offset);
  }
}

function shrunk(): never {
  throw new Unreadable(new Error(SHRUNK));
}

/** They outlast one spell of dividing. */
export interface StreamBuffers {
  /** What has been read, and is in no part yet. It is not shared, as a decoder is slow to write to that. */
  readonly ahead: Uint8Array;
  /** Shared ones, of the same size. */
  readonly spare: Uint8Array[];
}

export function streamBuffers({ partBytes }: Tuning): StreamBuffers {
  return { ahead: new Uint8Array(partBytes[1] + PROBE_BYTES), spare: [] };
}

/** Of a pipe, or of compressed data. This thread reads them into shared memory. */
export class StreamParts implements Parts {
  private readonly file: OpenFile;
  private readonly crew: Crew;
  private readonly pace: Pace;
  private readonly spare: Uint8Array[];
  private readonly ahead: Uint8Array;
  private filled = 0;
  /** How much of that has been given by `rest`. */
  private given = 0;
  private offset: number;
  private isAtCut = false;
  /** A read that is under way. It never rejects. */
  private reading: Promise<unknown> | undefined;
  /** How the source has ended. */
  private end: { readonly error?: unknown } | undefined;

  constructor(file: OpenFile, crew: Crew, pace: Pace, { ahead, spare }: StreamBuffers) {
    this.file = file;
    this.crew = crew;
    this.pace = pace;
    this.offset = file.offset;
    this.ahead = ahead;
    this.spare = spare;
  }

  *next(most: number, cutter: Cutter): Feeding<Part | undefined> {
    const near = this.isAtCut ? Math.min(most, this.ahead.length - PROBE_BYTES) : 0;
    let cut = -1;
    for (;;) {
      const bytes = this.ahead.subarray(0, this.filled);
      const isFull = this.filled === this.ahead.length;
      if (this.filled > near) cut = cutter(bytes, near, false);
      if (cut < 0 && isFull) cut = cutter(bytes, near >> 1, true);
      if (cut >= 0 || isFull) break;
      if (!(yield* this.readMore(Math.max(near + FIRST_PROBE_BYTES, this.filled + PROBE_BYTES)))) return undefined;
    }
    const { ahead, offset: from } = this;
    const count = cut < 0 ? this.filled : cut;
    const bytes = (this.spare.pop() ?? this.crew.allocate(this.ahead.length)).subarray(0, count);
    this.crew.copy(ahead.subarray(0, count), bytes);
    ahead.copyWithin(0, count, this.filled);
    this.filled -= count;
    this.offset += count;
    const isWhole = this.isAtCut && cut >= 0;
    this.isAtCut = cut >= 0;
    return { from, to: this.offset, isWhole, bytes };
  }

  /** False at the end, and if the source is silent. */
  private *readMore(upTo: number): Feeding<boolean> {
    if (this.end !== undefined || this.reading !== undefined) return false;
    const note = (count: number): void => {
      this.reading = undefined;
      this.filled += count;
      if (count === 0) this.end = {};
    };
    const fail = (error: unknown): void => {
      this.reading = undefined;
      this.end = { error };
    };
    try {
      const count = this.file.source.read(this.ahead.subarray(this.filled, upTo));
      if (typeof count === "number") note(count);
      else this.reading = count.then(note, fail);
    } catch (error) {
      fail(error);
    }
    if (this.reading !== undefined) {
      const started = performance.now();
      yield this.file.raw.size === undefined ? withDeadline(this.reading, STALL_MS) : this.reading;
      this.pace.noteWait(performance.now() - started);
    }
    return this.end === undefined && this.reading === undefined;
  }

  read({ from, bytes = NO_BYTES }: Part, offset: number, into: Uint8Array): number {
    const rest = bytes.subarray(offset - from, offset - from + into.length);
    this.crew.copy(rest, into);
    return rest.length;
  }

  release({ bytes }: Part): void {
    if (bytes !== undefined) this.spare.push(new Uint8Array(bytes.buffer));
  }

  *rest(): Feeding<Uint8Array | "ended" | undefined> {
    if (this.filled === this.given && this.reading !== undefined) {
      yield "idle";
      yield this.reading;
    }
    const bytes = this.ahead.subarray(this.given, this.filled);
    this.given = this.filled;
    if (bytes.length > 0) return bytes;
    if (this.end !== undefined && "error" in this.end) throw this.end.error;
    return this.end && "ended";
  }
}

const NO_BYTES = new Uint8Array(0);

function withDeadline(promise: Promise<unknown>, ms: number): Promise<unknown> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    promise.then(() => resolve(clearTimeout(timer)));
  });
}
