// The engine's values as plain JS values: what JSON.parse would make of their printed form.
import { plainJsonOf } from "../../jq-subset/value/bytes/spelling.ts";

import { LimitError } from "../../jq-subset/value/limits.ts";
import { NumberLiteral } from "../../jq-subset/value/number.ts";
import { JqObject, Lazy, LazyContainer, type Value } from "../../jq-subset/value/value.ts";
import { hostValueOf } from "./from-js.ts";
import type { JsonValue } from "./json-value.ts";

/** "argument" is for a custom function: NaN, the infinities and the caller's lazy values stay as they are. */
type Purpose = "result" | "bigint" | "argument";

/** A longer span is taken a level at a time, so that its text is never in memory beside its value. */
const MAX_PARSED_BYTES = 1 << 20;
const LONG_INTEGER = /\d{16}/;

/** An empty JS container, and what goes into it. */
type Unfilled = [target: unknown[], level: Value[]] | [target: Record<string, unknown>, level: JqObject];

export function toJs(value: Value, purpose?: "result" | "argument"): JsonValue;
export function toJs(value: Value, purpose: Purpose): JsonValue<bigint>;
export function toJs(value: Value, purpose: Purpose = "result"): unknown {
  const unfilled: Unfilled[] = [];
  const root = begin(value, purpose, unfilled);
  for (let next = unfilled.pop(); next !== undefined; next = unfilled.pop()) {
    const [target, level] = next;
    if (Array.isArray(level)) {
      // The two halves of a pair are of one kind.
      for (const item of level) (target as unknown[]).push(begin(item, purpose, unfilled));
      continue;
    }
    const { keys, values } = level;
    for (let slot = 0; slot < keys.length; slot++) {
      const key = keys[slot];
      const item = begin(values[slot], purpose, unfilled);
      // Assignment would run the setter of `__proto__`, and fails on an inherited name if Object.prototype is frozen.
      if (key in target) {
        Object.defineProperty(target, key, { value: item, writable: true, enumerable: true, configurable: true });
      } else (target as Record<string, unknown>)[key] = item;
    }
  }
  return root;
}

function begin(value: Value, purpose: Purpose, unfilled: Unfilled[]): unknown {
  if (typeof value === "number") return Number.isFinite(value) || purpose === "argument" ? value : asPrinted(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof NumberLiteral) return literal(value, purpose);
  if (value instanceof LazyContainer) {
    const whole = parsed(value, purpose) ?? (purpose === "argument" && hostValueOf(value));
    if (whole) return whole;
  }
  const level = value instanceof Lazy ? value.force() : value;
  if (typeof level === "string") return level;
  const pair: Unfilled = Array.isArray(level) ? [[], level] : [{}, level];
  unfilled.push(pair);
  return pair[0];
}

function asPrinted(number: number): number | null {
  return Number.isNaN(number) ? null : Math.sign(number) * Number.MAX_VALUE;
}

function literal(number: NumberLiteral, purpose: Purpose): number | bigint {
  if (number.decimals >= 0) return number.value;
  // jq rounds to 17 digits first, which now and then gives another double than JSON.parse's.
  const value = Number(number.text);
  return purpose === "bigint" && !Number.isSafeInteger(value) && /^-?\d+$/.test(number.text)
    ? BigInt(number.text)
    : value;
}

/** Undefined unless the value is still bytes that JSON.parse reads rightly. */
function parsed(value: Value, purpose: Purpose): unknown {
  const text = plainJsonOf(value, MAX_PARSED_BYTES);
  return text === undefined || (purpose === "bigint" && LONG_INTEGER.test(text)) ? undefined : JSON.parse(text);
}

/**
 * Parts of a value may be shared, so a few steps can build one that is vast when written out: `[., .]`, over and over.
 * This counts its members at every level, leaving out what is still the input's.
 */
export function checkBuiltSize(value: Value, limit: number | undefined): Value {
  if (limit === undefined) return value;
  const pending = [value];
  for (let count = 0, next = pending.pop(); next !== undefined; next = pending.pop()) {
    const members = Array.isArray(next) ? next : next instanceof JqObject ? next.values : [];
    count += members.length;
    if (count > limit) throw new LimitError("size", `a result would pass the limit of ${limit} members in all`);
    for (const member of members) if (typeof member === "object") pending.push(member);
  }
  return value;
}
