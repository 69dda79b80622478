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

/** The running query's own limit. It is ambient, so that every builtin obeys it without being handed it. */
let sizeLimit = Number.POSITIVE_INFINITY;

/** Returns the limit that was in force, which the caller must put back before it returns. */
export function swapSizeLimit(limit: number): number {
  const previous = sizeLimit;
  if (limit !== previous) sizeLimit = limit;
  return previous;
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
