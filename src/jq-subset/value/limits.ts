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
export const MAX_STRING_LENGTH = 2 ** 29 - 24;

export function checkArrayLength(length: number): void {
  if (length > MAX_ARRAY_LENGTH) {
    throw new LimitError("size", `an array would pass the limit of ${MAX_ARRAY_LENGTH} elements`);
  }
}

export function checkStringLength(length: number): void {
  if (length > MAX_STRING_LENGTH) {
    throw new LimitError("size", `a string would pass the limit of ${MAX_STRING_LENGTH} characters`);
  }
}
