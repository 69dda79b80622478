// What others may know of how a value is spelt in its source.

import { LINE_FEED } from "../../../text/ascii.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { INFO, NON_ASCII, RESPELL, SPACED } from "../../../tokenizer/tape.ts";
import type { Value } from "../value.ts";
import { ContainerSpan, StringSpan } from "./span.ts";

const MAY_BE_INVALID = NON_ASCII | RESPELL;

/** False only if a value that has just been parsed is sure to be valid UTF-8. */
export function mayHaveInvalidUtf8(value: Value): boolean {
  const flags =
    value instanceof ContainerSpan
      ? value.tape.words[value.entry + INFO]
      : value instanceof StringSpan
        ? value.flags
        : 0;
  return (flags & MAY_BE_INVALID) === MAY_BE_INVALID;
}

/** For a record that has just been read. */
export function spansLines(value: Value | undefined): boolean {
  if (!(value instanceof ContainerSpan) || (value.tape.words[value.entry + INFO] & SPACED) === 0) return false;
  return value.source.bytes.subarray(value.start, value.end).includes(LINE_FEED);
}

/** The JSON of a container that is still at most `maxBytes` bytes, if jq and JSON.parse are sure to read it alike. */
export function plainJsonOf(value: Value, maxBytes: number): string | undefined {
  if (!(value instanceof ContainerSpan) || value.end - value.start > maxBytes) return undefined;
  const { source, start, end, tape, entry } = value.open();
  return tape.words[entry + INFO] & RESPELL ? undefined : decodeUtf8(source.bytes, start, end);
}
