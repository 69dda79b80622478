// The first thread's side of the scouts. It takes a block's bytes in place of reading them, and its tape in place of
// scanning them.

import type { Eventually } from "../../../formats/byte-source.ts";
import type { SplittingScanner } from "../../../tokenizer/splitting-scanner.ts";
import type { FileIntake } from "../../input/file-intake.ts";
import type { OpenFile } from "../../input/pouring.ts";
import { isScanned } from "../../plan.ts";
import type { Brief, Crew } from "../crew.ts";
import type { Cut } from "../cuts.ts";
import { Ring, SLOTS } from "./ring.ts";
import { Runs } from "./runs.ts";

/** Whether the file can be read by offset, is scanned by the kernel, and is long enough to get ahead in. */
export function isScoutable({ source: { handle, size = 0 } }: OpenFile, intake: FileIntake): boolean {
  const { plan } = intake.consumer;
  return handle !== undefined && isScanned(plan) && intake.usesKernel && size >= SLOTS * plan.tuning.blockBytes;
}

export class Scouting {
  private readonly intake: FileIntake;
  private readonly crew: Crew;
  private readonly ring: Ring;
  /** Undefined until scouts have been told of the present file. */
  private brief: Brief | undefined;
  private nextBlock = 1;
  /** The block that was last read from, its place in the file, and what a scout has made of it, if one had. */
  private block = 0;
  private offset = 0;
  private runs: Runs | undefined;
  private depth = 0;

  constructor(intake: FileIntake, crew: Crew) {
    const { blockBytes } = intake.consumer.plan.tuning;
    this.intake = intake;
    this.crew = crew;
    this.ring = new Ring(crew.allocate(Ring.bytesFor(blockBytes)), blockBytes);
  }

  /** Keeps that many scouts on this file, as far as there are cores. */
  direct({ source: { handle, size = 0 } }: OpenFile, cut: Cut, count: number): void {
    const { crew, ring, brief, depth } = this;
    const before = crew.scouts;
    crew.growScouts(count, ring.memory);
    if (crew.scouts === before && brief?.cut === cut && brief.depth === depth) return;
    const { unwrap = false, stripPrefix = false } = this.intake.consumer.plan.settings;
    const firstBlock = brief?.firstBlock ?? this.nextBlock;
    const endBlock = brief?.endBlock ?? firstBlock + Math.floor(size / ring.blockBytes);
    this.nextBlock = endBlock;
    this.brief = { handle, firstBlock, endBlock, cut, depth, unwrap, stripPrefix };
    crew.tellScouts(this.brief);
    ring.call();
  }

  leaveFile(): void {
    this.brief = this.runs = undefined;
  }

  /** As the file's own `read`. */
  read({ source, offset }: OpenFile, into: Uint8Array): Eventually<number> {
    const { ring, brief } = this;
    const at = offset % ring.blockBytes;
    const block = (brief?.firstBlock ?? 0) + (offset - at) / ring.blockBytes;
    if (brief === undefined || block >= brief.endBlock) {
      this.runs = undefined;
      return source.read(into);
    }
    if (block !== this.block) {
      this.block = block;
      this.offset = offset - at;
      this.runs = ring.reach(block) ? new Runs(ring.slotOf(block).runs, this.crew.copy) : undefined;
    }
    const count = Math.min(into.length, ring.blockBytes - at);
    if (this.runs === undefined) return source.read(into.subarray(0, count));
    this.crew.copy(ring.slotOf(block).bytes.subarray(at, at + count), into);
    source.seek?.(offset + count);
    this.intake.hooks.onRead?.(count);
    return count;
  }

  /** See `Scan`. */
  scan(scanner: SplittingScanner, from: number, end: number, origin: number): void {
    if (this.runs === undefined) scanner.scan(from, end);
    else this.runs.scan(scanner, from, end, this.offset - origin);
    this.depth = scanner.splitDepth;
  }
}
