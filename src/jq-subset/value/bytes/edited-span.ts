import type { JqObject } from "../value.ts";
import { kindOf, LazyContainer, type Value } from "../value.ts";
import type { Lookup } from "./keys/lookup.ts";
import { ALL_MEMBERS, lookupFor } from "./keys/lookup.ts";
import { AWAY } from "./source.ts";
import { ContainerSpan } from "./span.ts";

/** With more changes than this, decoding the object is the cheaper way. */
const MAX_EDITS = 6;

/** A new value for a key, or undefined to delete it. */
interface Edit {
  readonly lookup: Lookup;
  readonly value: Value | undefined;
}

/** In place of an entry. It sorts after every real one. */
export const NEW_KEY = 0x3fffffff;

interface PlacedEdit {
  readonly entry: number;
  readonly edit: Edit;
}

/** An object that is still bytes, and a few changes to it. Its other members are printed without being decoded. */
export class EditedSpan extends LazyContainer {
  readonly base: ContainerSpan;
  /** In the order in which they were made, one for each key. */
  readonly edits: readonly Edit[];
  private decoded: JqObject | undefined = undefined;

  constructor(base: ContainerSpan, edits: readonly Edit[]) {
    super();
    this.base = base;
    this.edits = edits;
  }

  get kind(): "object" {
    return "object";
  }

  holds(): readonly unknown[] {
    return [this.base, this.decoded, ...this.edits.map((edit) => edit.value)];
  }

  /** Whether printing it reads no other container than its base, and those in the base's source. */
  get isSelfContained(): boolean {
    return this.edits.every(({ value = null }) => {
      if (value instanceof EditedSpan)
        return value.base.source === this.base.source && value.base.source.bytes !== AWAY && value.isSelfContained;
      return kindOf(value) !== "array" && kindOf(value) !== "object";
    });
  }

  force(): JqObject {
    if (this.decoded === undefined) {
      this.decoded = (this.base.force() as JqObject).copy();
      for (const { lookup, value } of this.edits) {
        if (value === undefined) this.decoded.delete(lookup.text);
        else this.decoded.set(lookup.text, value);
      }
    }
    return this.decoded;
  }

  /** The edits in the order of the result's members, each with its key's entry in `open`, which is the opened base. */
  inOrder({ source, tape, entry: object }: ContainerSpan): PlacedEdit[] {
    const { edits } = this;
    const placed: PlacedEdit[] = new Array(edits.length);
    for (let count = 0; count < edits.length; count++) {
      const edit = edits[count];
      const found = edit.lookup.findIn(source, tape, object, ALL_MEMBERS);
      const entry = found < 0 ? NEW_KEY : found;
      let at = count;
      for (; at > 0 && placed[at - 1].entry > entry; at--) placed[at] = placed[at - 1];
      placed[at] = { entry, edit };
    }
    return placed;
  }

  count(): number {
    return this.force().size;
  }

  member(key: string): Value | undefined {
    for (const { lookup, value } of this.edits) if (lookup.text === key) return value;
    return this.base.member(key);
  }

  element(): undefined {
    return undefined;
  }
}

/** The object with one more change, if it is still bytes and may stay so. */
export function edited(target: Value, key: string, value: Value | undefined): EditedSpan | undefined {
  if (target instanceof ContainerSpan) {
    return target.isObject ? new EditedSpan(target, [{ lookup: lookupFor(key), value }]) : undefined;
  }
  if (!(target instanceof EditedSpan)) return undefined;
  const { base, edits } = target;
  const longer: Edit[] = new Array(edits.length + 1);
  for (let at = 0; at < edits.length; at++) {
    // A key that is deleted and set again moves to the end, so a second change to a key is left to JqObject.
    if (at + 1 === MAX_EDITS || edits[at].lookup.text === key) return undefined;
    longer[at] = edits[at];
  }
  longer[edits.length] = { lookup: lookupFor(key), value };
  return new EditedSpan(base, longer);
}
