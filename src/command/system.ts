// What the command needs from the world. embedded.ts makes one from a caller's CommandIo; src/node has the fast one.
import type { ByteSource, Eventually } from "../formats/byte-source.ts";
import type { Decoders } from "../formats/compression/unpack.ts";
import type { Outcome } from "./outcome.ts";
import type { Run } from "./run.ts";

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
  /** In place of the portable decoders. */
  readonly decoders?: Decoders;
  /** Does the whole run on several threads. Undefined, with nothing done, if that would not pay. */
  runOnThreads?(run: Run): Eventually<Outcome | undefined>;
}
