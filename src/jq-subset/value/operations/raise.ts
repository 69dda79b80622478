import { preview } from "../print/stringify.ts";
import { kindOf, type Value } from "../value.ts";

/** An error that `try` can catch. It is no JS Error, because capturing a stack would cost more than the query. */
export class Raised {
  readonly value: Value;
  /** Said after jq's text, if nothing catches the error. */
  readonly note: string | undefined;
  /** The JS error behind it, which is what the caller gets if nothing catches this. */
  readonly cause: unknown;

  constructor(value: Value, note?: string, cause?: unknown) {
    this.cause = cause;
    this.value = value;
    this.note = note;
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
export function raiseAbout(value: Value, complaint: string): never {
  raise(`${describe(value)} ${complaint}`);
}

/** `number (1) and string ("a") cannot be added` */
export function raiseAboutBoth(a: Value, b: Value, complaint: string): never {
  raise(`${describe(a)} and ${describe(b)} ${complaint}`);
}
