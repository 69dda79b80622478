// JS values as the engine's values. A container is wrapped, not copied, so a query pays only for what it looks at.

import { checkArrayLength, LimitError } from "../../jq-subset/value/limits.ts";
import { parseNumber } from "../../jq-subset/value/number.ts";
import { Raised } from "../../jq-subset/value/operations/raise.ts";
import { Shape } from "../../jq-subset/value/shape.ts";
import { JqObject, LazyContainer, NOTHING_HELD, type Value } from "../../jq-subset/value/value.ts";
import { MAX_DEPTH } from "../../tokenizer/layout.ts";
import { LazyArray, LazyObject } from "./lazy-values.ts";
import { HaltError, ValueError } from "./thrown.ts";

/** A query may follow a cycle this far, as in `.parent.children[0].name`, before it counts as going round for ever. */
const CYCLE_DEPTH = 64;
const isEnumerable = Object.prototype.propertyIsEnumerable;

/** As JSON.stringify reads it, and also bigint, Map, Set, NaN and the infinities. What JSON leaves out is null. */
export function fromJs(value: unknown, parent?: Wrapper<object>): Value {
  return convert(value, parent, "") ?? null;
}

function convert(given: unknown, parent: Wrapper<object> | undefined, key: string | number): Value | undefined {
  const value = typeof given === "object" && given !== null ? unwrap(given, key) : given;
  if (typeof value === "string") return wellFormed(value);
  if (typeof value === "number" || typeof value === "boolean" || value === null) return value;
  if (typeof value === "bigint") return parseNumber(String(value));
  if (typeof value !== "object") return undefined;
  if (Array.isArray(value)) return new ArrayWrapper(value, parent);
  if (value instanceof LazyArray) return new HostArray(value, parent);
  if (value instanceof LazyObject) return new HostObject(value, parent);
  return new ObjectWrapper(value, parent);
}

function unwrap(value: object, key: string | number): unknown {
  if (value instanceof LazyArray || value instanceof LazyObject) return value;
  if ("toJSON" in value && typeof value.toJSON === "function") return value.toJSON(String(key));
  if (value instanceof Set) return [...value];
  return value instanceof String || value instanceof Number || value instanceof Boolean ? value.valueOf() : value;
}

/** The engine's strings have no lone surrogates. */
export function wellFormed(text: string): string {
  // Every supported runtime has this method of ES2024.
  return (text as string & { toWellFormed(): string }).toWellFormed();
}

/** Runs the caller's code. What it throws becomes an error that `try` can catch, unless it is a limit or a halt. */
export function catchable<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof LimitError || error instanceof HaltError || error instanceof Raised) throw error;
    const value = error instanceof ValueError ? error.value : error instanceof Error ? error.message : error;
    throw new Raised(fromJs(value), undefined, error);
  }
}

/** The caller's items, one at a time. */
export function valuesOf(items: () => Iterable<unknown>, parent?: Wrapper<object>): Iterator<Value> {
  const iterator = catchable(() => items()[Symbol.iterator]());
  return {
    next(): IteratorResult<Value> {
      const result = catchable(() => iterator.next());
      return result.done ? result : { value: fromJs(result.value, parent) };
    },
  };
}

export abstract class Wrapper<T extends object> extends LazyContainer {
  readonly target: T;
  private readonly depth: number;
  /** Brent's cycle detection: the ancestor at the last depth that was a power of two. */
  private readonly landmark: object;

  constructor(target: T, parent: Wrapper<object> | undefined) {
    super();
    const depth = parent === undefined ? 1 : parent.depth + 1;
    if (depth > CYCLE_DEPTH && target === parent?.landmark) throw new TypeError("a value contains itself");
    if (depth > MAX_DEPTH) throw new LimitError("depth", `a value nests past the limit of ${MAX_DEPTH} levels`);
    this.target = target;
    this.depth = depth;
    this.landmark = parent === undefined || (depth & (depth - 1)) === 0 ? target : parent.landmark;
  }

  holds(): readonly unknown[] {
    return NOTHING_HELD;
  }

  member(_key: string): Value | undefined {
    return undefined;
  }

  element(_index: number): Value | undefined {
    return undefined;
  }
}

class ArrayWrapper extends Wrapper<readonly unknown[]> {
  private level: Value[] | undefined = undefined;

  get kind(): "array" {
    return "array";
  }

  count(): number {
    return this.target.length;
  }

  override element(index: number): Value | undefined {
    const at = index < 0 ? index + this.target.length : index;
    return at >= 0 && at < this.target.length ? (convert(this.target[at], this, at) ?? null) : undefined;
  }

  force(): Value[] {
    if (this.level !== undefined) return this.level;
    const level: Value[] = [];
    for (let at = 0; at < this.target.length; at++) level.push(convert(this.target[at], this, at) ?? null);
    this.level = level;
    return level;
  }
}

class ObjectWrapper extends Wrapper<object> {
  private level: JqObject | undefined = undefined;

  get kind(): "object" {
    return "object";
  }

  count(): number {
    return this.force().size;
  }

  override member(key: string): Value | undefined {
    // A key with a lone surrogate is found only under its well-formed name.
    return this.level !== undefined || key.includes("\ufffd") ? this.force().get(key) : this.read(key);
  }

  private read(key: string): Value | undefined {
    const { target } = this;
    if (target instanceof Map) return convert(target.get(key), this, key);
    return isEnumerable.call(target, key) ? convert(Reflect.get(target, key), this, key) : undefined;
  }

  force(): JqObject {
    if (this.level !== undefined) return this.level;
    const { target } = this;
    const keys: string[] = [];
    const values: Value[] = [];
    for (const key of target instanceof Map ? target.keys() : Object.keys(target)) {
      if (typeof key !== "string") throw new TypeError(`a Map's keys must be strings, not of type ${typeof key}`);
      const value = convert(target instanceof Map ? target.get(key) : Reflect.get(target, key), this, key);
      if (value === undefined) continue;
      keys.push(key);
      values.push(value);
    }
    this.level = objectOf(keys, values);
    return this.level;
  }
}

/** The keys must differ, though mending them may make two the same. */
function objectOf(keys: string[], values: Value[]): JqObject {
  if (keys.every((key) => wellFormed(key) === key)) return new JqObject(new Shape(keys, false), values);
  return JqObject.from(keys.map((key, slot) => [wellFormed(key), values[slot]]));
}

/** The default for a LazyArray's `slice`. */
class ArrayRange extends LazyArray {
  private readonly whole: LazyArray;
  private readonly start: number;
  private readonly end: number;

  constructor(whole: LazyArray, start: number, end: number) {
    super();
    this.whole = whole;
    this.start = start;
    this.end = end;
  }

  length(): number {
    return this.end - this.start;
  }

  index(at: number): unknown {
    return this.whole.index(this.start + at);
  }

  override slice(start: number, end: number): LazyArray {
    return new ArrayRange(this.whole, this.start + start, this.start + end);
  }
}

/** Everything that an iterator gives, within the limit on an array's length. */
export function gather(iterator: Iterator<Value>): Value[] {
  const values: Value[] = [];
  for (let next = iterator.next(); !next.done; next = iterator.next()) checkArrayLength(values.push(next.value));
  return values;
}

class HostArray extends Wrapper<LazyArray> {
  get kind(): "array" {
    return "array";
  }

  count(): number {
    return catchable(() => this.target.length());
  }

  override element(index: number): Value | undefined {
    const count = this.count();
    const at = index < 0 ? index + count : index;
    return at >= 0 && at < count ? catchable(() => fromJs(this.target.index(at), this)) : undefined;
  }

  override slice(start: number, end: number): Value {
    return fromJs(catchable(() => this.target.slice?.(start, end)) ?? new ArrayRange(this.target, start, end));
  }

  override iterate(): Iterator<Value> {
    return valuesOf(() => this.target.values?.() ?? this.eachIndex(), this);
  }

  private *eachIndex(): Iterable<unknown> {
    for (let at = 0, count = this.target.length(); at < count; at++) yield this.target.index(at);
  }

  force(): Value[] {
    checkArrayLength(this.count());
    return gather(this.iterate());
  }
}

class HostObject extends Wrapper<LazyObject> {
  get kind(): "object" {
    return "object";
  }

  count(): number {
    return catchable(() => this.target.length?.()) ?? this.keys().length;
  }

  override member(key: string): Value | undefined {
    return catchable(() => convert(this.target.key(key), this, key));
  }

  override has(key: string): boolean {
    return catchable(() => this.target.has?.(key)) ?? this.member(key) !== undefined;
  }

  override keys(): string[] {
    return catchable(() => Array.from(this.target.keys(), wellFormed));
  }

  override iterate(): Iterator<Value> {
    return valuesOf(() => this.target.values?.() ?? this.eachKey(), this);
  }

  private *eachKey(): Iterable<unknown> {
    for (const key of this.target.keys()) yield this.target.key(key);
  }

  force(): JqObject {
    const values = gather(this.iterate());
    return JqObject.from(this.keys().map((key, slot) => [key, values[slot] ?? null]));
  }
}

/** The LazyArray or LazyObject behind a value, if there is one. */
export function hostValueOf(value: Value): LazyArray | LazyObject | undefined {
  return value instanceof HostArray || value instanceof HostObject ? value.target : undefined;
}
