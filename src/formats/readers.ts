import { Scanner } from "../tokenizer/scanner.ts";
import { encodingNamed } from "./encodings/encodings.ts";
import { EventReader } from "./events/reader.ts";
import { RecoveringEventReader } from "./events/recovering-reader.ts";
import { FilteredReader, type Pipeline } from "./filtered-reader.ts";
import { JsonFormat } from "./json/json-format.ts";
import { InvalidLineSkipper } from "./json/skip-invalid.ts";
import { PrefixStripper } from "./lines/strip-prefix.ts";
import { WholeLines } from "./lines/whole-lines.ts";
import { InputOptionError, type InputOptions } from "./options.ts";
import { LineReader, TextReader } from "./raw/readers.ts";
import type { Reader } from "./reader.ts";
import { SeqReader } from "./seq/reader.ts";
import type { FormatReader } from "./stages.ts";

export { InputOptionError, type InputOptions, type InvalidLine } from "./options.ts";

export interface Input extends Reader {
  /** No file follows. Call it with `Runner.endInput`: raw text runs on from file to file, so its last value needs it. */
  endInput(): void;
}

/** Throws InputOptionError. */
export function createReader(options: InputOptions = {}): Input {
  const { format = "json", encoding, onInvalidLine, start } = options;
  const content = format === "json" ? "json" : typeof format === "function" ? "binary" : "text";
  refuseConflicts(options, content);
  return new FilteredReader({
    format: (pull) => formatReader(options, pull),
    content,
    encoding: encoding === undefined ? undefined : encodingNamed(encoding),
    filters: filtersFor(options, content),
    onInvalidLine,
    start,
  });
}

function refuseConflicts(
  { encoding, stripPrefix, skipInvalid, seq }: InputOptions,
  content: Pipeline["content"],
): void {
  if (content === "binary" && (encoding !== undefined || stripPrefix || skipInvalid)) {
    throw new InputOptionError("--encoding, --strip-prefix and --skip-invalid are for text, not for MessagePack");
  }
  if (content === "text" && skipInvalid) {
    throw new InputOptionError("--skip-invalid is for JSON: with raw input, no line is invalid");
  }
  if (content === "json" && seq && (stripPrefix || skipInvalid)) {
    throw new InputOptionError("--strip-prefix and --skip-invalid work on lines, and cannot go with --seq");
  }
}

function formatReader(options: InputOptions, pull: () => boolean): FormatReader {
  const { format, seq, stream, streamErrors } = options;
  if (typeof format === "function") return format(options);
  if (format === "lines") return new LineReader(options);
  if (format === "text") return new TextReader(options);
  if (streamErrors || (stream && seq)) return new RecoveringEventReader(options);
  if (stream) return new EventReader(options);
  return seq ? new SeqReader(options) : new JsonFormat(options, pull);
}

function filtersFor(options: InputOptions, content: Pipeline["content"]): Pipeline["filters"] {
  const { stripPrefix = false, skipInvalid } = options;
  if (skipInvalid) {
    const scanner = new Scanner();
    return (sink, start, skip) => new InvalidLineSkipper(sink, start, scanner, stripPrefix, skip);
  }
  const wholeLines = options.wholeLines && content === "json";
  if (stripPrefix) return (sink) => new PrefixStripper(wholeLines ? new WholeLines(sink) : sink);
  return wholeLines ? (sink) => new WholeLines(sink) : undefined;
}
