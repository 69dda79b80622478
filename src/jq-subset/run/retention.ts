// A query that keeps values from one input to the next may hold spans of a window that is about to be refilled.
// Like a copying collector, this finds the live spans by walking the paused machine, and moves them out. That also
// keeps a small value from pinning a large buffer.
import { ArraySlice } from "../value/array-slice.ts";
import { ByteString } from "../value/bytes/byte-string.ts";
import { EditedSpan } from "../value/bytes/edited-span.ts";
import { NO_TAPE, Source } from "../value/bytes/source.ts";
import { ContainerSpan, StringSpan } from "../value/bytes/span.ts";
import { NumberLiteral } from "../value/number.ts";
import { isOwned } from "../value/ownership.ts";
import type { Value } from "../value/value.ts";
import { JqObject } from "../value/value.ts";
import { Fork } from "./forks.ts";
import { Closure, Frame } from "./frame.ts";

type Span = StringSpan | ContainerSpan | ByteString;

/**
 * Walking costs about this much for each thing met, where copying a byte to fresh memory costs 2. A state that is too
 * large to walk for every window is walked less often, and the windows between are copied whole.
 */
const ITEM_COST = 6;
const OBJECT_COST = 150;
/** A container with this many members is worth walking only once. */
const LONG = 256;

export class Retention {
  private readonly roots: () => unknown[];
  /** A container that is not owned never changes, except that `[…]` adds to its end. This is how far each was walked. */
  private readonly walked = new WeakMap<object, number>();
  private credit = 0;
  private lastCost = 0;

  constructor(roots: () => unknown[]) {
    this.roots = roots;
  }

  /** Call before the first `length` bytes of `window` are overwritten. True if spans still point at the source. */
  rescue(window: Source, length: number): boolean {
    this.credit += length;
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
    if (window.bytes.length > 0) window.moveTo(window.bytes.slice(0, length));
    return true;
  }

  private findSpans(): Map<Source, Span[]> {
    const walk = new Walk(this.walked);
    walk.through(this.roots(), 0);
    walk.finish();
    this.lastCost = walk.repeatedCost;
    return walk.bySource;
  }
}

class Walk {
  readonly bySource = new Map<Source, Span[]>();
  /** Of what the next walk will have to visit again. */
  repeatedCost = 0;
  private cost = 0;
  private readonly walked: WeakMap<object, number>;
  private readonly seen = new Set<object>();
  private readonly pending: object[] = [];

  constructor(walked: Walk["walked"]) {
    this.walked = walked;
  }

  through(items: readonly unknown[], from: number): void {
    this.cost += (items.length - from) * ITEM_COST;
    for (let at = from; at < items.length; at++) {
      const item = items[at];
      if (typeof item !== "object" || item === null || item instanceof NumberLiteral) continue;
      this.cost += OBJECT_COST;
      if (item instanceof ContainerSpan || item instanceof StringSpan || item instanceof ByteString) {
        const spans = this.bySource.get(item.source);
        if (spans === undefined) this.bySource.set(item.source, [item]);
        else spans.push(item);
      } else if (!this.seen.has(item)) {
        this.seen.add(item);
        this.pending.push(item);
      }
    }
  }

  finish(): void {
    const settled: (Value[] | JqObject)[] = [];
    for (let holder = this.pending.pop(); holder !== undefined; holder = this.pending.pop()) {
      if (isSettled(holder)) settled.push(holder);
      else this.through(itemsOf(holder), 0);
    }
    this.repeatedCost = this.cost;
    for (const holder of settled) this.pending.push(holder);
    for (let holder = this.pending.pop(); holder !== undefined; holder = this.pending.pop()) {
      const items = itemsOf(holder);
      this.through(items, this.walked.get(holder) ?? 0);
      if (isSettled(holder)) this.walked.set(holder, items.length);
    }
  }
}

function isSettled(holder: object): holder is Value[] | JqObject {
  const isLong = Array.isArray(holder) ? holder.length >= LONG : holder instanceof JqObject && holder.size >= LONG;
  return isLong && !isOwned(holder as Value[] | JqObject);
}

function itemsOf(holder: object): readonly unknown[] {
  if (Array.isArray(holder)) return holder;
  if (holder instanceof JqObject) return holder.values;
  if (holder instanceof ArraySlice) return [holder.items];
  if (holder instanceof EditedSpan) return holder.parts;
  if (holder instanceof Frame) return [...holder.slots, holder.caller];
  return holder instanceof Fork || holder instanceof Closure ? Object.values(holder) : [];
}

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
