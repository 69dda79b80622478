// What a query does with a huge container that may not be complete. Each is a source that can run dry for a while.

import type { ChildWalk } from "../large.ts";
import { IndexCursor, Large } from "../large.ts";
import { children, raiseIterate } from "../operations/access.ts";
import { ARRAY_START, CONTAINER_END, OBJECT_START, Piece } from "../print/piece.ts";
import type { Holder, Value } from "../value.ts";
import { asNumber, asString, force, JqObject, kindOf } from "../value.ts";
import { ChildCursor, HugeContainer } from "./container.ts";
import type { Pass } from "./uses.ts";

export interface Pull {
  /** Undefined if there is none just now, or none left. */
  next(): Value | undefined;
  /** Whether `next` will never give another. */
  readonly ended: boolean;
  /** Where the last value lies in the input, for a pull that says so. */
  readonly key?: Value;
}

/** `isLive` is false once the query has left the loop for good. */
export type StartPull = (input: Value, argument: Value, isLive: () => boolean) => Pull;

export function isOpen(value: Value): value is HugeContainer {
  return value instanceof HugeContainer && !value.isComplete;
}

/** Reads on until `isReady` or the end. False if that takes more bytes. */
export function readOn(container: HugeContainer, isReady?: () => boolean): boolean {
  while (!container.isComplete && !isReady?.()) if (!container.feed.pump()) return false;
  return true;
}

function mustSettle(container: HugeContainer): boolean {
  return container.isObject && container.keeper.settles(container.depth);
}

/** Gives its input, once enough of that has been read. */
class Waiting implements Pull, Holder {
  ended = false;
  private readonly input: Value;
  private readonly isReady: (() => boolean) | undefined;

  constructor(input: Value, isReady: (() => boolean) | undefined) {
    this.input = input;
    this.isReady = isReady;
  }

  holds(): readonly unknown[] {
    return [this.input];
  }

  next(): Value | undefined {
    const { input } = this;
    if (this.ended || (isOpen(input) && !readOn(input, this.isReady))) return undefined;
    this.ended = true;
    return input;
  }
}

export const settle: StartPull = (input) => new Waiting(input, undefined);

/** Waits for one child. A later member could replace it, so reading goes on past it for as long as that is free. */
export const lookUp: StartPull = (input, key) => {
  if (!isOpen(input) || mustSettle(input)) return new Waiting(input, undefined);
  const name = input.isObject ? asString(key) : undefined;
  if (name !== undefined) return new Waiting(input, () => input.has(name) && !input.isFreeToRead);
  const index = input.isObject ? undefined : asNumber(key);
  return new Waiting(input, index !== undefined && index >= 0 ? () => input.length > index : undefined);
};

/** The children of any container. */
class Children implements Pull, Holder {
  private readonly cursor: ChildWalk;
  private unsettled: HugeContainer | undefined;

  constructor(input: Value, pass: Pass | undefined, isLive: () => boolean) {
    if (isOpen(input)) {
      const tap = pass && { pass, isLive, isWaiting: false, caught: undefined };
      this.cursor = new ChildCursor(input, 0, Number.POSITIVE_INFINITY, tap);
    } else this.cursor = input instanceof Large ? input.cursor() : plainCursor(input);
    this.unsettled = isOpen(input) && mustSettle(input) ? input : undefined;
  }

  get ended(): boolean {
    return this.cursor.ended;
  }

  get key(): string | number {
    return this.cursor.key;
  }

  holds(): readonly unknown[] {
    return [this.cursor];
  }

  next(): Value | undefined {
    if (this.unsettled !== undefined && !readOn(this.unsettled)) return undefined;
    this.unsettled = undefined;
    return this.cursor.next();
  }
}

function plainCursor(container: Value): ChildWalk {
  const level = force(container);
  const values = children(level);
  const indices = new IndexCursor({ child: (at) => values[at], holds: () => values }, 0, values.length);
  if (!(level instanceof JqObject)) return indices;
  return {
    next: () => indices.next(),
    holds: () => values,
    get ended(): boolean {
      return indices.ended;
    },
    get key(): string {
      return level.keys[indices.key];
    },
  };
}

const NOTHING: Pull = { next: () => undefined, ended: true };

/** `.[]` or `.[]?`, with each child's key. */
export function rows(pass: Pass, optional: boolean): StartPull {
  return (input, _, isLive) => {
    const kind = kindOf(input);
    if (kind === "array" || kind === "object") return new Children(input, pass, isLive);
    return optional ? NOTHING : raiseIterate(input);
  };
}

/** Goes down through the large containers in a value. What it gives on the way is up to a subclass. */
export abstract class Descent implements Pull, Holder {
  protected readonly levels: { readonly container: Large; readonly children: Children }[] = [];
  /** To be given first, the last of them first. */
  protected readonly ready: Value[] = [];
  private readonly pass: Pass;
  private readonly isLive: () => boolean;
  private root: Value | undefined;

  constructor(root: Value, pass: Pass, isLive: () => boolean) {
    this.root = root;
    this.pass = pass;
    this.isLive = isLive;
  }

  get ended(): boolean {
    return this.root === undefined && this.levels.length === 0 && this.ready.length === 0;
  }

  holds(): readonly unknown[] {
    return [this.root, [...this.ready], ...this.levels.map((level) => level.children)];
  }

  /** Each of these gives an output, if there is to be one. */
  protected abstract enter(container: Large): Value | undefined;
  protected abstract leave(container: Large): Value | undefined;
  /** Called for each child, and for the root, before it is entered or given. */
  protected abstract meet(key: string | number | undefined): Value | undefined;

  next(): Value | undefined {
    const { levels, ready } = this;
    while (ready.length === 0) {
      const level = levels.at(-1);
      const value = level === undefined ? this.root : level.children.next();
      this.root = undefined;
      if (value === undefined) {
        if (level === undefined || !level.children.ended) return undefined;
        levels.pop();
        this.offer(this.leave(level.container));
        continue;
      }
      const before = this.meet(level?.children.key);
      if (value instanceof Large) {
        this.offer(this.enter(value));
        levels.push({ container: value, children: new Children(value, this.pass, this.isLive) });
      } else if (before === undefined) return value;
      else ready.push(value);
      this.offer(before);
    }
    return ready.pop();
  }

  private offer(value: Value | undefined): void {
    if (value !== undefined) this.ready.push(value);
  }
}

class Copy extends Descent {
  protected meet(key: string | number | undefined): Value | undefined {
    return typeof key === "string" ? new Piece("key", key) : undefined;
  }

  protected enter(container: Large): Value {
    return container.kind === "object" ? OBJECT_START : ARRAY_START;
  }

  protected leave(): Value {
    return CONTAINER_END;
  }
}

/** The input as an output: in pieces, if it is large. */
export function copy(pass: Pass): StartPull {
  return (input, _, isLive) => new Copy(input, pass, isLive);
}

class Preorder extends Descent {
  /** The path of the last value given. */
  key: Value[] = [];

  protected meet(key: string | number | undefined): undefined {
    if (key !== undefined) this.key = [...this.key.slice(0, this.levels.length - 1), key];
  }

  protected enter(container: Large): Value {
    return container;
  }

  protected leave(): undefined {}
}

/** Each large container, followed by what is in it; and each other value whole, without what is in it. */
export function descend(pass: Pass): StartPull {
  return (input, _, isLive) => new Preorder(input, pass, isLive);
}
