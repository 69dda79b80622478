// An array or object that is too large to hold as it is. It is read piece by piece, as the query asks for it, and keeps
// only what the query's uses can reach. Until it is complete, only the operations of pulls.ts may be used on it.

import type { Position } from "../../../tokenizer/json-error.ts";
import type { ChildWalk } from "../large.ts";
import { Large } from "../large.ts";
import { checkObjectSize } from "../limits.ts";
import type { Value } from "../value.ts";
import { Column } from "./columns.ts";
import { Gathered } from "./gathered.ts";
import type { Heads } from "./heads.ts";
import type { Place, Spooling } from "./kept-children.ts";
import { KeptChildren } from "./kept-children.ts";
import { Projection } from "./projection.ts";
import type { ChildRun } from "./stored-bytes.ts";
import type { ColumnFilter, Pass, Use, UseStep } from "./uses.ts";
import { passOf, usesOfKind, Wants } from "./uses.ts";

/** What all huge containers of one document share. */
export interface Keeper {
  /** Unset unless filters may run ahead of their turn, where no limit counts their steps. */
  readonly startColumn: ((filter: ColumnFilter) => ReturnType<ColumnFilter["start"]>) | undefined;
  /** Unset if the query can tell a copy of a row from the row. */
  readonly mayCopy: boolean;
  spooling(): Spooling;
  /** Whether an object this deep is read to its end before any of it is used, as a later key may replace an earlier. */
  settles(depth: number): boolean;
  /** A member that has been used is replaced. The container has taken the new one. */
  onDuplicate(container: HugeContainer, key: string): void;
  /** A pass has begun to take children that are then gone. */
  onTap(container: HugeContainer): void;
}

/** Reads on in a document, and tells its open containers. */
export interface Feed {
  /** False if that takes more bytes. */
  pump(): boolean;
  /** Where the last child starts. */
  childPosition?(): Position | undefined;
  /** Told when a string of it with invalid UTF-8 is decoded. */
  onInvalidUtf8?(isEscape?: boolean): void;
}

/** A pass that takes children as they go by. */
export interface Tap {
  readonly pass: Pass;
  /** False once its loop has been left for good. */
  isLive(): boolean;
  /** Set while it is the one that reads on. It is unset when it has been handed a child. */
  isWaiting: boolean;
  caught: Value | undefined;
}

/** A container that lies deeper is held as it is, however large. */
export const MAX_HUGE_DEPTH = 32;

/** More of the last elements than this are not held in memory. */
const MAX_TAIL = 1 << 14;

/** One set of uses, made ready for each child. */
class Policy {
  readonly wants: Wants;
  /** The children before this index are kept. */
  readonly head: number;
  readonly projection: Projection;

  constructor(uses: readonly Use[], isObject: boolean) {
    const wants = new Wants(uses, isObject);
    this.wants = wants;
    this.head = wants.tail > MAX_TAIL ? Number.POSITIVE_INFINITY : wants.head;
    this.projection = new Projection(wants.general);
  }
}

export class HugeContainer extends Large {
  readonly isObject: boolean;
  readonly feed: Feed;
  readonly keeper: Keeper;
  parent: HugeContainer | undefined = undefined;
  keyInParent: string | undefined = undefined;
  /** Its last child, while that is huge and not complete. */
  openChild: HugeContainer | undefined = undefined;
  isComplete = false;
  /** Children so far, with those that a duplicate key has replaced. */
  length = 0;
  /** An object's keys in the order of their first places, if they are counted. */
  readonly names: string[] = [];
  /** The index of each key's last member: of all keys if they are counted, or else of those that are used. */
  readonly places = new Map<string, number>();
  /** How many of `names` a loop has given out. */
  namesGiven = 0;
  readonly kept = new KeptChildren();
  /** Children that are kept by themselves, by index: members that are used by name, and huge ones. */
  readonly picked = new Map<number, Value>();
  /** Those that have not been given up. */
  columns: readonly Column[];
  /** Set by a `group_by` that is given it. */
  heads: Heads | undefined = undefined;

  private uses: readonly Use[];
  private readonly countsKeys: boolean;
  private policy: Policy;
  private tap: Tap | undefined = undefined;
  /** For the children that the tap takes. */
  private tappedPolicy: Policy;
  /** Whether many rows are read again in another order. */
  private isReordered: boolean;
  /** The last children, with none left out. */
  private lastFew: Value[] = [];
  private readonly usedKeys = new Set<string>();

  constructor(isObject: boolean, uses: readonly Use[], feed: Feed, keeper: Keeper) {
    super();
    this.isObject = isObject;
    this.feed = feed;
    this.keeper = keeper;
    this.uses = usesOfKind(uses, isObject);
    this.policy = this.tappedPolicy = new Policy(this.uses, isObject);
    const { countsKeys, isReordered, columns } = this.policy.wants;
    const start = isObject ? undefined : keeper.startColumn;
    this.countsKeys = countsKeys;
    this.isReordered = isReordered || (columns.size > 0 && start === undefined);
    this.columns = start === undefined ? [] : [...columns].map((filter) => new Column(filter.id, start(filter)));
  }

  get kind(): "array" | "object" {
    return this.isObject ? "object" : "array";
  }

  get depth(): number {
    return this.parent === undefined ? 0 : this.parent.depth + 1;
  }

  /** Whether a path of plain keys leads to this container, or to one around it. */
  isReachedBy(path: readonly UseStep[]): boolean {
    const keys: (string | undefined)[] = [];
    for (let inner: HugeContainer = this; inner.parent !== undefined; inner = inner.parent)
      keys.unshift(inner.keyInParent);
    const steps = path.filter(({ to }) => to !== "object" && to !== "array");
    return steps.every((step, at) => at < keys.length && (step.to !== "member" || step.key === keys[at]));
  }

  holds(): readonly unknown[] {
    return [
      this.kept,
      [...this.picked.values()],
      this.lastFew,
      this.openChild,
      this.parent,
      this.tap?.caught,
      this.heads,
    ];
  }

  // Reading.

  /** The uses of a huge child that is about to be added. */
  usesOfChild(key: string | undefined): Use[] {
    this.dropDeadTap();
    const { wants, head } = this.policy;
    return key !== undefined || this.length < head || wants.tail > 0 ? wants.usesOf(key) : [];
  }

  /** `place` is unset if the child is not bytes. */
  add(child: Value, key: string | undefined, place: Place | undefined): void {
    const index = this.length++;
    const isReplacing = key !== undefined && this.addKey(key, index);
    const { tap } = this;
    const isTaken = tap?.isWaiting === true && !isReplacing;
    if (isTaken) {
      tap.isWaiting = false;
      tap.caught = child;
    } else if (tap !== undefined) this.dropDeadTap();
    const { wants, head, projection } = isTaken ? this.tappedPolicy : this.policy;
    const isNamed = key !== undefined && wants.byKey.has(key);
    const isHuge = child instanceof HugeContainer;
    if (isHuge) {
      child.parent = this;
      child.keyInParent = key;
      if (!child.isComplete) this.openChild = child;
    }
    if (this.heads !== undefined && !isHuge && index < head) this.heads.offer(index, child, projection);
    if (this.columns.length > 0) this.addToColumns(child, isHuge || index >= head);
    if (isNamed || (isHuge && index < head)) this.picked.set(index, child);
    else if (index < head) {
      if (place === undefined) this.kept.addValue(index, child, projection, this.keeper.mayCopy);
      else if (place.file !== undefined && !(this.isReordered && this.isWorthSpooling(projection)))
        this.kept.addFromFile(index, place.file, place);
      else this.kept.addToSpool(index, child, place, projection, this.keeper.spooling());
    }
    if (wants.tail > 0 && wants.tail <= MAX_TAIL) {
      if (this.lastFew.push(child) >= 2 * wants.tail + 64) this.lastFew = this.lastFew.slice(-wants.tail);
    } else if (this.lastFew.length > 0) this.lastFew = [];
    if (isReplacing && this.wasUsed(key)) this.keeper.onDuplicate(this, key);
  }

  /** A row that is not complete, or is not kept, may lack what a column's filter reads. */
  private addToColumns(row: Value, isLacking: boolean): void {
    for (const column of this.columns) {
      if (!isLacking && column.add(row)) continue;
      this.columns = this.columns.filter((other) => other !== column);
      this.isReordered = true;
    }
  }

  /** Rows that are read in another order are read many times, so their used parts are put aside, if those are small. */
  private isWorthSpooling(projection: Projection): boolean {
    return !projection.isWhole && this.kept.spoolsLittle && this.keeper.spooling().spool.hasStorage;
  }

  private wasUsed(key: string): boolean {
    return this.usedKeys.has(key) || (this.namesGiven > 0 && this.names.lastIndexOf(key, this.namesGiven - 1) >= 0);
  }

  /** True if the key has been met before. */
  private addKey(key: string, index: number): boolean {
    const earlier = this.places.get(key);
    if (earlier === undefined && this.countsKeys) checkObjectSize(this.names.push(key));
    if (earlier !== undefined || this.countsKeys || this.policy.wants.byKey.has(key)) this.places.set(key, index);
    if (earlier !== undefined) this.picked.delete(earlier);
    return earlier !== undefined;
  }

  close(): void {
    this.isComplete = true;
    this.tap = undefined;
    if (this.parent !== undefined) this.parent.openChild = undefined;
  }

  /** From now on, what only this pass uses is not kept if the pass takes it. */
  attach(tap: Tap): void {
    this.dropDeadTap();
    this.tap = tap;
    this.use(this.uses.filter(({ unless }) => !unless.includes(tap.pass)));
    this.tappedPolicy = new Policy(this.withoutPass(tap.pass), this.isObject);
    this.keeper.onTap(this);
  }

  /** The pass that is taking its children, if one is. */
  get pass(): Pass | undefined {
    this.dropDeadTap();
    return this.tap?.pass;
  }

  /** Of each of an array's elements to come. */
  get usesOfElements(): readonly Use[] {
    return this.policy.wants.general;
  }

  /** Whether anything but that pass depends on the elements to come, or on their number. */
  get hasOtherUses(): boolean {
    const { head, wants } = this.tappedPolicy;
    return this.length < head || wants.tail > 0 || wants.countsKeys;
  }

  /** The pass is done with the huge child that it took last. */
  leaveChild(): void {
    const { openChild } = this;
    const { head, wants } = this.tappedPolicy;
    const isWanted = this.length <= head || wants.tail > 0 || wants.byKey.has(openChild?.keyInParent as string);
    if (!isWanted) openChild?.abandon();
  }

  /** Nothing more of it will be used, though it is still read to its end. */
  abandon(): void {
    this.tap = undefined;
    this.use([]);
    this.openChild?.abandon();
  }

  /** The query starts again. */
  forgetUse(): void {
    this.usedKeys.clear();
    this.namesGiven = 0;
    this.openChild?.forgetUse();
  }

  /** Whether the next piece of the document can be read without keeping it for a loop that is yet to come. */
  get isFreeToRead(): boolean {
    if (this.openChild !== undefined) return this.openChild.isFreeToRead;
    this.dropDeadTap();
    return this.policy.head < Number.POSITIVE_INFINITY;
  }

  private withoutPass(pass: Pass): Use[] {
    return this.uses.filter(({ path }) => passOf(path[0]) !== pass);
  }

  private dropDeadTap(): void {
    const { tap } = this;
    if (tap === undefined || tap.isLive()) return;
    this.tap = undefined;
    this.use(this.withoutPass(tap.pass));
  }

  private use(uses: readonly Use[]): void {
    this.uses = uses;
    this.policy = new Policy(uses, this.isObject);
  }

  // As a value.

  count(): number {
    return this.isObject ? this.names.length : this.length;
  }

  override keys(): string[] {
    return this.names;
  }

  override has(key: string): boolean {
    return this.places.has(key);
  }

  member(key: string): Value | undefined {
    const index = this.places.get(key);
    if (!this.isComplete) this.usedKeys.add(key);
    return index === undefined ? undefined : this.child(index);
  }

  /** Undefined unless the child is in memory by itself. */
  heldChild(index: number): Value | undefined {
    const { lastFew } = this;
    const at = index - this.length + lastFew.length;
    return at >= 0 ? lastFew[at] : this.picked.size > 0 ? this.picked.get(index) : undefined;
  }

  child(index: number): Value {
    const held = this.heldChild(index);
    return held === undefined ? (this.heads?.child(index) ?? this.kept.child(index)) : held;
  }

  runOf(index: number): ChildRun | undefined {
    return this.heldChild(index) === undefined ? this.kept.runOf(index) : undefined;
  }

  override mapped(id: object, positions?: Uint32Array): Value | undefined {
    return positions && this.columns.find((column) => column.id === id)?.outputsAt(this, positions);
  }

  override gather(positions: Uint32Array): ChildWalk {
    return new Gathered(this, positions);
  }

  cursor(start = 0, end = Number.POSITIVE_INFINITY): ChildWalk {
    return new ChildCursor(this, start, end, undefined);
  }
}

/** Gives the children that are kept, and then those that are read, as they come. */
export class ChildCursor implements ChildWalk {
  key: string | number = -1;
  ended = false;
  readonly container: HugeContainer;
  private readonly end: number;
  private readonly tap: Tap | undefined;
  private isAttached = false;
  /** Of the next element, or of the next key among the names. */
  private at: number;
  private near: readonly Value[] = [];
  private nearFirst = 0;

  constructor(container: HugeContainer, start: number, end: number, tap: Tap | undefined) {
    this.container = container;
    this.at = start;
    this.end = end;
    this.tap = tap;
  }

  holds(): readonly unknown[] {
    return [this.container];
  }

  next(): Value | undefined {
    const { container, tap } = this;
    if (this.isAttached && container.openChild !== undefined) container.leaveChild();
    while (this.at >= container.count() || this.at >= this.end) {
      this.ended = container.isComplete || this.at >= this.end;
      if (this.ended) return undefined;
      if (tap === undefined) {
        if (!container.feed.pump()) return undefined;
        continue;
      }
      if (!this.isAttached) container.attach(tap);
      this.isAttached = tap.isWaiting = true;
      const hasRead = container.feed.pump();
      const { caught } = tap;
      tap.isWaiting = false;
      tap.caught = undefined;
      if (caught !== undefined) return this.give(caught);
      if (!hasRead) return undefined;
    }
    return this.give(
      this.keptChild(container.isObject ? (container.places.get(container.names[this.at]) ?? 0) : this.at),
    );
  }

  private give(child: Value): Value {
    const { container } = this;
    this.key = container.isObject ? container.names[this.at] : this.at;
    this.at++;
    if (container.isObject) container.namesGiven = Math.max(container.namesGiven, this.at);
    return child;
  }

  private keptChild(index: number): Value {
    const held = this.container.heldChild(index);
    if (held !== undefined) return held;
    if (index < this.nearFirst || index >= this.nearFirst + this.near.length) {
      ({ values: this.near, first: this.nearFirst } = this.container.kept.around(index));
    }
    return this.near[index - this.nearFirst];
  }
}
