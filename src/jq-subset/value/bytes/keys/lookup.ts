// Finds a key among an object's members on a tape. A walk goes from the last member back, as the last duplicate wins.
// The kernel does the walking where the tape is still in its memory.
//
// Where a query takes many keys from a wide record, the walks add up. So a lookup remembers the layout of its objects,
// and its slot in that: the first lookup in an object checks that the layout fits, and the others then go straight to
// their members. A layout that costs more steps than it saves is dropped, and tried again later.

import { Needle } from "../../../../iterator/needle.ts";
import { ABSENT, GAVE_UP } from "../../../../tokenizer/layout.ts";
import { INFO, KEY, ODD_KEY } from "../../../../tokenizer/tape.ts";
import { before, countChildren, lastChild } from "../../../../tokenizer/tape-walk.ts";
import type { Source, Tape } from "../source.ts";
import { type Layout, layoutAt, MAX_LAYOUT_KEYS } from "./layouts.ts";

/** For `findIn`: more than any object has. */
export const ALL_MEMBERS = 0x3fffffff;

/** The kernel compares this much of a key and its closing quote. */
const VECTOR_BYTES = 16;
/** In steps of the kernel's walk: checking one key of a layout, and starting a walk. */
const FIT_STEPS = 5;
const START_STEPS = 3;
/** A narrower object is always walked. */
const WIDE = 16;
/** A layout starts with credit for this many objects, and never has more. */
const TRIAL_OBJECTS = 16;
/** Walks before the first trial, and between two at most. */
const FIRST_WAIT = 16;
const LONGEST_WAIT = 1 << 14;

export class Lookup extends Needle {
  // The kernel's arguments. Fields are quicker to pass than an array's elements.
  private readonly a: number;
  private readonly b: number;
  private readonly c: number;
  private readonly d: number;
  private readonly mask: number;
  private layout: Layout | undefined = undefined;
  private slot = ABSENT;
  private wait = FIRST_WAIT;
  private walksLeft = FIRST_WAIT;

  constructor(text: string) {
    super(text);
    const { bytes } = this;
    const wordAt = (at: number): number =>
      bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    [this.a, this.b, this.c, this.d] = [0, 4, 8, 12].map(wordAt);
    // A key that can only be written with an escape gets a bit that no comparison sets.
    this.mask = this.first < 0 ? 1 << VECTOR_BYTES : (1 << Math.min(this.length, VECTOR_BYTES)) - 1;
  }

  /** The last member with this key of the object at `entry`, or ABSENT; or GAVE_UP after `most` members. */
  findIn(source: Source, tape: Tape, entry: number, most: number): number {
    return --this.walksLeft < 0 ? this.findByLayout(source, tape, entry, most) : this.walk(source, tape, entry, most);
  }

  private walk(source: Source, tape: Tape, entry: number, most: number): number {
    const child = tape.kernel?.findMember(entry, this.a, this.b, this.c, this.d, this.mask, most) ?? GAVE_UP;
    const isSure =
      child >= 0 ? this.length <= VECTOR_BYTES || this.matches(source.bytes, tape.words, child) : child === ABSENT;
    return isSure ? child : this.walkHere(source.bytes, tape.words, entry, most);
  }

  private walkHere(bytes: Uint8Array, tape: Int32Array, entry: number, most: number): number {
    const { first } = this;
    const stop = before(tape, entry);
    let left = most;
    for (let child = lastChild(entry); ; child = before(tape, child)) {
      // With no call in it, this loop keeps its values in registers.
      while (child > stop && bytes[tape[child + KEY]] !== first && (tape[child + INFO] & ODD_KEY) === 0 && --left > 0) {
        child = before(tape, child);
      }
      if (child <= stop) return ABSENT;
      if (--left <= 0) return GAVE_UP;
      if (this.matches(bytes, tape, child)) return child;
    }
  }

  private findByLayout(source: Source, tape: Tape, entry: number, most: number): number {
    const layout = this.layout ?? this.adopt(source, tape.words, entry);
    if (layout === undefined || layout.credit < 0) this.giveUpLayout();
    else {
      const { entries } = layout;
      this.walksLeft = 0;
      if (layout.tapeId !== tape.id || layout.entry !== entry) {
        layout.hasFitted = layout.fits(source.view, tape.words, entry);
        layout.tapeId = tape.id;
        layout.entry = entry;
        layout.credit -= FIT_STEPS * entries.length;
      }
      if (layout.hasFitted) {
        layout.credit = Math.min(layout.credit + entries.length - this.slot + START_STEPS, fullCredit(layout));
        return this.slot < 0 ? ABSENT : entries[this.slot];
      }
    }
    return this.walk(source, tape, entry, most);
  }

  private adopt(source: Source, tape: Int32Array, entry: number): Layout | undefined {
    const count = countChildren(tape, entry, MAX_LAYOUT_KEYS + 1);
    const layout = count < WIDE ? undefined : layoutAt(source, tape, entry, count);
    if (layout === undefined) return undefined;
    layout.credit = fullCredit(layout);
    this.layout = layout;
    this.slot = layout.shape.find(this.text);
    return layout;
  }

  private giveUpLayout(): void {
    this.layout = undefined;
    this.wait = Math.min(4 * this.wait, LONGEST_WAIT);
    this.walksLeft = this.wait;
  }
}

function fullCredit({ entries }: Layout): number {
  return TRIAL_OBJECTS * FIT_STEPS * entries.length;
}

const MAX_KEPT = 1024;
const MAX_KEPT_LENGTH = 64;
const recent = new Map<string, Lookup>();

/** For a key that is known only at run time. It is usually one of the same few again and again. */
export function lookupFor(key: string): Lookup {
  let lookup = recent.get(key);
  if (lookup === undefined) {
    lookup = new Lookup(key);
    if (recent.size === MAX_KEPT) recent.clear();
    if (key.length <= MAX_KEPT_LENGTH) recent.set(key, lookup);
  }
  return lookup;
}
