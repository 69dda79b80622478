// Most rows of a top ten, a maximum or a `unique_by` are beaten by an earlier row. A sieve tells that from the key alone,
// and holds no bytes, so any thread can drop such rows from its own part of the input.
import { NumberLiteral } from "../number.ts";
import { compare } from "../operations/compare.ts";
import { asString, type Value } from "../value.ts";

export interface Sieve {
  /** False only if keys that it has passed before rule this one's row out. */
  passes(key: Value): boolean;
}

type PlainKey = null | boolean | number | string;

/** Keys are sorted once there are this many more than needed. */
const SLACK = 16;
const MAX_SEEN = 1 << 16;
const MAX_KEY_LENGTH = 256;

/** Undefined for a key that no JS primitive orders exactly, or that is too long to keep. */
function plainKey(key: Value): PlainKey | undefined {
  if (key instanceof NumberLiteral) return key.decimals < 0 ? undefined : key.value;
  if (typeof key === "number") return Number.isNaN(key) ? undefined : key;
  if (key === null || typeof key === "boolean") return key;
  const text = asString(key);
  return text !== undefined && text.length <= MAX_KEY_LENGTH ? text : undefined;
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
    const missesHead = this.head === 0 || compare(key, this.highestHead) >= 0;
    if (this.isFull && missesHead && (this.tail === 0 || compare(key, this.lowestTail) < 0)) return false;
    if (this.keys.push(key) >= 2 * (this.head + this.tail) + SLACK) this.keepEnds();
    return true;
  }

  private keepEnds(): void {
    const { head, tail, keys } = this;
    keys.sort(compare).splice(head, keys.length - head - tail);
    this.isFull = true;
    this.highestHead = keys[head - 1] ?? null;
    this.lowestTail = keys[head] ?? null;
  }
}

/** For the first row with each key. */
export class FirstsSieve implements Sieve {
  private readonly seen = new Set<PlainKey>();

  passes(given: Value): boolean {
    const key = plainKey(given);
    if (key === undefined) return true;
    if (this.seen.has(key)) return false;
    if (this.seen.size < MAX_SEEN) this.seen.add(key);
    return true;
  }
}
