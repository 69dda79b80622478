// What `[…]` becomes when the rest of the query needs less than all of it.

import { checkArrayLength } from "../limits.ts";
import { addOwning } from "../operations/arithmetic.ts";
import { Raised } from "../operations/raise.ts";
import { release } from "../ownership.ts";
import type { Holder, Value } from "../value.ts";
import type { Feed, Keeper } from "./container.ts";
import { HugeContainer } from "./container.ts";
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
  spooling() {
    throw new Error("a collected array has no spool");
  },
  settles: () => false,
  onDuplicate() {},
  onTap() {},
};
/** A ranker is called for this many elements at least, as each call has a cost of its own. */
const BATCH = 64;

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
  protected pairs: Value[][] = [];
  protected readonly ranker: Ranker;
  private readonly sieve: Sieve;
  private limit = BATCH;

  constructor(ranker: Ranker, sieve: Sieve) {
    this.ranker = ranker;
    this.sieve = sieve;
  }

  holds(): readonly unknown[] {
    return [this.pairs];
  }

  add(pair: Value): void {
    // The compiler makes the pairs.
    const entrant = pair as Value[];
    if (!this.sieve.passes(entrant[1]) || this.pairs.push(entrant) < this.limit) return;
    this.pairs = this.survivors();
    checkArrayLength(this.pairs.length);
    this.limit = 2 * this.pairs.length + BATCH;
  }

  /** What the ranker makes of the pairs. */
  protected ranked(): Value {
    return this.ranker(
      this.pairs,
      this.pairs.map(([, key]) => key),
    );
  }

  protected abstract survivors(): Value[][];
  abstract finish(): Value;
}

/** `min_by` and `max_by`. */
export class Best extends Contest {
  protected survivors(): Value[][] {
    return this.pairs.length === 0 ? [] : [this.ranked() as Value[]];
  }

  finish(): Value {
    return this.survivors()[0]?.[0] ?? null;
  }
}

/** `unique_by`. */
export class Distinct extends Contest {
  private readonly projection: Projection;

  constructor(ranker: Ranker, sieve: Sieve, projection: Projection) {
    super(ranker, sieve);
    this.projection = projection;
  }

  protected survivors(): Value[][] {
    return (this.ranked() as Value[][]).map(([item, key]) => [this.projection.of(item), key]);
  }

  finish(): Value {
    return this.survivors().map(([item]) => item);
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

  protected survivors(): Value[][] {
    const { head, tail } = this;
    const sorted = this.ranked() as Value[][];
    if (sorted.length <= head + tail) return sorted;
    return [...sorted.slice(0, head), ...sorted.slice(sorted.length - tail)];
  }

  finish(): Value {
    return this.survivors().map(([item]) => item);
  }
}
