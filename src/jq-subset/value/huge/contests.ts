// Collectors that keep only the elements which win by their keys. They take `[element, key]` pairs.

import { checkArrayLength } from "../limits.ts";
import type { Value } from "../value.ts";
import type { Collector, Ranker } from "./collectors.ts";
import { DistinctValues, PackedValues } from "./packed-values.ts";
import type { Projection } from "./projection.ts";
import type { Sieve } from "./sieves.ts";
import { FirstsSieve } from "./sieves.ts";

/** A ranker is called for this many elements at least. Each call has a cost, but so has each element that outlives a window. */
const BATCH = 24;

/** Now and then drops the elements that can no longer be in the result. */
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
    this.items.push(this.kept((pair as Value[])[0]));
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

  protected kept(item: Value): Value {
    return item;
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

/** `unique_by`, for keys of any size. */
export class Firsts extends Contest {
  private readonly projection: Projection;

  constructor(ranker: Ranker, projection: Projection) {
    super(ranker, new FirstsSieve());
    this.projection = projection;
  }

  protected override kept(item: Value): Value {
    return this.projection.of(item);
  }

  protected survivors(firsts: Value): number[] {
    return firsts as number[];
  }
}

/** `unique_by`, by looking each key up. From the first that cannot be packed, a contest takes over. */
export class Distinct implements Collector {
  private items = new PackedValues();
  private keys = new DistinctValues();
  private contest: Firsts | undefined = undefined;
  private readonly ranker: Ranker;
  private readonly projection: Projection;

  constructor(ranker: Ranker, projection: Projection) {
    this.ranker = ranker;
    this.projection = projection;
  }

  holds(): readonly unknown[] {
    return [this.items, this.contest];
  }

  add(pair: Value): void {
    const index = this.contest === undefined ? this.keys.indexOf((pair as Value[])[1]) : undefined;
    if (index === this.items.length) this.items.add((pair as Value[])[0], this.projection);
    else if (index === undefined) {
      this.contest ??= this.handOver();
      this.contest.add(pair);
    }
  }

  private handOver(): Firsts {
    const { items, keys } = this;
    const contest = new Firsts(this.ranker, this.projection);
    for (let at = 0; at < items.length; at++) contest.add([items.child(at), keys.child(at)]);
    this.items = new PackedValues();
    this.keys = new DistinctValues();
    return contest;
  }

  finish(): Value {
    const { items, keys, contest } = this;
    if (contest !== undefined) return contest.finish();
    const places = Array.from({ length: items.length }, (_, place) => place);
    const firsts = this.ranker(
      places,
      places.map((place) => keys.child(place)),
    );
    // The ranker picks from what it is given.
    return (firsts as number[]).map((place) => items.child(place));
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
