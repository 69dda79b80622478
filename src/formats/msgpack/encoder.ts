// The library encodes scalars. Containers are written here, because it takes maps only as plain objects, which
// reorder integer-like keys, and it recurses.

import { Encoder } from "@msgpack/msgpack";
import { asBytes } from "../../jq-subset/value/bytes/byte-string.ts";
import { LimitError } from "../../jq-subset/value/limits.ts";
import { NumberLiteral } from "../../jq-subset/value/number.ts";
import { isVerbatim } from "../../jq-subset/value/operations/strings.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { force, JqObject, type Value } from "../../jq-subset/value/value.ts";
import { MAX_DEPTH } from "../../tokenizer/layout.ts";
import { ARRAY16, FIXARRAY, FIXMAP, FIXSTR, MAP16 } from "./markers.ts";

const MAX_FIX_MEMBERS = 15;
const MAX_FIXSTR_BYTES = 31;
const WHOLE_NUMBER = /^-?\d{1,20}$/;

/** The first picks the shortest form of each number; the second writes only 64-bit integers and floats. */
let shortest: Encoder | undefined;
let widest: Encoder | undefined;

/** A container that is being written. */
interface Level {
  readonly keys: string[] | undefined;
  readonly values: Value[];
  next: number;
}

/** Appends one value. Nesting past the limit is a LimitError, and leaves part of the value written. */
export function writeMsgpack(out: ByteWriter, root: Value): void {
  const levels: Level[] = [{ keys: undefined, values: [root], next: 0 }];
  while (levels.length > 0) {
    const level = levels[levels.length - 1];
    const slot = level.next++;
    if (slot === level.values.length) levels.pop();
    else {
      if (level.keys !== undefined) writeItem(out, level.keys[slot]);
      const inner = writeItem(out, level.values[slot]);
      if (inner !== undefined && levels.push(inner) > MAX_DEPTH + 1) {
        throw new LimitError("depth", `MessagePack output would pass the limit of ${MAX_DEPTH} levels`);
      }
    }
  }
}

export function encodeMsgpack(value: Value): Uint8Array {
  const out = new ByteWriter();
  writeMsgpack(out, value);
  return out.take();
}

/** Writes a scalar, or a container's header; then the result is what must follow it. */
function writeItem(out: ByteWriter, item: Value): Level | undefined {
  const text = isVerbatim(item) ? asBytes(item) : undefined;
  if (text !== undefined && text.end - text.start <= MAX_FIXSTR_BYTES) {
    out.byte(FIXSTR + text.end - text.start);
    out.copy(text.source, text.start, text.end);
    return undefined;
  }
  const value = force(item);
  if (Array.isArray(value)) {
    writeHeader(out, FIXARRAY, ARRAY16, value.length);
    return { keys: undefined, values: value, next: 0 };
  }
  if (value instanceof JqObject) {
    writeHeader(out, FIXMAP, MAP16, value.size);
    return { keys: value.keys, values: value.values, next: 0 };
  }
  const scalar = value instanceof NumberLiteral ? exactNumber(value) : value;
  shortest ??= new Encoder();
  widest ??= new Encoder({ useBigInt64: true, forceIntegerToFloat: true });
  out.append((typeof scalar === "bigint" || Object.is(scalar, -0) ? widest : shortest).encodeSharedRef(scalar));
  return undefined;
}

function writeHeader(out: ByteWriter, fixMarker: number, marker16: number, count: number): void {
  if (count <= MAX_FIX_MEMBERS) out.byte(fixMarker + count);
  else {
    const isWide = count > 0xffff;
    out.byte(isWide ? marker16 + 1 : marker16);
    for (let shift = isWide ? 24 : 8; shift >= 0; shift -= 8) out.byte((count >>> shift) & 0xff);
  }
}

/** A bigint for an integer that fits 64 bits but not a double. */
function exactNumber(literal: NumberLiteral): number | bigint {
  const { value } = literal;
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER || !WHOLE_NUMBER.test(literal.text)) return value;
  const whole = BigInt(literal.text);
  return whole >= -(2n ** 63n) && whole < 2n ** 64n ? whole : value;
}
