import type { Scanner } from "./scanner.ts";
import { END, ENTRY_WORDS, INFO, KEY, MAX_TAPE_ENTRIES, START } from "./tape.ts";

/** The longest value that is held whole: offsets on the tape are 32-bit. */
export const MAX_VALUE_BYTES = 2000 * 1024 * 1024;

export const TOO_LARGE = `a value that must be held whole is past the limit of ${MAX_VALUE_BYTES >> 20} MiB or ${MAX_TAPE_ENTRIES} members`;

/** Copies the scanner's tape to `target[at…]`, adding `origin` to its offsets. */
export function copyTape(scanner: Scanner, origin: number, target: Int32Array, at: number): void {
  const { tape, tapeWords } = scanner;
  for (let entry = 0; entry < tapeWords; entry += ENTRY_WORDS) {
    target[at + entry + KEY] = tape[entry + KEY] + origin;
    target[at + entry + START] = tape[entry + START] + origin;
    target[at + entry + END] = tape[entry + END] + origin;
    target[at + entry + INFO] = tape[entry + INFO];
  }
}

/** Gathers the tape of a value that is longer than the scanner's window. */
export class TapeBuilder {
  words = new Int32Array(0);
  length = 0;

  /** Appends the scanner's tape, whose offset 0 is `origin`. False if the tape or the offsets would overflow. */
  append(scanner: Scanner, origin: number): boolean {
    const length = this.length + scanner.tapeWords;
    if (length > MAX_TAPE_ENTRIES * ENTRY_WORDS || origin > MAX_VALUE_BYTES) return false;
    if (length > this.words.length) {
      // Pages that are never written take no memory, but copies do.
      const grown = new Int32Array(this.length === 0 ? length : Math.min(length * 8, MAX_TAPE_ENTRIES * ENTRY_WORDS));
      grown.set(this.words.subarray(0, this.length));
      this.words = grown;
    }
    copyTape(scanner, origin, this.words, this.length);
    this.length = length;
    return true;
  }
}
