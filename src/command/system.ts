// What the command needs from the world. embedded.ts makes one from a caller's CommandIo; src/node has the fast one.

import type { Division, FileIntake } from "../driver/input/file-intake.ts";
import type { Tuning } from "../driver/settings.ts";
import type { ByteSource, Eventually } from "../formats/byte-source.ts";
import type { Decoders } from "../formats/compression/unpack.ts";
import type { TemporaryStorage } from "../jq-subset/value/huge/spool.ts";
import type { Palette } from "../jq-subset/value/print/printer.ts";
import type { Settings } from "./options/arguments.ts";

export interface ByteSink {
  /** Takes all of `bytes`, and keeps no reference to them. A promise means that the reader is behind. */
  write(bytes: Uint8Array): Eventually<void>;
  /** For a file: puts it on the disk, with its name. */
  sync?(): void;
  readonly isTerminal?: boolean | undefined;
}

export interface FileSink extends ByteSink {
  /** The contents are complete. */
  commit(): Eventually<void>;
  /** They never will be. */
  abort(): void;
}

/** The line of the terminal on which the progress bar is drawn. */
export interface StatusLine {
  /** False if another job has the terminal. Otherwise Ctrl-C erases the line, until `release`. */
  take(): boolean;
  release(): void;
}

/** Functions fail as Node's do: with an Error whose `code` is "ENOENT", "EPIPE" and so on. */
export interface System {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: ByteSink;
  readonly stderr: ByteSink;
  readonly stdinIsTerminal?: boolean;
  /** The columns of the terminal that standard output is. */
  readonly terminalWidth?: () => number | undefined;
  openStdin(): ByteSource;
  open(path: string): Eventually<ByteSource>;
  readFile(path: string): Eventually<Uint8Array>;
  create(path: string): FileSink;
  /** The file keeps its old contents until `commit`. */
  replace(path: string): FileSink;
  readonly decoders: Decoders;

  /** The folder of the executable. */
  readonly origin?: string;
  /** The same for every name of one file; `path` itself if there is no such file. */
  realPath?(path: string): string;
  /** Whether `other`, or standard input for "-", is the existing file `path`. */
  isSameFile?(path: string, other: string): boolean;
  /** Of a regular file. */
  sizeOf?(path: string): number | undefined;
  readonly isOutOfMemory?: () => boolean;
  /** Whether, once nobody reads standard error, nobody gets the output either. */
  isOutputLostWithMessages?(): boolean;
  /** Whether another program reads the output. */
  isOutputPiped?(): boolean;
  /** `erasure` is the text that erases it. */
  statusLine?(erasure: string): Promise<StatusLine>;
  readonly signal?: AbortSignal | undefined;
  /** A new file that nobody else can see, and that no exit leaves behind. */
  readonly temporaryStorage?: () => TemporaryStorage;
  readonly threads?: Threads | undefined;
  readonly tuning?: Tuning | undefined;
}

/** What another thread needs to prepare the same command. Plain data. */
export interface ThreadSetup {
  readonly settings: Settings;
  readonly palette: Palette | undefined;
  readonly queryFiles: QueryFiles;
}

export interface Threads {
  /** How many may run at once, the first included. */
  available(): Promise<number>;
  divide(intake: FileIntake, setup: ThreadSetup): Promise<Division>;
}

/** Every file that has been read for a query, unpacked; undefined for one that is missing. A pipe can be read only once. */
export type QueryFiles = Map<string, Uint8Array | undefined>;
