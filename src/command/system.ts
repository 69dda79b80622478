// What the command needs from the world. embedded.ts makes one from a caller's CommandIo; src/node has the fast one.
import type { Outcome } from "./outcome.ts";
import type { Run } from "./run.ts";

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

export interface ByteSink {
  /** Takes all of `bytes`, and keeps no reference to them. A promise means that the reader is behind. */
  write(bytes: Uint8Array): Eventually<void>;
  readonly isTerminal?: boolean | undefined;
}

export interface FileSink extends ByteSink {
  /** The contents are complete. */
  commit(): Eventually<void>;
  /** They never will be. */
  abort(): void;
}

/** Functions fail as Node's do: with an Error whose `code` is "ENOENT", "EPIPE" and so on. */
export interface System {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: ByteSink;
  readonly stderr: ByteSink;
  readonly stdinIsTerminal?: boolean;
  openStdin(): ByteSource;
  open(path: string): Eventually<ByteSource>;
  readFile(path: string): Eventually<Uint8Array>;
  create(path: string): FileSink;
  /** The file keeps its old contents until `commit`. */
  replace(path: string): FileSink;

  /** The folder of the executable. */
  readonly origin?: string;
  /** The same for every name of one file; `path` itself if there is no such file. */
  realPath?(path: string): string;
  /** Whether `other`, or standard input for "-", is the existing file `path`. */
  isSameFile?(path: string, other: string): boolean;
  /** Of a regular file. */
  sizeOf?(path: string): number | undefined;
  isOutOfMemory?(): boolean;
  /** In place of the portable decoder. */
  gunzip?(source: ByteSource): Promise<ByteSource>;
  /** Does the whole run on several threads. Undefined, with nothing done, if that would not pay. */
  runOnThreads?(run: Run): Eventually<Outcome | undefined>;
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
