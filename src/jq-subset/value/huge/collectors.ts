// What `[…]` becomes when the rest of the query needs less than all of it.

import { decodedIfShort } from "../bytes/span.ts";
import { checkArrayLength, isUnbounded } from "../limits.ts";
import { addOwning } from "../operations/arithmetic.ts";
import { Raised } from "../operations/raise.ts";
import { release } from "../ownership.ts";
import type { Holder, Value } from "../value.ts";
import type { Feed, Keeper } from "./container.ts";
import { HugeContainer } from "./container.ts";
import { Heads } from "./heads.ts";
import { KeyCollector, ListedKeys, PackedNumbers } from "./packed-arrays.ts";
import { DistinctValues, PackedValues } from "./packed-values.ts";
import type { Projection } from "./projection.ts";
import type { Sieve } from "./sieves.ts";
import type { Use } from "./uses.ts";

export interface Collector extends Holder {
  add(value: Value): void;
  finish(): Value;
}

/** `_sort_by` and its like: an array and its keys in, a value out. */
export type Ranker = (items: Value, keys: Value) => Value;

const NO_FEED: Feed = { pump: () => false };
const NO_KEEPER: Keeper = {
  get startColumn(): Keeper["startColumn"] {
    return isUnbounded() ? (filter) => filter.start() : undefined;
  },
  spooling() {
    throw new Error("a collected array has no spool");
  },
  settles: () => false,
  onDuplicate() {},
  onTap() {},
};
/** A ranker is called for this many elements at least. Each call has a cost, but so has each element that outlives a window. */
const BATCH = 24;

/** Keeps of each element what the uses can reach. Until there are many, that would cost more than it saves. */
export class Excerpt implements Collector {
  private readonly uses: readonly Use[];
  private readonly few: number;
  private items: Value[] = [];
  private container: HugeContainer | undefined;

  constructor(uses: readonly Use[], few: number) {
    this.uses = uses;
    this.few = few;
  }

  holds(): readonly unknown[] {
    return [this.items, this.container];
  }

  add(value: Value): void {
    if (this.container !== undefined) this.container.add(value, undefined, undefined);
    else if (this.items.length < this.few) checkArrayLength(this.items.push(value));
    else {
      this.container = new HugeContainer(false, this.uses, NO_FEED, NO_KEEPER);
      for (const item of [...this.items, value]) this.container.add(item, undefined, undefined);
      this.items = [];
    }
  }

  finish(): Value {
    this.container?.close();
    return this.container ?? this.items;
  }
}

/** Keeps every element. Many short numbers are packed, and a short string that comes again is held once. */
export class Packer implements Collector {
  private readonly few: number;
  private items: Value[] = [];
  private numbers: PackedNumbers | undefined = new PackedNumbers();

  constructor(few: number) {
    this.few = few;
  }

  holds(): readonly unknown[] {
    return [this.items];
  }

  add(value: Value): void {
    if (this.numbers?.add(value)) return;
    if (this.numbers !== undefined) this.items = this.numbers.force();
    this.numbers = undefined;
    checkArrayLength(this.items.push(decodedIfShort(value)));
  }

  finish(): Value {
    const { numbers } = this;
    return numbers === undefined ? this.items : numbers.count() > this.few ? numbers : numbers.force();
  }
}

/** Takes `[element, key]` pairs, for a sort or a grouping that needs them all. */
export class Keyed implements Collector {
  private readonly items: Collector;
  private readonly keys = new KeyCollector();
  private readonly ranker: Ranker;

  constructor(items: Collector, ranker: Ranker) {
    this.items = items;
    this.ranker = ranker;
  }

  holds(): readonly unknown[] {
    return [this.items, this.keys];
  }

  add(pair: Value): void {
    // The compiler makes the pairs.
    this.items.add((pair as Value[])[0]);
    this.keys.add((pair as Value[])[1]);
  }

  finish(): Value {
    return this.ranker(this.items.finish(), this.keys.finish());
  }
}

/** `unique_by`, on `[element, key]` pairs. */
export class Distinct implements Collector {
  private readonly items = new PackedValues();
  private readonly keys = new DistinctValues();
  private readonly ranker: Ranker;
  private readonly projection: Projection;

  constructor(ranker: Ranker, projection: Projection) {
    this.ranker = ranker;
    this.projection = projection;
  }

  holds(): readonly unknown[] {
    return [this.items, this.keys];
  }

  add(pair: Value): void {
    const [item, key] = pair as Value[];
    if (this.keys.indexOf(key) === this.items.length) this.items.add(item, this.projection);
  }

  finish(): Value {
    const { items, keys } = this;
    const places = Array.from({ length: items.length }, (_, place) => place);
    const firsts = this.ranker(
      places,
      places.map((place) => keys.child(place)),
    );
    // The ranker picks from what it is given.
    return (firsts as number[]).map((place) => items.child(place));
  }
}

/** The keys of a `group_by` over a container that is being read. */
export class GroupKeys implements Collector {
  private readonly keys = new ListedKeys(false);
  private readonly heads = new Heads();

  constructor(rows: Value) {
    if (rows instanceof HugeContainer) rows.heads ??= this.heads;
  }

  holds(): readonly unknown[] {
    return [this.keys];
  }

  add(key: Value): void {
    if (this.keys.add(key)) this.heads.keep(this.keys.count() - 1);
  }

  finish(): Value {
    return this.keys;
  }
}

/** `add`. Its own error waits, since one of the generator's would have come first. */
export class Sum implements Collector {
  private total: Value = null;
  private error: Raised | undefined;

  holds(): readonly unknown[] {
    return [this.total];
  }

  add(value: Value): void {
    if (this.error !== undefined) return;
    try {
      this.total = addOwning(this.total, value);
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      this.error = new Raised(error.value, error.note);
    }
  }

  finish(): Value {
    if (this.error !== undefined) throw this.error;
    return release(this.total);
  }
}

/** Takes `[element, key]` pairs, and now and then drops those that can no longer be in the result. */
abstract class Contest implements Collector {
  private items: Value[] = [];
  private keys: Value[] = [];
  private readonly ranker: Ranker;
  private readonly sieve: Sieve;
  private limit = BATCH;

  constructor(ranker: Ranker, sieve: Sieve) {
    this.ranker = ranker;
    this.sieve = sieve;
  }

  holds(): readonly unknown[] {
    return [this.items, this.keys];
  }

  add(pair: Value): void {
    // The compiler makes the pairs.
    const key = (pair as Value[])[1];
    if (!this.sieve.passes(key)) return;
    this.items.push((pair as Value[])[0]);
    if (this.keys.push(key) < this.limit) return;
    checkArrayLength(this.prune().length);
    this.limit = 2 * this.items.length + BATCH;
  }

  finish(): Value {
    return this.prune();
  }

  protected prune(): Value[] {
    const { items, keys } = this;
    const places = this.survivors(
      this.ranker(
        keys.map((_, place) => place),
        keys,
      ),
    );
    this.keys = places.map((place) => keys[place]);
    this.items = places.map((place) => items[place]);
    return this.items;
  }

  /** `ranked` is what the ranker makes of the elements' places. */
  protected abstract survivors(ranked: Value): number[];
}

/** `min_by` and `max_by`. */
export class Best extends Contest {
  protected survivors(best: Value): number[] {
    return typeof best === "number" ? [best] : [];
  }

  override finish(): Value {
    return this.prune()[0] ?? null;
  }
}

/** `sort_by`, of which only the first `head` and the last `tail` elements are used, and not the length. */
export class Ends extends Contest {
  private readonly head: number;
  private readonly tail: number;

  constructor(ranker: Ranker, sieve: Sieve, head: number, tail: number) {
    super(ranker, sieve);
    this.head = head;
    this.tail = tail;
  }

  protected survivors(ranked: Value): number[] {
    const sorted = ranked as number[];
    return sorted.toSpliced(this.head, Math.max(sorted.length - this.head - this.tail, 0));
  }
}
