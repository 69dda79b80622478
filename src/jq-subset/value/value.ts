import { NumberLiteral } from "./number.ts";
import type { JqObject } from "./object.ts";

export type Kind = "null" | "boolean" | "number" | "string" | "array" | "object";

/** A value whose top level is decoded. Its children may still be lazy. */
export type Solid = null | boolean | number | NumberLiteral | string | Value[] | JqObject;

/** Values never change once another reference to them may exist; ownership.ts has the one exception. */
export type Value = Solid | Lazy;

/** A string, array or object that has not been decoded. */
export abstract class Lazy {
  abstract get kind(): "string" | "array" | "object";
  /** Decodes one level. The result may be shared: never change it. */
  abstract force(): string | Value[] | JqObject;
}

/** A lazy array or object that can answer without decoding a whole level. */
export abstract class LazyContainer extends Lazy {
  abstract override get kind(): "array" | "object";
  abstract override force(): Value[] | JqObject;
  abstract count(): number;
  /** For an object. */
  abstract member(key: string): Value | undefined;
  /** For an array. A negative index counts from the end. */
  abstract element(index: number): Value | undefined;

  // Where these are missing, the container is forced.
  has?(key: string): boolean;
  keys?(): string[];
  /** For an array, with `0 <= start <= end <= count()`. */
  slice?(start: number, end: number): Value;
  /** The elements, or the members' values. */
  iterate?(): Iterator<Value>;
}

export function force(value: Value): Solid {
  return value instanceof Lazy ? value.force() : value;
}

export function kindOf(value: Value): Kind {
  if (typeof value === "number") return "number";
  if (typeof value === "string") return "string";
  if (typeof value === "boolean") return "boolean";
  if (value === null) return "null";
  if (value instanceof Lazy) return value.kind;
  if (Array.isArray(value)) return "array";
  return value instanceof NumberLiteral ? "number" : "object";
}

export function isTruthy(value: Value): boolean {
  return value !== null && value !== false;
}

// Each of these gives undefined for a value of another kind, and does not decode it.

export function asNumber(value: Value): number | undefined {
  if (typeof value === "number") return value;
  return value instanceof NumberLiteral ? value.value : undefined;
}

export function asString(value: Value): string | undefined {
  if (typeof value === "string") return value;
  return value instanceof Lazy && value.kind === "string" ? (value.force() as string) : undefined;
}

export function asArray(value: Value): Value[] | undefined {
  if (Array.isArray(value)) return value;
  return value instanceof Lazy && value.kind === "array" ? (value.force() as Value[]) : undefined;
}

export function asObject(value: Value): JqObject | undefined {
  return kindOf(value) === "object" ? (force(value) as JqObject) : undefined;
}
