// The library's readers. The command's `createReader` would bring `--seq` and `--stream` into every user's bundle.
import { encodingNamed } from "../formats/encodings/encodings.ts";
import { FilteredReader, type Pipeline } from "../formats/filtered-reader.ts";
import { JsonFormat } from "../formats/json/json-format.ts";
import { InvalidLineSkipper } from "../formats/json/skip-invalid.ts";
import { PrefixStripper } from "../formats/lines/strip-prefix.ts";
import { WholeLines } from "../formats/lines/whole-lines.ts";
import { msgpackReader } from "../formats/msgpack/reader.ts";
import { LineReader, TextReader } from "../formats/raw/readers.ts";
import type { Scanner } from "../tokenizer/scanner.ts";
import type { RunOptions } from "./options.ts";

const CONTENT = { json: "json", raw: "text", msgpack: "binary" } as const;

/** `countsLines` is for a query that uses `input_line_number`. */
export function readerFor(options: RunOptions, countsLines: boolean, borrowScanner: () => Scanner): FilteredReader {
  const { inputFormat = "json", slurp, trusted, encoding, stripPrefix = false, onBadRecord } = options;
  if (!Object.hasOwn(CONTENT, inputFormat)) throw new TypeError('inputFormat must be "json", "raw" or "msgpack"');
  if (inputFormat !== "json" && onBadRecord) throw new TypeError("onBadRecord is only for JSON");
  if (inputFormat === "msgpack" && (encoding !== undefined || stripPrefix)) {
    throw new TypeError("encoding and stripPrefix are for text, not for MessagePack");
  }
  const wholeLines = countsLines && inputFormat === "json";
  const filters: Pipeline["filters"] = (sink, start, skip) => {
    if (onBadRecord) return new InvalidLineSkipper(sink, start, borrowScanner(), stripPrefix, skip);
    const lines = wholeLines ? new WholeLines(sink) : sink;
    return stripPrefix ? new PrefixStripper(lines) : lines;
  };
  return new FilteredReader({
    format(pull) {
      if (inputFormat === "json") return new JsonFormat({ trusted, scanner: borrowScanner() }, pull);
      return inputFormat === "msgpack" ? msgpackReader({}) : slurp ? new TextReader({}) : new LineReader({});
    },
    content: CONTENT[inputFormat],
    encoding: encoding === undefined ? undefined : encodingNamed(encoding),
    filters: onBadRecord || stripPrefix || wholeLines ? filters : undefined,
    onInvalidLine:
      onBadRecord && (({ bytes, position, error }) => onBadRecord({ bytes: bytes.slice(), position, error })),
    start: undefined,
  });
}
