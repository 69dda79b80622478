// What an input format is: bytes in, values out.

import type { Retention } from "../jq-subset/value/bytes/retention.ts";
import type { TrustQuota } from "../jq-subset/value/bytes/trust-quota.ts";
import type { Feed, HugeContainer } from "../jq-subset/value/huge/container.ts";
import type { Place } from "../jq-subset/value/huge/kept-children.ts";
import type { Shelf, SpoolOptions } from "../jq-subset/value/huge/spool.ts";
import type { Value } from "../jq-subset/value/value.ts";
import type { JsonError, Position } from "../tokenizer/json-error.ts";
import type { SplittingScanner } from "../tokenizer/splitting-scanner.ts";
import type { Content } from "./compression/signatures.ts";

export const FILE_START: Position = { offset: 0, line: 1, column: 1 };

/** Where reading begins. */
export interface Start {
  readonly position: Position;
  /** Between two elements of a top-level array that is being unwrapped. */
  readonly isInArray?: boolean | undefined;
  /** The bytes may end between two elements, as more of the file follows them. */
  readonly endsEarly?: boolean | undefined;
}

/** The option that would have kept the data that damage has cost. */
export type Advice = "strip-prefix" | "unwrap";

/** What `skipInvalid` dropped: a line, or as much of one as was no whole record. */
export interface InvalidLine {
  /** As in the file (in UTF-8, if that was decoded), with its prefix and any line feed. Good only during the call. */
  readonly bytes: Uint8Array;
  /** A long line comes in several calls. */
  readonly isFirst: boolean;
  readonly isLast: boolean;
  /** Whether a record follows on the same line. */
  readonly endsMidLine: boolean;
  /** Where it starts. */
  readonly position: Position;
  /** Read these two during the first call. They are made only then, which is slow. */
  readonly error: JsonError;
  readonly advice: Advice | undefined;
}

/** How the input is to be read. Plain data. */
export interface InputSettings {
  /** A WHATWG label, such as "windows-1252". A byte-order mark overrides it. */
  readonly encoding?: string | undefined;
  readonly trusted?: boolean | undefined;
  /** Drops the text before each line's first `{`. */
  readonly stripPrefix?: boolean | undefined;
  /** Drops what is no whole record, and reads on. */
  readonly skipInvalid?: boolean | undefined;
  /** Each element of a top-level array is a record. */
  readonly unwrap?: boolean | undefined;
  /** For events: each JSON value follows a record separator. */
  readonly seq?: boolean | undefined;
  /** For events: damage becomes a `[message, path]` event. */
  readonly streamErrors?: boolean | undefined;
  /** Whatever becomes U+FFFD is reported as invalid UTF-8 is, in any encoding and in escapes too. */
  readonly isLossless?: boolean | undefined;
}

/** Takes the records that are too large to hold. */
export interface HugeRecords extends SpoolOptions {
  /** The size from which a container is huge. */
  readonly hugeBytes: number;
  open(isObject: boolean, feed: Feed): HugeContainer;
  /** While this gives a reader, its values are the innermost open array's next elements. */
  handedOn(): { next(): Value | undefined; place(): Place | undefined } | undefined;
}

/** Has the effect of the scanner's own `scan`. `origin` is the offset in the file of its window's first byte. */
export type Scan = (scanner: SplittingScanner, from: number, end: number, origin: number) => void;

export const scanUnaided: Scan = (scanner, from, end) => scanner.scan(from, end);

export interface ReaderOptions extends InputSettings {
  /** Gives a scanner that is not in use; a new one by default. */
  readonly borrowScanner?: (() => SplittingScanner) | undefined;
  /** `scanUnaided` by default. */
  readonly scan?: Scan | undefined;
  /** Whether the file has a line feed between these offsets, if it can be read there ahead of time. */
  readonly hasLineFeed?: ((from: number, to: number) => boolean | undefined) | undefined;
  /** To carry on from what another reader has learnt, for the same query. */
  readonly quota?: TrustQuota | undefined;
  /** How much of the scanner's window is used. */
  readonly windowBytes?: number | undefined;
  /** Without it, a value is good only until the next `space`. */
  readonly retention?: Pick<Retention, "rescue"> | undefined;
  /** Without it, every record is held whole. */
  readonly huge?: HugeRecords | undefined;
  /** Whether a value may still be used once the next has been read. */
  readonly keepsRecords?: boolean | undefined;
  /** Whether lines of text are likely to be parsed as JSON. */
  readonly expectsJson?: boolean | undefined;
  /** Makes `lineNumber` independent of where chunks end. For a query that uses `input_line_number`. */
  readonly countsLines?: boolean | undefined;
  /** Told once for each file that a string with invalid UTF-8 has been decoded, and where the file's first lies. */
  readonly onInvalidUtf8?: ((place: Position) => void) | undefined;
  /** Told what a sequence passes over, in jq's words: the text after `jq: ignoring parse error: `. */
  readonly onSeqWarning?: ((message: string) => void) | undefined;
  /** Told from inside `next`, after the values before it have been taken. */
  readonly onInvalidLine?: ((line: InvalidLine) => void) | undefined;
}

/** A place where a record or a row may start, with nothing before it left unread. */
export interface Boundary {
  readonly position: Position;
  readonly isInArray: boolean;
}

/**
 * The caller writes straight into the reader's memory: take values until `next` gives undefined, fill some of
 * `space()`, `commit` it, and so on; then `end` the file.
 */
export interface Reader {
  /** A file begins. It may be called again until the first `commit`. */
  begin?(start: Start): void;
  /** The file's bytes can be read again from here, by their offsets. */
  backedBy?(file: Shelf): void;
  /** The `file` of its places. */
  storedBytes?(): Place["file"];
  /** Never empty. Call it only after `next` has given undefined, and write nothing into it after `commit`. */
  space(): Uint8Array;
  commit(count: number): void;
  /** The file ends. Once `next` has given undefined again, another file may follow. */
  end(): void;
  /** No file follows. */
  endInput?(): void;
  /** Undefined when it needs more bytes. Throws when it comes to damage, after every value before that. */
  next(): Value | undefined;
  /** What jq reports as the line of the last value: the line feeds up to the end of the line that it ends on. */
  lineNumber(): number;
  /** The line on which the last value ends. It is quicker than `lineNumber`. */
  lastLine?(): number;
  /** Where the last value starts. */
  position?(): Position | undefined;
  /** The last value's bytes. */
  place?(): Place;
  /** About the damage that `next` has thrown. */
  advice?(): Advice | undefined;
  /** Whether any invalid UTF-8 has been scanned since `begin`, used or not. */
  readonly hasInvalidUtf8?: boolean;
  /** How many bytes of a huge record it keeps in memory, in case it must go back. */
  readonly heldBytes?: number;
  /** Whether it is inside an array that is being unwrapped. */
  readonly isInArray?: boolean;
  /** If a comma came before the last value or row: the bytes from that to the value's first few. */
  lead?(): Uint8Array | undefined;
  /** Whether an array that is being unwrapped has opened or closed since `begin`. */
  readonly hasLeftArray?: boolean;
  /** Set if the bytes so far end at one. Ask only when `space` may be called. */
  boundary?(): Boundary | undefined;
  /** At a boundary: the bytes up to another, of the same kind, have been dealt with elsewhere. */
  jumpTo?(position: Position): void;
  /** Lets go of any temporary storage. */
  close?(): void;
}

export interface InputFormat {
  /** What the first bytes of a file can tell about its packing and its encoding. */
  readonly content: Content;
  /** Whether its reader heeds `unwrap`. Any other's arrays are taken apart afterward. */
  readonly unwraps?: boolean;
  /** Whether a value can run on from one file into the next. */
  readonly runsOn?: boolean;
  /** Whether its reader can be started in the middle of a file, at a `boundary`. */
  readonly divides?: boolean;
  open(options: ReaderOptions): Reader;
}

/** The options name an unknown encoding, or cannot go together. The message is fit for the command's user. */
export class InputOptionError extends TypeError {
  override readonly name = "InputOptionError";
}
