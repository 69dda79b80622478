// Strings that are built from bytes stay bytes: most are only printed. They are written one after another into blocks.

import { checkStringLength, maxStringLength } from "../limits.ts";
import { NumberLiteral } from "../number.ts";
import { ByteWriter } from "../print/byte-writer.ts";
import type { Value } from "../value.ts";
import { force, Lazy } from "../value.ts";
import { ByteString } from "./byte-string.ts";
import { NO_SOURCE, Source } from "./source.ts";
import { StringSpan } from "./span.ts";

const BLOCK_BYTES = 1 << 15;
const FULL_BYTES = BLOCK_BYTES * 0.75;

/** Taken while in use, since a host's lazy value may call back in. */
let spare: ByteWriter | undefined;
let block = NO_SOURCE;

/** The string that `write` appends to `out`, which must be valid UTF-8. */
export function buildText<A, B>(write: (out: ByteWriter, a: A, b: B) => void, a: A, b: B): Value {
  const out = spare ?? new ByteWriter(BLOCK_BYTES);
  const start = out.length;
  spare = undefined;
  out.limit = start + maxStringLength();
  try {
    write(out, a, b);
    checkStringLength(out.length - start);
  } catch (error) {
    out.length = start;
    throw error;
  } finally {
    if (out.length < FULL_BYTES) spare = out;
  }
  const source = block.bytes === out.bytes ? block : new Source(out.bytes, undefined, out.view);
  block = spare === undefined ? NO_SOURCE : source;
  return new ByteString(source, start, out.length, true);
}

/** Appends a string's UTF-8, which is copied if it lies in its source just so. */
export function writeText(out: ByteWriter, value: Value): void {
  if (value instanceof StringSpan && value.isVerbatim) out.copy(value.source, value.start + 1, value.end - 1);
  else if (value instanceof ByteString && value.isValid) out.copy(value.source, value.start, value.end);
  else out.text(force(value) as string);
}

/** A long string may be one that grows round by round, and copying it each time would be quadratic. */
const LONG_PART = 1024;

function writeBackward(out: ByteWriter, parts: readonly Value[]): void {
  for (let at = parts.length - 1; at >= 0; at--) {
    const part = parts[at];
    if (typeof part === "string") out.text(part);
    else if (typeof part === "number" || part instanceof NumberLiteral) out.number(part);
    else writeText(out, part);
  }
}

/** The strings and numbers, last to first, as one string; or undefined if none is bytes, or one is long. */
export function joinedAsBytes(parts: readonly Value[]): Value | undefined {
  let hasBytes = false;
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at];
    if (typeof part === "string") {
      if (part.length > LONG_PART) return undefined;
    } else if (part instanceof StringSpan || part instanceof ByteString) {
      if (part.end - part.start > LONG_PART) return undefined;
      hasBytes = true;
    } else if (part instanceof Lazy) return undefined;
  }
  return hasBytes ? buildText(writeBackward, parts, undefined) : undefined;
}
