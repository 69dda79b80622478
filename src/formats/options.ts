import type { JsonError, Position } from "../tokenizer/json-error.ts";
import type { RootReaderOptions } from "./json/window.ts";
import type { Reader } from "./reader.ts";

/** A line that `skipInvalid` dropped. */
export interface InvalidLine {
  /** As in the file (in UTF-8, if that was decoded), with its prefix and any line feed. Good only during the call. */
  readonly bytes: Uint8Array;
  /** Where the line starts. */
  readonly position: Position;
  /** Read it during the call. It is made only then, which is slow: leave it alone to skip many lines fast. */
  readonly error: JsonError;
}

export interface InputOptions extends RootReaderOptions {
  /**
   * "json" by default. "lines" is `-R`. "text" is `-R -s`: all files as one string, so do not also slurp in the Runner.
   * For MessagePack, pass `msgpackReader` from input/msgpack-reader.ts, so that its code is loaded only where it is used.
   */
  readonly format?: "json" | "lines" | "text" | ((options: RootReaderOptions) => Reader) | undefined;
  /** `--seq`: each JSON value follows a record separator, and damage is a warning. */
  readonly seq?: boolean | undefined;
  /** Told what `seq` passes over, in jq's words: the text after `jq: ignoring parse error: `. */
  readonly onSeqWarning?: ((message: string) => void) | undefined;
  /** `--stream`: JSON becomes `[path, leaf]` and `[path]` events. */
  readonly stream?: boolean | undefined;
  /** `--stream-errors`: as `stream`, and damage becomes a `[message, path]` event. */
  readonly streamErrors?: boolean | undefined;
  /** A WHATWG label, such as "windows-1252". A byte-order mark overrides it. */
  readonly encoding?: string | undefined;
  /** Drops the text before each line's first `{`. */
  readonly stripPrefix?: boolean | undefined;
  /** Drops each line on which a malformed JSON record starts. */
  readonly skipInvalid?: boolean | undefined;
  /** Told of each line that `skipInvalid` drops, from inside `next`, after the values before it have been taken. */
  readonly onInvalidLine?: ((line: InvalidLine) => void) | undefined;
  /** Makes `lineNumber` independent of where chunks end. For a query that uses `input_line_number`. */
  readonly wholeLines?: boolean | undefined;
  /** The first file is a part of a UTF-8 file, and begins here. */
  readonly start?: Position | undefined;
}

/** The options name an unknown encoding, or cannot go together. The message is fit for the command's user. */
export class InputOptionError extends TypeError {
  override readonly name = "InputOptionError";
}
