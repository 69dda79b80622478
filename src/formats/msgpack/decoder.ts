// The library decodes timestamps. Its Decoder is not used: its maps are plain objects, which reorder integer-like keys
// and refuse `__proto__`, it does not check UTF-8, and it would add 3 KB to every bundle.

import { asciiString } from "../../jq-subset/value/bytes/short-strings.ts";
import { Source } from "../../jq-subset/value/bytes/source.ts";
import { checkStringLength, MAX_ARRAY_LENGTH, MAX_STRING_LENGTH } from "../../jq-subset/value/limits.ts";
import { parseNumber } from "../../jq-subset/value/number.ts";
import { toText } from "../../jq-subset/value/print/stringify.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { JqObject } from "../../jq-subset/value/value.ts";
import { base64Length, encodeBase64 } from "../../text/base64.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { MAX_DEPTH } from "../../tokenizer/layout.ts";
import { MsgpackError } from "./error.ts";
import { extensionValue } from "./extension.ts";
import {
  ARRAY16,
  BIN8,
  EXT8,
  FALSE,
  FIXARRAY,
  FIXEXT1,
  FIXMAP,
  FIXSTR,
  FLOAT32,
  INT8,
  MAP16,
  NEGATIVE_FIXINT,
  NEVER_USED,
  NIL,
  STR8,
  TRUE,
  UINT8,
} from "./markers.ts";

/** From BIN8 to the last map marker: the bytes that hold a length, and the bytes that follow besides that many. */
const LENGTH_BYTES = [1, 2, 4, 1, 2, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 2, 4, 2, 4];
const FIXED_BYTES = [0, 0, 0, 1, 1, 1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17, 0, 0, 0, 0, 0, 0, 0];
/** Base64 of this many bytes is the longest string. */
const MAX_BINARY_BYTES = MAX_STRING_LENGTH * 0.75;
/** A Map throws past this size. */
const MAX_MAP_SIZE = 2 ** 24;
/** Each map that is a key within a key doubles the backslashes in the text. */
const MAX_KEY_NESTING = 4;
const NO_BYTES = new Uint8Array(0);

/** A container that is being filled. */
interface Level {
  readonly container: Value[] | JqObject;
  /** Elements or pairs still to come. */
  left: number;
  key: string | undefined;
  /** How many map keys it lies inside. */
  readonly keyNesting: number;
}

/** A number's bytes, at the end of eight. */
const word = new DataView(new ArrayBuffer(8));

function readNumber(marker: number, bytes: Uint8Array, start: number, end: number): Value {
  const padding = marker >= INT8 && bytes[start] >= 0x80 ? 0xff : 0;
  for (let at = end - 8; at < end; at++) word.setUint8(at - end + 8, at < start ? padding : bytes[at]);
  if (marker < UINT8) return marker === FLOAT32 ? word.getFloat32(4) : word.getFloat64(0);
  if (end - start < 8) return padding === 0 ? word.getUint32(4) : word.getInt32(4);
  return parseNumber(String(padding === 0 ? word.getBigUint64(0) : word.getBigInt64(0))) ?? null;
}

/** Reads values out of chunks that may end anywhere. No item is read twice, and no value refers to a chunk. */
export class MsgpackDecoder {
  private readonly onInvalidUtf8: (() => void) | undefined;
  private readonly levels: Level[] = [];
  /** The unread bytes are `bytes[at…length]`. */
  private source: Source;
  private at = 0;
  private length: number;
  /** The offset of `bytes[0]` in the whole input. */
  private origin = 0;

  /** `whole` is all of the input, read in place; then do not call `push`. */
  constructor(onInvalidUtf8?: () => void, whole: Uint8Array = NO_BYTES) {
    this.onInvalidUtf8 = onInvalidUtf8;
    this.source = new Source(whole);
    this.length = whole.length;
  }

  /** How many bytes have been read. */
  get offset(): number {
    return this.origin + this.at;
  }

  private get bytes(): Uint8Array {
    return this.source.bytes;
  }

  /** Copies the chunk, so the caller may reuse it. */
  push(chunk: Uint8Array): void {
    if (this.length + chunk.length > this.bytes.length) {
      const unread = this.bytes.subarray(this.at, this.length);
      const wanted = unread.length * 2 + chunk.length;
      if (wanted > this.bytes.length) this.source = new Source(new Uint8Array(wanted));
      this.bytes.set(unread);
      this.origin += this.at;
      this.at = 0;
      this.length = unread.length;
    }
    this.bytes.set(chunk, this.length);
    this.length += chunk.length;
  }

  /** The next whole value, or undefined if that takes more bytes. */
  next(): Value | undefined {
    const { levels } = this;
    for (;;) {
      const from = this.at;
      let value = this.readItem();
      if (this.at === from) return undefined;
      while (value !== undefined) {
        if (levels.length === 0) return value;
        value = this.place(value, levels[levels.length - 1]);
      }
    }
  }

  /** Call once the input has ended and `next` has given undefined. Throws if the last value is cut. */
  end(): void {
    if (this.levels.length > 0 || this.at < this.length) {
      throw new MsgpackError("the input ends inside a value", this.origin + this.length);
    }
  }

  /** Gives the level's container if the value completes it. */
  private place(value: Value, level: Level): Value | undefined {
    const { container, key } = level;
    if (Array.isArray(container)) container.push(value);
    else if (key === undefined) {
      level.key = toText(value);
      return undefined;
    } else {
      container.set(key, value);
      level.key = undefined;
    }
    return --level.left === 0 ? this.levels.pop()?.container : undefined;
  }

  /** Undefined if the item opens a container, or is not all here; then nothing is consumed. */
  private readItem(): Value | undefined {
    const { bytes, at } = this;
    if (at === this.length) return undefined;
    const marker = bytes[at];
    if (marker === NEVER_USED) this.fail("no value starts with 0xc1");
    if (marker < FIXMAP || marker >= NEGATIVE_FIXINT || (marker >= NIL && marker <= TRUE)) {
      this.at++;
      return marker === NIL ? null : marker === FALSE ? false : marker === TRUE || (marker << 24) >> 24;
    }
    const isFix = marker < NIL;
    const start = at + 1 + (isFix ? 0 : LENGTH_BYTES[marker - BIN8]);
    if (start > this.length) return undefined;
    let size = isFix ? marker & (marker < FIXSTR ? 0x0f : 0x1f) : 0;
    for (let digit = at + 1; digit < start; digit++) size = size * 256 + bytes[digit];
    if (marker < FIXSTR || marker >= ARRAY16) return this.open(marker < FIXARRAY || marker >= MAP16, size, start);
    const isText = isFix || marker >= STR8;
    this.checkSize(size, isText ? MAX_STRING_LENGTH : MAX_BINARY_BYTES);
    const end = start + size + (isFix ? 0 : FIXED_BYTES[marker - BIN8]);
    if (end > this.length) return undefined;
    this.at = end;
    if (isText) return this.readText(start, end);
    if (marker < EXT8) {
      checkStringLength(base64Length(size));
      return encodeBase64(bytes, start, end);
    }
    if (marker >= FLOAT32 && marker < FIXEXT1) return readNumber(marker, bytes, start, end);
    return extensionValue(bytes.subarray(start + 1, end), (bytes[start] << 24) >> 24);
  }

  private readText(start: number, end: number): string {
    const { bytes } = this;
    let at = start;
    while (at < end && bytes[at] < 0x80) at++;
    return at === end ? asciiString(this.source, start, end) : decodeUtf8(bytes, start, end, this.onInvalidUtf8);
  }

  private open(isMap: boolean, size: number, end: number): Value | undefined {
    const { levels } = this;
    if (levels.length === MAX_DEPTH) this.fail(`nesting passes the limit of ${MAX_DEPTH} levels`);
    this.checkSize(size, isMap ? MAX_MAP_SIZE : MAX_ARRAY_LENGTH);
    const outer = levels.at(-1);
    const isKey = outer?.container instanceof JqObject && outer.key === undefined;
    const keyNesting = (outer?.keyNesting ?? 0) + Number(isKey);
    if (keyNesting > MAX_KEY_NESTING) this.fail(`keys within keys pass the limit of ${MAX_KEY_NESTING} levels`);
    this.at = end;
    const container = isMap ? new JqObject() : [];
    if (size === 0) return container;
    levels.push({ container, left: size, key: undefined, keyNesting });
    return undefined;
  }

  private checkSize(size: number, limit: number): void {
    if (size > limit) this.fail(`a length of ${size} passes the limit of ${limit}`);
  }

  private fail(reason: string): never {
    throw new MsgpackError(reason, this.offset);
  }
}

/** Exactly one value. */
export function decodeMsgpack(bytes: Uint8Array, onInvalidUtf8?: () => void): Value {
  const decoder = new MsgpackDecoder(onInvalidUtf8, bytes);
  const value = decoder.next();
  if (value === undefined) {
    decoder.end();
    throw new MsgpackError("expected a value, found no input", 0);
  }
  if (decoder.offset < bytes.length) throw new MsgpackError("more input follows the value", decoder.offset);
  return value;
}
