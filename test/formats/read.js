import { createReader } from "../../src/formats/readers.ts";
import { stringify } from "../../src/jq-subset/value/print/stringify.ts";
import { JsonError } from "../../src/tokenizer/json-error.ts";
import { Scanner } from "../../src/tokenizer/scanner.ts";

const scanner = new Scanner();
const placeOf = ({ line, column, offset }) => `${line}:${column}@${offset}`;

/** Feeds files to a reader in chunks whose sizes go round `sizes`, and calls `drain` whenever there may be values. */
export function feed(reader, files, sizes, drain) {
  let turn = 0;
  for (const file of files) {
    const bytes = Buffer.from(file);
    for (let at = 0; at < bytes.length; ) {
      const space = reader.space();
      const count = Math.min(space.length, sizes[turn++ % sizes.length], bytes.length - at);
      space.set(bytes.subarray(at, at + count));
      reader.commit(count);
      at += count;
      drain();
    }
    reader.end();
    drain();
  }
  reader.endInput();
}

/** All that a reader gives and reports, in order: values as compact JSON, the rest as text. */
export function read(input, options = {}, sizes = [Infinity], show = (value) => stringify(value)) {
  const log = [];
  const reader = createReader({
    scanner,
    onInvalidUtf8: (place) => log.push(`invalid UTF-8 ${placeOf(place)}`),
    onSeqWarning: (message) => log.push(`warning: ${message}`),
    onInvalidLine: ({ bytes, position, error }) =>
      log.push(
        `skipped ${placeOf(position)} ${Buffer.from(bytes).toString("latin1")}: ${error.code} ${placeOf(error)}`,
      ),
    ...options,
  });
  const drain = () => {
    for (let value = reader.next(); value !== undefined; value = reader.next()) log.push(show(value, reader));
  };
  try {
    feed(reader, Array.isArray(input) ? input : [input], sizes, drain);
    drain();
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    log.push(`error: ${error.code} ${placeOf(error)}`);
  }
  return log;
}
