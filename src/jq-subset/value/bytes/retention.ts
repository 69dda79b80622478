// A query that keeps values from one input to the next may hold spans of a window that is about to be refilled.
// Like a copying collector, this finds the live spans by walking the paused machine, and moves them out. That also
// keeps a small value from pinning a large buffer.

import { NumberLiteral } from "../number.ts";
import { isOwned } from "../ownership.ts";
import type { Value } from "../value.ts";
import { JqObject, NOTHING_HELD } from "../value.ts";
import { ByteString } from "./byte-string.ts";
import { NO_TAPE, Source } from "./source.ts";
import { ContainerSpan, StringSpan } from "./span.ts";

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
  /** Sources with spans that no walk will meet again. Their other spans must stay with those. */
  private readonly pinned = new WeakSet<Source>();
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
      const { bySource, settledSpans } = this.findSpans();
      for (const [source, spans] of bySource) {
        if (this.pinned.has(source)) continue;
        if (pack(source, spans, source === window ? length : source.bytes.length)) bySource.delete(source);
      }
      for (const { source } of settledSpans) this.pinned.add(source);
      if (!bySource.has(window)) return false;
    }
    if (window.bytes.length > 0) window.moveTo(window.bytes.slice(0, length));
    return true;
  }

  private findSpans(): Walk {
    const walk = new Walk(this.walked);
    walk.through(this.roots(), 0);
    walk.finish();
    this.lastCost = walk.repeatedCost;
    return walk;
  }
}

class Walk {
  readonly bySource = new Map<Source, Span[]>();
  /** Those that were reached through a container that is walked just once. */
  readonly settledSpans: Span[] = [];
  private isInSettled = false;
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
        if (item.source.backing !== undefined) continue;
        const spans = this.bySource.get(item.source);
        if (spans === undefined) this.bySource.set(item.source, [item]);
        else spans.push(item);
        if (this.isInSettled) this.settledSpans.push(item);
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
    this.isInSettled = true;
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
  return "holds" in holder && typeof holder.holds === "function" ? holder.holds() : NOTHING_HELD;
}

/** The stretches of a source that the spans cover, as `[start, end]`. Sorts the spans. */
function stretchesOf(spans: Span[]): [number, number][] {
  const stretches: [number, number][] = [];
  for (const { start, end } of spans.sort((a, b) => a.start - b.start)) {
    const last = stretches.at(-1);
    if (last === undefined || start >= last[1]) stretches.push([start, end]);
    else last[1] = Math.max(last[1], end);
  }
  return stretches;
}

/**
 * Gives the spans a buffer of their own, unless they fill half of their source's `length` bytes. Spans that share
 * bytes go on sharing them, as a path expression tells values apart by address.
 */
function pack(from: Source, spans: Span[], length: number): boolean {
  const stretches = stretchesOf(spans);
  const live = stretches.reduce((sum, [start, end]) => sum + end - start, 0);
  if (live * 2 >= length) return false;
  const to = new Source(new Uint8Array(live), from.onInvalidUtf8);
  let at = 0;
  let next = 0;
  for (const [start, end] of stretches) {
    to.bytes.set(from.bytes.subarray(start, end), at);
    for (; next < spans.length && (spans[next].source === to || spans[next].end <= end); next++) {
      const span = spans[next];
      // A span is listed once for each reference to it.
      if (span.source === to) continue;
      span.source = to;
      span.start += at - start;
      span.end += at - start;
      if (span instanceof ContainerSpan) span.tape = NO_TAPE;
    }
    at += end - start;
  }
  return true;
}
