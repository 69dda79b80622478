// Visits every value inside a value, in order. What is still bytes is read from its tape, and not decoded.

import { CASE_BIT, OPEN_BRACE, QUOTE } from "../../../text/ascii.ts";
import { unescapeInto } from "../../../text/unescape.ts";
import { encodeUtf8Into } from "../../../text/utf8.ts";
import { END, ESCAPED, INFO, NON_ASCII, PARTIAL, RESPELL, START } from "../../../tokenizer/tape.ts";
import { before, lastChild } from "../../../tokenizer/tape-walk.ts";
import { Large } from "../large.ts";
import type { NumberLiteral } from "../number.ts";
import type { Shape } from "../shape.ts";
import { force, JqObject, type Value } from "../value.ts";
import { layoutAt } from "./keys/layouts.ts";
import { Source, type Tape } from "./source.ts";
import { ContainerSpan, StringSpan, valueAt } from "./span.ts";

/** Where values are reported. A survey recurses, so a site must bound the depth. */
export interface Site {
  scalar(value: null | boolean | number | NumberLiteral): void;
  /** Valid UTF-8, for use at once. */
  string(source: Source, start: number, end: number): void;
  /** Whether its children are wanted. */
  container(isObject: boolean): boolean;
  elements(): Site;
  member(key: string): Site;
  /** As `member`, for each key of a shape that is likely to come again. */
  members(shape: Shape): readonly Site[];
}

const SCRATCH_BYTES = 1 << 16;
const MAYBE_INVALID = RESPELL | NON_ASCII;

export class Survey {
  private readonly scratch = new Source(new Uint8Array(SCRATCH_BYTES));
  /** The children still to visit, innermost container last: a tape gives them from last to first. */
  private entries = new Int32Array(1024);
  private used = 0;

  visit(value: Value, site: Site): void {
    this.used = 0;
    this.value(value, site);
  }

  private value(value: Value, site: Site): void {
    if (value instanceof ContainerSpan) {
      const { source, tape, entry, isObject } = value.open();
      this.container(source, tape, entry, isObject, site);
    } else if (value instanceof StringSpan && (value.flags & MAYBE_INVALID) !== MAYBE_INVALID) {
      this.string(value.source, value.start + 1, value.end - 1, value.flags, site);
    } else if (value instanceof Large) this.large(value, site);
    else this.solid(value, site);
  }

  private solid(value: Value, site: Site): void {
    const solid = force(value);
    if (typeof solid === "string") {
      const room = this.roomFor(solid.length * 3);
      site.string(room, 0, encodeUtf8Into(solid, room.bytes, 0));
    } else if (Array.isArray(solid)) {
      if (site.container(false)) for (const element of solid) this.value(element, site.elements());
    } else if (solid instanceof JqObject) {
      const { keys, values } = solid;
      if (!site.container(true)) return;
      for (let slot = 0; slot < keys.length; slot++) this.value(values[slot], site.member(keys[slot]));
    } else site.scalar(solid);
  }

  private large(value: Large, site: Site): void {
    if (!site.container(value.kind === "object")) return;
    const cursor = value.cursor();
    for (let child = cursor.next(); child !== undefined; child = cursor.next()) {
      this.value(child, typeof cursor.key === "string" ? site.member(cursor.key) : site.elements());
    }
  }

  private container(source: Source, tape: Tape, entry: number, isObject: boolean, site: Site): void {
    const { words } = tape;
    const base = this.used;
    let top = base;
    for (let child = lastChild(entry), stop = before(words, entry); child > stop; child = before(words, child)) {
      if (top === this.entries.length) this.grow();
      this.entries[top++] = child;
    }
    const count = top - base;
    const shape = isObject ? layoutAt(source, words, entry, count)?.shape : undefined;
    if (isObject && shape === undefined) {
      this.solid(valueAt(source, tape, entry), site);
      return;
    }
    if (!site.container(isObject) || count === 0) return;
    this.used = top;
    if (shape === undefined) {
      const elements = site.elements();
      while (top > base) this.child(source, tape, words, this.entries[--top], elements);
    } else {
      const members = site.members(shape);
      for (let slot = 0; slot < count; slot++) this.child(source, tape, words, this.entries[--top], members[slot]);
    }
    this.used = base;
  }

  private child(source: Source, tape: Tape, words: Int32Array, entry: number, site: Site): void {
    const start = words[entry + START];
    const info = words[entry + INFO];
    const first = source.bytes[start];
    if (first === QUOTE) {
      if ((info & MAYBE_INVALID) === MAYBE_INVALID) this.solid(valueAt(source, tape, entry), site);
      else this.string(source, start + 1, words[entry + END] - 1, info, site);
    } else if ((first | CASE_BIT) !== OPEN_BRACE) {
      // It is no string and no container.
      site.scalar(valueAt(source, tape, entry) as null | boolean | number | NumberLiteral);
    } else if (info & PARTIAL) this.value(valueAt(source, tape, entry), site);
    else this.container(source, tape, entry, first === OPEN_BRACE, site);
  }

  private string(source: Source, start: number, end: number, flags: number, site: Site): void {
    if ((flags & ESCAPED) === 0) site.string(source, start, end);
    else {
      const room = this.roomFor(end - start);
      site.string(room, 0, unescapeInto(source.bytes, start, end, room.bytes, 0, source.onInvalidUtf8));
    }
  }

  private roomFor(length: number): Source {
    return length <= SCRATCH_BYTES ? this.scratch : new Source(new Uint8Array(length));
  }

  private grow(): void {
    const grown = new Int32Array(this.entries.length * 2);
    grown.set(this.entries);
    this.entries = grown;
  }
}
