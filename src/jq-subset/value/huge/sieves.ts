// Most rows of a top ten, a maximum or a `unique_by` are beaten by an earlier row. A sieve tells that from the key alone,
// and holds no bytes, so any thread can drop such rows from its own part of the input.
import { SURROGATE } from "../../../text/code-points.ts";
import { NumberLiteral } from "../number.ts";
import { compare } from "../operations/compare.ts";
import { asString, type Value } from "../value.ts";

export interface Sieve {
  /** False only if keys that it has passed before rule this one's row out. */
  passes(key: Value): boolean;
}

type PlainScalar = null | boolean | number | string;
type PlainKey = PlainScalar | PlainKey[];

/** Keys are sorted once there are this many more than needed. */
const SLACK = 16;
/** A larger set misses the CPU's cache, and ranking the rows is then quicker. */
const MAX_SEEN = 1 << 13;
const MAX_KEY_LENGTH = 256;
const MAX_PARTS = 8;

/** Undefined for a key that no JS primitive orders exactly, or that is too long to keep. */
function plainScalar(key: Value): PlainScalar | undefined {
  if (key instanceof NumberLiteral) return key.decimals < 0 ? undefined : key.value;
  if (typeof key === "number") return Number.isNaN(key) ? undefined : key;
  if (key === null || typeof key === "boolean") return key;
  const text = asString(key);
  return text !== undefined && text.length <= MAX_KEY_LENGTH && !SURROGATE.test(text) ? text : undefined;
}

/** As `plainScalar`, or a short list of such keys, or a list of those. */
function plainKey(key: Value, depth = 0): PlainKey | undefined {
  if (!Array.isArray(key)) return plainScalar(key);
  if (depth === 2 || key.length > MAX_PARTS) return undefined;
  const parts: PlainKey[] = [];
  for (const part of key) {
    const plain = plainKey(part, depth + 1);
    if (plain === undefined) return undefined;
    parts.push(plain);
  }
  return parts;
}

function order(a: PlainKey, b: PlainKey): number {
  return typeof a === "string" && typeof b === "string" ? (a > b ? 1 : a === b ? 0 : -1) : compare(a, b);
}

/** For the first `head` and the last `tail` rows of a stable sort. */
export class EndsSieve implements Sieve {
  private readonly head: number;
  private readonly tail: number;
  private readonly keys: PlainKey[] = [];
  private isFull = false;
  private highestHead: PlainKey = null;
  private lowestTail: PlainKey = null;

  constructor(head: number, tail: number) {
    this.head = head;
    this.tail = tail;
  }

  passes(given: Value): boolean {
    const key = plainKey(given);
    if (key === undefined) return true;
    const missesHead = this.head === 0 || order(key, this.highestHead) >= 0;
    if (this.isFull && missesHead && (this.tail === 0 || order(key, this.lowestTail) < 0)) return false;
    if (this.keys.push(key) >= 2 * (this.head + this.tail) + SLACK) this.keepEnds();
    return true;
  }

  private keepEnds(): void {
    const { head, tail, keys } = this;
    keys.sort(order).splice(head, keys.length - head - tail);
    this.isFull = true;
    this.highestHead = keys[head - 1] ?? null;
    this.lowestTail = keys[head] ?? null;
  }
}

/** For the first row with each key. */
export class FirstsSieve implements Sieve {
  private readonly seen = new Set<PlainScalar>();

  passes(given: Value): boolean {
    const key = plainScalar(given);
    if (key === undefined) return true;
    if (this.seen.has(key)) return false;
    if (this.seen.size < MAX_SEEN) this.seen.add(key);
    return true;
  }
}
