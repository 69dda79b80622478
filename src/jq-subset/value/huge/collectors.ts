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
import type { Use } from "./uses.ts";

export interface Collector extends Holder {
  add(value: Value): void;
  finish(): Value;
}

/** `_sort_by` and its like: an array and its keys in, a value out. */
export type Ranker = (items: Value, keys: Value) => Value;

const NO_FEED: Feed = { pump: () => false };
const NO_KEEPER: Omit<Keeper, "startColumn" | "mayCopy"> = {
  spooling() {
    throw new Error("a collected array has no spool");
  },
  settles: () => false,
  onDuplicate() {},
  onTap() {},
};

/** Keeps of each element what the uses can reach. Until there are many, that would cost more than it saves. */
export class Excerpt implements Collector {
  private readonly uses: readonly Use[];
  private readonly few: number;
  private readonly mayCopy: boolean;
  private items: Value[] = [];
  private container: HugeContainer | undefined;

  constructor(uses: readonly Use[], few: number, mayCopy: boolean) {
    this.mayCopy = mayCopy;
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
      const startColumn: Keeper["startColumn"] = isUnbounded() ? (filter) => filter.start() : undefined;
      this.container = new HugeContainer(false, this.uses, NO_FEED, {
        ...NO_KEEPER,
        startColumn,
        mayCopy: this.mayCopy,
      });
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

/** The keys of a `group_by` over a container that is being read. */
export class GroupKeys implements Collector {
  private readonly keys = new ListedKeys(false);
  private readonly heads = new Heads();

  constructor(rows: Value) {
    if (rows instanceof HugeContainer && rows.keeper.mayCopy) rows.heads ??= this.heads;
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
