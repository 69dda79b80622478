import type { ByteSource, Eventually } from "../../formats/byte-source.ts";
import type { Decoders } from "../../formats/compression/unpack.ts";
import type { InputPipeline } from "../../formats/pipeline.ts";
import type { InvalidLine, ReaderOptions, Start } from "../../formats/reader.ts";
import type { Shelf } from "../../jq-subset/value/huge/spool.ts";
import { changed } from "../../jq-subset/value/huge/stored-bytes.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { LINE_FEED } from "../../text/ascii.ts";
import { Unreadable } from "../failure.ts";

/** One of an evaluation's inputs, which need not be a file on a disk. */
export interface InputFile {
  readonly name?: string | undefined;
  /** Called at most once. */
  open(): Eventually<ByteSource>;
  /** Of a regular file, without opening it. */
  size?(): number | undefined;
  /** Its bytes are in memory, so nothing is gained by starting on a record before its end. */
  readonly isAtHand?: boolean | undefined;
  /** For a stretch of a file, which is then not looked at for compression. Read once the file is open. */
  readonly start?: Start | undefined;
  /** For a stretch whose source cannot seek: reads the whole file, by offset. */
  readonly peek?: ByteSource["readAt"];
  /** What to add to the reader's line numbers. */
  linesBefore?(): number;
  /** Sees each record, and may throw. */
  inspect?(record: Value): void;
  /** Sees each line that is skipped, and may throw. */
  onInvalidLine?(line: InvalidLine): void;
  /** Called when the last of its bytes has been read. False leaves the reader as if more were to come. */
  atEnd?(pipeline: InputPipeline): boolean;
}

/** What an evaluation may use and must tell, as it reads. */
export interface InputHooks extends Pick<ReaderOptions, "onInvalidUtf8" | "onSeqWarning" | "onInvalidLine" | "quota"> {
  readonly decoders: Decoders;
  /** More of the files' own bytes have been read. */
  readonly onRead?: ((count: number) => void) | undefined;
  /** Takes the bytes of what `skipInvalid` drops, on whichever thread it was dropped. They are good only during the call. */
  readonly onRejected?: ((bytes: Uint8Array) => void) | undefined;
}

function unreadable(error: unknown): never {
  throw new Unreadable(error);
}

function attempt<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    unreadable(error);
  }
}

/** The same source, which tells `onRead` and fails with Unreadable. Closing it leaves `source` open. */
export function watched(source: ByteSource, onRead: InputHooks["onRead"]): ByteSource {
  const { readAt } = source;
  const note = (count: number): number => {
    onRead?.(count);
    return count;
  };
  return {
    ...source,
    read(into) {
      const count = attempt(() => source.read(into));
      return typeof count === "number" ? note(count) : count.then(note, unreadable);
    },
    readAt: readAt && ((into, position) => attempt(() => readAt(into, position))),
    close() {},
  };
}

/** Undefined if the bytes cannot be read, which is reported in their turn. */
export function hasLineFeed(readAt: NonNullable<ByteSource["readAt"]>, from: number, to: number): boolean | undefined {
  try {
    const bytes = new Uint8Array(to - from);
    readAt(bytes, from);
    return bytes.includes(LINE_FEED);
  } catch {
    return undefined;
  }
}

/** Asking whether a file has changed costs as much as a small read, so it is done once for this many bytes or reads. */
const BYTES_PER_CHECK = 1 << 20;
const READ_BYTES = 4096;

/** A file whose bytes are read again, after they have been checked. */
export class FileShelf implements Shelf {
  private readonly source: ByteSource;
  private sinceCheck = BYTES_PER_CHECK;

  constructor(source: ByteSource) {
    this.source = source;
  }

  read(into: Uint8Array, position: number): void {
    for (let filled = 0; filled < into.length; ) {
      filled += this.source.readAt?.(into.subarray(filled), position + filled) || changed();
    }
    this.sinceCheck += Math.max(into.length, READ_BYTES);
    if (this.sinceCheck >= BYTES_PER_CHECK) this.check();
  }

  /** Throws StorageError if what has been read again may not be what was read first. */
  check(): void {
    this.sinceCheck = 0;
    if (this.source.hasChanged?.()) changed();
  }

  /** As `check`, for the reads since the last. */
  checkRest(): void {
    if (this.sinceCheck > 0 && this.sinceCheck < BYTES_PER_CHECK) this.check();
  }
}
