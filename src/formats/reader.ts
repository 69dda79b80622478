import type { Value } from "../jq-subset/value/value.ts";
import type { RootReader } from "./json/window.ts";

/**
 * Turns one input format's bytes into values. The caller writes straight into the reader's memory:
 * take values until `next` gives undefined, fill some of `space()`, `commit` it, and so on; then `end` the file.
 */
export interface Reader {
  /** Present if the values are this reader's spans: a Runner then looks after their lifetimes, and may stream. */
  readonly roots?: RootReader | undefined;
  /** Never empty. Call it only after `next` has given undefined, and write nothing into it after `commit`. */
  space(): Uint8Array;
  commit(count: number): void;
  /** The file ends. Once `next` has given undefined again, another file may follow. */
  end(): void;
  /** Undefined when it needs more bytes. Throws when it comes to damage, after every value before that. */
  next(): Value | undefined;
  /** What jq reports as the line of the last value: the line feeds up to the end of the line that it ends on. */
  lineNumber(): number;
}
