/** What stopped a query. */
export type LimitName = "steps" | "depth" | "size" | "memory";

/** A query went past a limit. `try` does not catch it. */
export class LimitError extends Error {
  override readonly name = "LimitError";
  readonly limit: LimitName;

  constructor(limit: LimitName, message: string) {
    super(message);
    this.limit = limit;
  }
}

/** JS engines crash, or throw, not far past these. */
export const MAX_ARRAY_LENGTH = 2 ** 26;
export const MAX_OBJECT_SIZE = 2 ** 24 - 1;
export const MAX_STRING_LENGTH = 2 ** 29 - 24;

/** What the running query may still use. */
export interface Budget {
  readonly maxSize: number;
  readonly maxSteps: number;
  /** Throws LimitError once the steps are used up, and the reason of an abort. */
  spend(steps: number): void;
}

export const UNLIMITED: Budget = { maxSize: Number.POSITIVE_INFINITY, maxSteps: Number.POSITIVE_INFINITY, spend() {} };

// These are ambient, so that every builtin obeys them without being handed them.
let budget = UNLIMITED;
let sizeLimit = UNLIMITED.maxSize;

/** Returns the budget that was in force, which the caller must put back before it returns. */
export function swapBudget(next: Budget): Budget {
  const previous = budget;
  if (next !== previous) {
    budget = next;
    sizeLimit = next.maxSize;
  }
  return previous;
}

/** For work that may be started from inside a query, and is no part of it. */
export function unlimited<T>(work: () => T): T {
  const outer = swapBudget(UNLIMITED);
  try {
    return work();
  } finally {
    swapBudget(outer);
  }
}

/** For a builtin whose one call can do any amount of work. A step is about as much as one round of a loop. */
export function spendSteps(steps: number): void {
  budget.spend(steps);
}

export function isUnbounded(): boolean {
  return Math.min(sizeLimit, budget.maxSteps) === Number.POSITIVE_INFINITY;
}

export function currentSizeLimit(): number {
  return sizeLimit;
}

export function maxStringLength(): number {
  return Math.min(sizeLimit, MAX_STRING_LENGTH);
}

function tooLarge(what: string, limit: number, unit: string): never {
  throw new LimitError("size", `${what} would pass the limit of ${Math.min(limit, sizeLimit)} ${unit}`);
}

export function checkArrayLength(length: number): void {
  if (length > MAX_ARRAY_LENGTH || length > sizeLimit) tooLarge("an array", MAX_ARRAY_LENGTH, "elements");
}

export function checkObjectSize(size: number): void {
  if (size > MAX_OBJECT_SIZE || size > sizeLimit) tooLarge("an object", MAX_OBJECT_SIZE, "keys");
}

export function checkStringLength(length: number): void {
  if (length > MAX_STRING_LENGTH || length > sizeLimit) tooLarge("a string", MAX_STRING_LENGTH, "characters");
}
