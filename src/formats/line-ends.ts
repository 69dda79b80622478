import { LINE_FEED } from "../text/ascii.ts";
import { findByte } from "../text/four-bytes.ts";
import type { Kernel } from "../tokenizer/simd/kernel.ts";
import { kernelAround } from "../tokenizer/simd/kernel.ts";

/** Finds line feeds in some bytes: with SIMD, if they lie in a scanner's window. */
export class LineEnds {
  private readonly kernel: Kernel | undefined;
  private readonly view: DataView;
  private readonly origin: number;

  constructor(bytes: Uint8Array) {
    this.kernel = kernelAround(bytes);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.origin = bytes.byteOffset;
  }

  /** The first in `from…end`, or `end`. */
  next(from: number, end: number): number {
    const { kernel, origin } = this;
    if (kernel === undefined) return findByte(this.view, LINE_FEED, from, end);
    return kernel.findPair(LINE_FEED, 0, LINE_FEED, origin + from, origin + end) - origin;
  }
}
