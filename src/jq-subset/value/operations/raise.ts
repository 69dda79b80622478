import { preview } from "../print/stringify.ts";
import { kindOf, type Value } from "../value.ts";

/** An error that `try` can catch. It is no JS Error, because capturing a stack would cost more than the query. */
export class Raised {
  private carried: Value | (() => Value);
  /** Said after jq's text, if nothing catches the error. */
  readonly note: string | undefined;
  /** The JS error behind it, which is what the caller gets if nothing catches this. */
  readonly cause: unknown;

  /** A message may be given as a function, as `?` never reads it. It is then read before the query goes on, or never. */
  constructor(value: Value | (() => Value), note?: string, cause?: unknown) {
    this.cause = cause;
    this.carried = value;
    this.note = note;
  }

  get value(): Value {
    try {
      if (typeof this.carried === "function") this.carried = this.carried();
    } catch (error) {
      // A caller's lazy value can fail while it is being described.
      if (!(error instanceof Raised)) throw error;
      this.carried = error.value;
    }
    return this.carried;
  }
}

export function raise(value: Value, note?: string): never {
  throw new Raised(value, note);
}

/** A value as jq's errors name it: `number (1)`. */
export function describe(value: Value): string {
  return `${kindOf(value)} (${preview(value)})`;
}

/** `number (1) has no keys` */
export function errorAbout(value: Value, complaint: string): Raised {
  return new Raised(() => `${describe(value)} ${complaint}`);
}

export function raiseAbout(value: Value, complaint: string): never {
  throw errorAbout(value, complaint);
}

/** `number (1) and string ("a") cannot be added` */
export function raiseAboutBoth(a: Value, b: Value, complaint: string): never {
  throw new Raised(() => `${describe(a)} and ${describe(b)} ${complaint}`);
}
