export type Eventually<T> = T | Promise<T>;

export interface ByteSource {
  /** Fills some of `into`, and gives the count: 0 only at the end. */
  read(into: Uint8Array): Eventually<number>;
  close(): void;
  /** Known for a regular file. Without it, a read may wait for ever. */
  readonly size?: number | undefined;
  /** For a regular file that was opened by name. It does not move `read` along. */
  readonly readAt?: ((into: Uint8Array, position: number) => number) | undefined;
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
