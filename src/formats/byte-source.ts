export type Eventually<T> = T | Promise<T>;

/** Not `instanceof`, which misses the promises of another realm, such as Node's own under Jest. */
export function isPromise<T>(value: Eventually<T>): value is Promise<T> {
  return typeof value === "object" && value !== null && "then" in value;
}

/** Goes on at once with a value, and later with a promise's. */
export function whenDone<T, U>(value: Eventually<T>, next: (value: T) => Eventually<U>): Eventually<U> {
  return isPromise(value) ? value.then(next) : next(value);
}

/** Like an async function, with `yield* wait(x)` for `await x`; but `run` gives a promise only if it meets one. */
export type Steps<T> = Generator<Promise<unknown>, T, unknown>;

export function* wait<T>(value: Eventually<T>): Steps<T> {
  // `run` sends back what the promise gave.
  return isPromise(value) ? ((yield value) as T) : value;
}

export function run<T>(steps: Steps<T>): Eventually<T> {
  const first = steps.next();
  return first.done ? first.value : runLater(steps, first);
}

async function runLater<T>(steps: Steps<T>, first: IteratorResult<Promise<unknown>, T>): Promise<T> {
  let step = first;
  while (!step.done) {
    step = await step.value.then(
      (value) => steps.next(value),
      (error) => steps.throw(error),
    );
  }
  return step.value;
}

/** What a read fails with, if a file ends before the size that it had when it was opened. */
export const SHRUNK = "The file has shrunk while it was being read";

export interface ByteSource {
  /** Fills some of `into`, and gives the count: 0 only at the end. */
  read(into: Uint8Array): Eventually<number>;
  close(): void;
  /** Known for a regular file. Without it, a read may wait for ever. */
  readonly size?: number | undefined;
  /** For a regular file that was opened by name. It does not move `read` along. */
  readonly readAt?: ((into: Uint8Array, position: number) => number) | undefined;
  /** With `readAt`: whether bytes that were there at the start may have been written over. */
  readonly hasChanged?: (() => boolean) | undefined;
  /** With `readAt`: makes `read` go on from here. */
  readonly seek?: ((position: number) => void) | undefined;
  /** With `readAt`: JSON data with which another thread can open the very same bytes. */
  readonly handle?: unknown;
  /** Whether the next read is sure not to wait. */
  readonly isReady?: (() => boolean) | undefined;
  /** Makes a read that would block the thread give a promise instead. False if that cannot be done. */
  readonly unblock?: (() => boolean) | undefined;
}

/** A source of bytes that are all at hand. */
export function bytesSource(bytes: Uint8Array): ByteSource {
  let offset = 0;
  const readAt = (into: Uint8Array, position: number): number => {
    const part = bytes.subarray(position, position + into.length);
    into.set(part);
    return part.length;
  };
  const read = (into: Uint8Array): number => {
    const count = readAt(into, offset);
    offset += count;
    return count;
  };
  return { read, readAt, size: bytes.length, close() {} };
}

/** A source that hands out the chunks of an iterator. */
export function chunkSource(chunks: AsyncIterator<Uint8Array>, close: () => void): ByteSource {
  let rest: Uint8Array = new Uint8Array(0);
  const take = (into: Uint8Array): number => {
    const count = Math.min(rest.length, into.length);
    into.set(rest.subarray(0, count));
    rest = rest.subarray(count);
    return count;
  };
  const refill = async (into: Uint8Array): Promise<number> => {
    while (rest.length === 0) {
      const chunk = await chunks.next();
      if (chunk.done) return 0;
      rest = chunk.value;
    }
    return take(into);
  };
  return { read: (into) => (rest.length > 0 ? take(into) : refill(into)), close };
}

/** Reads until `into` is full or the source ends. */
export async function readFully(source: ByteSource, into: Uint8Array): Promise<number> {
  let filled = 0;
  for (let count = 1; count > 0 && filled < into.length; filled += count) {
    count = await source.read(into.subarray(filled));
  }
  return filled;
}
