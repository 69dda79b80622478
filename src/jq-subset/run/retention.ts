// A query that keeps values from one input to the next may hold spans of a window that is about to be refilled.
// Like a copying collector, this finds the live spans by walking the paused machine, and moves them out. That also
// keeps a small value from pinning a large buffer.
import { ByteString } from "../value/byte-string.ts";
import { NumberLiteral } from "../value/number.ts";
import { JqObject } from "../value/object.ts";
import { NO_TAPE, Source } from "../value/source.ts";
import { ContainerSpan, StringSpan } from "../value/span.ts";
import { Fork } from "./forks.ts";
import { Closure, Frame } from "./frame.ts";

type Span = StringSpan | ContainerSpan | ByteString;

/** A walk may visit one value for this many bytes read. While the state is larger, windows are copied whole instead. */
const BYTES_PER_VISIT = 128;

export class Retention {
  private readonly roots: () => unknown[];
  private credit = 0;
  private lastCost = 0;

  constructor(roots: () => unknown[]) {
    this.roots = roots;
  }

  /** Call before the first `length` bytes of `window` are overwritten. True if spans still point at the source. */
  rescue(window: Source, length: number): boolean {
    this.credit += length / BYTES_PER_VISIT;
    if (this.credit >= this.lastCost) {
      this.credit = 0;
      const bySource = this.findSpans();
      for (const [source, spans] of bySource) {
        const live = spans.reduce((sum, span) => sum + span.end - span.start, 0);
        if (live * 2 >= (source === window ? length : source.bytes.length)) continue;
        pack(source, spans, live);
        bySource.delete(source);
      }
      if (!bySource.has(window)) return false;
    }
    window.moveTo(window.bytes.slice(0, length));
    return true;
  }

  private findSpans(): Map<Source, Span[]> {
    const bySource = new Map<Source, Span[]>();
    const seen = new Set<unknown>([this.roots()]);
    let cost = 0;
    for (const holder of seen) {
      // Only arrays, objects and the machine's own records are added below.
      const items = Array.isArray(holder)
        ? holder
        : holder instanceof JqObject
          ? holder.values
          : Object.values(holder as object);
      cost += items.length + 4;
      for (const item of items) {
        if (typeof item !== "object" || item === null || item instanceof NumberLiteral) continue;
        if (item instanceof ContainerSpan || item instanceof StringSpan || item instanceof ByteString) {
          const spans = bySource.get(item.source);
          if (spans === undefined) bySource.set(item.source, [item]);
          else spans.push(item);
        } else if (Array.isArray(item) || HOLDERS.some((holderClass) => item instanceof holderClass)) seen.add(item);
      }
    }
    this.lastCost = cost;
    return bySource;
  }
}

const HOLDERS = [JqObject, Frame, Fork, Closure];

/** Gives the spans a buffer of their own. A span may be listed more than once. */
function pack(from: Source, spans: Span[], length: number): void {
  const to = new Source(new Uint8Array(length), from.onInvalidUtf8);
  let at = 0;
  for (const span of spans) {
    if (span.source === to) continue;
    to.bytes.set(from.bytes.subarray(span.start, span.end), at);
    span.source = to;
    span.end += at - span.start;
    span.start = at;
    at = span.end;
    if (span instanceof ContainerSpan) span.tape = NO_TAPE;
  }
}
