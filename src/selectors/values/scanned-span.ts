import { placeKey, startKeys } from "../../iterator/key-table.ts";
import { keyEnd, type Needle } from "../../iterator/needle.ts";
import { type ScanOptions, scanDocument, toJsonError } from "../../tokenizer/buffer-scan.ts";
import { Kind, kindOf } from "../../tokenizer/kind.ts";
import { END, INFO, KEY, PARTIAL, START } from "../../tokenizer/tape.ts";
import { childEntries, findElement } from "../../tokenizer/tape-children.ts";
import { before, lastChild } from "../../tokenizer/tape-walk.ts";
import { Span } from "./match.ts";

/** A long input keeps tape only for its long containers. A short one is scanned again if a step looks inside it. */
const OPTIONS: ScanOptions = { strict: true, pruneBelow: 0x10000 };

/** The entry of the last member with this key, or -1. */
export function findMember(bytes: Uint8Array, tape: Int32Array, entry: number, key: Needle): number {
  for (let child = lastChild(entry), stop = before(tape, entry); child > stop; child = before(tape, child)) {
    if (key.matches(bytes, tape, child)) return child;
  }
  return -1;
}

/** A validated value, whose children are found on a tape. */
export class ScannedSpan extends Span {
  readonly kind: Kind;
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
  /** For decoded text, the offset of the string that held it. */
  private readonly holder: number | undefined;
  private tape: Int32Array | undefined;
  private entry = 0;
  private entries: number[] | undefined;

  /** The range must be exactly a valid value. */
  constructor(bytes: Uint8Array, start: number, end: number, holder?: number) {
    super();
    this.kind = kindOf(bytes[start]);
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.holder = holder;
    this.tape = this.entries = undefined;
  }

  /** Validates one JSON text. */
  static of(bytes: Uint8Array, holder?: number): ScannedSpan {
    const { tape, roots, fault } = scanDocument(bytes, 0, bytes.length, OPTIONS);
    if (fault !== undefined) throw toJsonError(fault, bytes);
    return ScannedSpan.onTape(bytes, tape, roots[0], holder);
  }

  private static onTape(bytes: Uint8Array, tape: Int32Array, entry: number, holder: number | undefined): ScannedSpan {
    const span = new ScannedSpan(bytes, tape[entry + START], tape[entry + END], holder);
    if ((tape[entry + INFO] & PARTIAL) === 0) span.tape = tape;
    span.entry = entry;
    return span;
  }

  get offset(): number {
    return this.holder ?? this.start;
  }

  count(): number {
    return this.children().length;
  }

  child(index: number): Span | undefined {
    return this.spanAt(this.children()[index] ?? -1);
  }

  override element(index: number): Span | undefined {
    if (this.entries !== undefined) return super.element(index);
    return this.spanAt(findElement(this.loadTape(), this.entry, index));
  }

  member(key: Needle): Span | undefined {
    return this.spanAt(findMember(this.bytes, this.loadTape(), this.entry, key));
  }

  keyStart(index: number): number {
    return this.loadTape()[this.children()[index] + KEY] - 1;
  }

  private spanAt(entry: number): Span | undefined {
    return entry < 0 ? undefined : ScannedSpan.onTape(this.bytes, this.loadTape(), entry, this.holder);
  }

  private loadTape(): Int32Array {
    if (this.tape === undefined) {
      const { tape, roots, fault } = scanDocument(this.bytes, this.start, this.end, OPTIONS);
      // Only if the caller has changed the bytes since they were validated.
      if (fault !== undefined) throw toJsonError(fault, this.bytes);
      this.tape = tape;
      this.entry = roots[0];
    }
    return this.tape;
  }

  /** As in jq and JSON.parse, a repeated key keeps its first place and takes its last value. */
  private children(): number[] {
    if (this.entries !== undefined) return this.entries;
    const { bytes } = this;
    const tape = this.loadTape();
    const entries = childEntries(tape, this.entry);
    if (this.kind === Kind.Object && entries.length > 1) {
      let distinct = 0;
      startKeys(entries.length);
      for (const entry of entries) {
        const place = placeKey(bytes, tape[entry + KEY], keyEnd(bytes, tape, entry));
        entries[place] = entry;
        if (place === distinct) distinct++;
      }
      if (distinct < entries.length) entries.length = distinct;
    }
    this.entries = entries;
    return entries;
  }
}
