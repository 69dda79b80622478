// A run is a series of roots that a scout has scanned without a break. Those of one block lie one after another:
//
//   count of roots | count of tape words | containers open around them | the roots | the tape | the next run … | 0
//
// A scout has only guessed where roots start. So the first thread scans up to the end of one of them itself, and takes
// the later ones only if it too has then just ended a root, at the same depth: from there on the two must agree.

import { lastWhere } from "../../../jq-subset/value/bisect.ts";
import type { SplittingScanner } from "../../../tokenizer/splitting-scanner.ts";
import { END, ENTRY_WORDS } from "../../../tokenizer/tape.ts";
import type { Crew } from "../crew.ts";

const HEADER_WORDS = 3;

/** Writes as many of the scanner's roots as fit, and ends the series. Gives the room after them. */
export function writeRun(
  { roots, tape, rootCount, splitDepth }: SplittingScanner,
  room: Int32Array,
  copy: Crew["copy"],
): Int32Array {
  for (let count = rootCount; count > 1; count >>= 1) {
    const words = roots[2 * count - 2] + ENTRY_WORDS;
    const tapeAt = HEADER_WORDS + 2 * count;
    if (tapeAt + words >= room.length) continue;
    room.set([count, words, splitDepth]);
    copy(roots.subarray(0, 2 * count), room.subarray(HEADER_WORDS));
    copy(tape.subarray(0, words), room.subarray(tapeAt));
    room[tapeAt + words] = 0;
    return room.subarray(tapeAt + words);
  }
  return room;
}

/** The runs of one block, from the first that may still be of use. */
export class Runs {
  private readonly words: Int32Array;
  private readonly copy: Crew["copy"];
  private count = 0;
  private depth = 0;
  private rootsAt = 0;
  private tapeAt = 0;
  private nextAt = 0;

  constructor(words: Int32Array, copy: Crew["copy"]) {
    this.words = words;
    this.copy = copy;
    this.advance();
  }

  /** As the scanner's own `scan`. The block starts at `shift` in its window. */
  scan(scanner: SplittingScanner, from: number, end: number, shift: number): void {
    let at = from;
    for (; this.count > 0; this.advance()) {
      const first = this.lastBefore(at - shift + 1) + 1;
      // The byte after a root must be there too, as it may be what has ended a number.
      const last = this.lastBefore(end - shift);
      if (first < last) {
        scanner.scan(at, this.endOf(first) + shift);
        const agrees = scanner.followsRoot(this.endOf(first) + shift, this.depth);
        if (agrees) this.graft(scanner, first, last, shift);
        at = this.endOf(agrees ? last : first) + shift;
      }
      if (last < this.count - 1) break;
    }
    scanner.scan(at, end);
  }

  private advance(): void {
    const { words, nextAt } = this;
    this.count = words[nextAt];
    if (this.count === 0) return;
    this.depth = words[nextAt + 2];
    this.rootsAt = nextAt + HEADER_WORDS;
    this.tapeAt = this.rootsAt + 2 * this.count;
    this.nextAt = this.tapeAt + words[nextAt + 1];
  }

  private endOf(root: number): number {
    return this.words[this.tapeAt + this.words[this.rootsAt + 2 * root] + END];
  }

  private lastBefore(offset: number): number {
    return lastWhere(this.count, (root) => this.endOf(root) < offset);
  }

  /** The roots after `first`, up to `last`. */
  private graft(scanner: SplittingScanner, first: number, last: number, shift: number): void {
    const { words, rootsAt, tapeAt } = this;
    const from = words[rootsAt + 2 * first] + ENTRY_WORDS;
    const to = words[rootsAt + 2 * last] + ENTRY_WORDS;
    this.copy(
      words.subarray(rootsAt + 2 * first + 2, rootsAt + 2 * last + 2),
      scanner.roots.subarray(2 * scanner.rootCount),
    );
    this.copy(words.subarray(tapeAt + from, tapeAt + to), scanner.tape.subarray(scanner.tapeWords));
    scanner.graft(last - first, to - from, shift, from, words[rootsAt + 2 * first + 1]);
  }
}
