// What a scout does: it reads blocks ahead of the first thread, and scans them. It needs no engine and runs little but
// the kernel, whose code all threads share. So it starts sooner than a worker, and gives V8 nothing more to compile.

import { PrefixBlanker } from "../../../formats/prefixes.ts";
import { SplittingScanner } from "../../../tokenizer/splitting-scanner.ts";
import type { Brief, Crew } from "../crew.ts";
import { cutterFor } from "../cuts.ts";
import type { Ring } from "./ring.ts";
import { writeRun } from "./runs.ts";

export interface ScoutContext {
  /** Whether all of `into` could be filled. */
  read(handle: unknown, into: Uint8Array, position: number): boolean;
  copy: Crew["copy"];
}

/** A block is broken into no more runs than this: short ones are quicker to scan than to take over. */
const MOST_RUNS = 8;

export class Scout {
  private readonly ring: Ring;
  private readonly context: ScoutContext;
  private readonly scanner = new SplittingScanner();

  constructor(ring: Ring, context: ScoutContext) {
    this.ring = ring;
    this.context = context;
  }

  /** Deals with one block. False if there is none to be had just now. */
  step(brief: Brief): boolean {
    const { ring, context } = this;
    const block = ring.claim(brief.firstBlock, brief.endBlock);
    if (block === 0) return false;
    const slot = ring.slotOf(block);
    const bytes = this.scanner.window.subarray(0, ring.blockBytes);
    const isRead = context.read(brief.handle, bytes, (block - brief.firstBlock) * ring.blockBytes);
    if (isRead) {
      context.copy(bytes, slot.bytes);
      this.scan(bytes, slot.runs, brief);
    }
    ring.publish(block, isRead);
    return true;
  }

  /** A run ends wherever the kernel gives up, so all that is unusual is left to the first thread. */
  private scan(block: Uint8Array, runs: Int32Array, { cut, depth, unwrap, stripPrefix }: Brief): void {
    const { scanner } = this;
    const cutter = cutterFor(cut);
    let from = cutter(block, 0, true);
    let room = runs.fill(0, 0, 1);
    // The last line's start is left out if it may yet prove to be a prefix.
    const bytes =
      stripPrefix && from >= 0 ? block.subarray(0, new PrefixBlanker().blank(block, from, block.length, false)) : block;
    for (let left = MOST_RUNS; left > 0 && from >= 0 && scanner.kernel !== undefined; left--) {
      scanner.reset(false);
      if (unwrap) scanner.unwrapArrays();
      for (let open = 0; open < depth; open++) scanner.enter(false);
      const stop = scanner.kernel.scan(from, bytes.length);
      if (stop - from >= bytes.length / (2 * MOST_RUNS)) room = writeRun(scanner, room, this.context.copy);
      from = cutter(bytes, stop, true);
    }
  }
}
