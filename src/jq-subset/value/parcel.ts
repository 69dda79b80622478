// Values as bytes, from which they come back just as they were: to be kept by the million, or sent to another thread.
// JSON would not do: it makes a literal of a computed number, loses bytes that are not UTF-8, and turns the plain arrays
// that builtins pass each other into spans.
//
// A value is a tag, and then a double, a count with so many bytes or values, or nothing. No value's bytes are the start
// of another's. A count is one byte, or LONG_COUNT and four more. Bytes that were a span's are followed by the number
// of whoever is to be told if they are not UTF-8.

import { OPEN_BRACE } from "../../text/ascii.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { RESPELL } from "../../tokenizer/tape.ts";
import { ByteString, copyOfBytes } from "./bytes/byte-string.ts";
import { EditedSpan } from "./bytes/edited-span.ts";
import { asciiString } from "./bytes/short-strings.ts";
import type { OnInvalidUtf8 } from "./bytes/source.ts";
import { NO_SOURCE, NO_TAPE, Source } from "./bytes/source.ts";
import { ContainerSpan, StringSpan } from "./bytes/span.ts";
import type { Projection } from "./huge/projection.ts";
import { NumberLiteral } from "./number.ts";
import { ByteWriter } from "./print/byte-writer.ts";
import type { Shape } from "./shape.ts";
import { NO_KEYS } from "./shape.ts";
import type { Value } from "./value.ts";
import { JqObject } from "./value.ts";

const NULL = 0;
const FALSE = 1;
const TRUE = 2;
const DOUBLE = 3;
const SHORT_LITERAL = 4;
const LITERAL = 5;
const ASCII = 6;
const TEXT = 7;
const BYTE_STRING = 8;
const STRING_SPAN = 9;
const CONTAINER_SPAN = 10;
const ARRAY = 11;
const OBJECT = 12;
/** An object whose keys are those of one of the writer's `shapes`. */
const SHAPED = 13;
/** The value that both sides know as the subject. */
const SUBJECT = 14;
/** Tags from this one up are free for whoever uses a parcel. */
export const FREE_TAG = 15;

const LONG_COUNT = 0xff;
const DOUBLE_BYTES = 8;
const MAX_DEPTH = 256;
const MAX_SHAPES = 64;
/** Of a UTF-16 unit, in UTF-8. */
const MOST_UNIT_BYTES = 3;

export class ParcelWriter {
  out = new ByteWriter();
  /** The reader needs these two lists. */
  readonly shapes: Shape[] = [];
  readonly listeners: (OnInvalidUtf8 | undefined)[] = [undefined];
  /** Set if the reader will be on another thread, and so cannot tell of invalid UTF-8. */
  private readonly isSent: boolean;
  private subject: Value = null;
  private end = 0;

  constructor(isSent: boolean) {
    this.isSent = isSent;
  }

  count(count: number, isLong = count >= LONG_COUNT): void {
    const { out } = this;
    out.byte(isLong ? LONG_COUNT : count);
    if (!isLong) return;
    out.reserve(4);
    out.view.setInt32(out.length, count, true);
    out.length += 4;
  }

  double(double: number): void {
    const { out } = this;
    out.reserve(DOUBLE_BYTES);
    out.view.setFloat64(out.length, double, true);
    out.length += DOUBLE_BYTES;
  }

  /**
   * False, with something written, if it may take well over `most` bytes, is very deep, or has a NaN inside: that equals
   * itself only as long as it is the same object.
   */
  value(value: Value, subject: Value = null, most = Number.POSITIVE_INFINITY): boolean {
    this.subject = subject;
    this.end = this.out.length + most;
    return this.part(value, 0);
  }

  /** As `value`, for the parts of it that are used. */
  cut(value: Value, projection: Projection, most: number): boolean {
    if (projection.isWhole || !(value instanceof ContainerSpan)) return this.value(value, null, most);
    const { out } = this;
    out.byte(CONTAINER_SPAN);
    this.count(0, true);
    const start = out.length;
    projection.write(out, value, value.source, value.start, value.end);
    out.view.setInt32(start - 4, out.length - start, true);
    this.listener(value.source.onInvalidUtf8);
    return out.length - start <= most;
  }

  private part(value: Value, depth: number): boolean {
    const { out } = this;
    if (typeof value === "string") return this.text(value);
    if (typeof value === "number") {
      if (depth > 0 && Number.isNaN(value)) return false;
      out.byte(DOUBLE);
      this.double(value);
    } else if (value === null || typeof value === "boolean") out.byte(value === null ? NULL : value ? TRUE : FALSE);
    else if (value === this.subject) out.byte(SUBJECT);
    else if (value instanceof NumberLiteral) return this.literal(value);
    else if (value instanceof StringSpan) {
      if (!this.bytes(STRING_SPAN, value, (value.flags & RESPELL) === 0)) return false;
      this.count(value.flags);
    } else if (value instanceof ContainerSpan) {
      // Bytes that can be read again are better left where they are.
      return value.source.backing === undefined && this.bytes(CONTAINER_SPAN, value, false);
    } else if (value instanceof ByteString) {
      if (this.isSent && value.source.onInvalidUtf8 !== undefined && !value.isValid) value.force();
      return this.bytes(BYTE_STRING, value, false);
    } else if (depth === MAX_DEPTH) return false;
    else if (Array.isArray(value)) {
      out.byte(ARRAY);
      this.count(value.length);
      if (out.length + value.length > this.end) return false;
      return this.parts(value, undefined, depth);
    } else if (value instanceof JqObject) return this.object(value, depth);
    // Any other may be a view of something large, which is better kept as it is.
    else return (this.isSent || value instanceof EditedSpan) && this.part(value.force(), depth);
    return true;
  }

  private parts(values: readonly Value[], keys: readonly string[] | undefined, depth: number): boolean {
    for (let at = 0; at < values.length; at++) {
      if (keys !== undefined && !this.text(keys[at])) return false;
      if (!this.part(values[at], depth + 1) || this.out.length > this.end) return false;
    }
    return true;
  }

  private literal(literal: NumberLiteral): boolean {
    const isShort = literal.decimals >= 0;
    this.out.byte(isShort ? SHORT_LITERAL : LITERAL);
    this.double(literal.value);
    if (isShort) this.count(literal.decimals);
    return isShort || this.text(literal.text);
  }

  private object({ keys, values, shape }: JqObject, depth: number): boolean {
    const { shapes } = this;
    let number = shapes.indexOf(shape);
    if (number < 0 && shape.shared && shapes.length < MAX_SHAPES) number = shapes.push(shape) - 1;
    this.out.byte(number < 0 ? OBJECT : SHAPED);
    this.count(number < 0 ? keys.length : number);
    return this.parts(values, number < 0 ? keys : undefined, depth);
  }

  private text(text: string): boolean {
    const { out } = this;
    const at = out.length;
    if (at + text.length > this.end) return false;
    const isLong = text.length * MOST_UNIT_BYTES >= LONG_COUNT;
    out.byte(ASCII);
    this.count(text.length, isLong);
    const start = out.length;
    out.text(text);
    const length = out.length - start;
    if (length === text.length) return true;
    out.bytes[at] = TEXT;
    if (isLong) out.view.setInt32(start - 4, length, true);
    else out.bytes[start - 1] = length;
    return true;
  }

  private bytes(
    tag: number,
    { source, start, end }: ByteString | StringSpan | ContainerSpan,
    isValid: boolean,
  ): boolean {
    const { out } = this;
    if (out.length + end - start > this.end) return false;
    out.byte(tag);
    this.count(end - start);
    out.copyRaw(source, start, end);
    this.listener(isValid ? undefined : source.onInvalidUtf8);
    return true;
  }

  private listener(listener: OnInvalidUtf8 | undefined): void {
    const { listeners } = this;
    const known = listener === undefined || this.isSent ? 0 : listeners.lastIndexOf(listener);
    this.count(known < 0 ? listeners.push(listener) - 1 : known);
  }
}

export class ParcelReader {
  source: Source = NO_SOURCE;
  at = 0;
  shapes: readonly Shape[];
  /** Unset for a parcel from another thread. Its bytes are to be overwritten, so no span may point into them. */
  private readonly writer: ParcelWriter | undefined;
  /** The source's bytes, with a listener. */
  private watched: Source = NO_SOURCE;

  constructor(writer?: ParcelWriter) {
    this.writer = writer;
    this.shapes = writer?.shapes ?? [];
  }

  count(): number {
    const count = this.source.bytes[this.at++];
    if (count !== LONG_COUNT) return count;
    this.at += 4;
    return this.source.view.getInt32(this.at - 4, true);
  }

  double(): number {
    this.at += DOUBLE_BYTES;
    return this.source.view.getFloat64(this.at - DOUBLE_BYTES, true);
  }

  value(subject: Value = null): Value {
    const tag = this.source.bytes[this.at++];
    switch (tag) {
      case NULL:
        return null;
      case FALSE:
      case TRUE:
        return tag === TRUE;
      case SUBJECT:
        return subject;
      case DOUBLE:
        return this.double();
      case SHORT_LITERAL:
        return new NumberLiteral(this.double(), this.count(), undefined);
      case LITERAL:
        return new NumberLiteral(this.double(), -1, this.text(this.source.bytes[this.at++]));
      case ASCII:
      case TEXT:
        return this.text(tag);
      case ARRAY:
        return this.values(this.count(), subject);
      case SHAPED: {
        const shape = this.shapes[this.count()];
        return new JqObject(shape, this.values(shape.keys.length, subject));
      }
      case OBJECT: {
        const object = new JqObject(NO_KEYS, []);
        for (let left = this.count(); left > 0; left--)
          object.set(this.text(this.source.bytes[this.at++]), this.value(subject));
        return object;
      }
      default:
        return this.span(tag);
    }
  }

  private values(count: number, subject: Value): Value[] {
    const values: Value[] = new Array(count);
    for (let at = 0; at < count; at++) values[at] = this.value(subject);
    return values;
  }

  private text(tag: number): string {
    const { source } = this;
    const start = this.skip();
    return tag === ASCII ? asciiString(source, start, this.at) : decodeUtf8(source.bytes, start, this.at);
  }

  private span(tag: number): Value {
    let { source } = this;
    let start = this.skip();
    let end = this.at;
    const listener = this.count();
    if (this.writer === undefined) ({ source, start, end } = copyOfBytes(source.bytes.subarray(start, end)));
    else if (listener > 0) source = this.watchedBy(this.writer.listeners[listener]);
    if (tag === STRING_SPAN) return new StringSpan(source, start, end, this.count());
    if (tag === BYTE_STRING) return new ByteString(source, start, end);
    return new ContainerSpan(source, start, end, NO_TAPE, 0, source.bytes[start] === OPEN_BRACE);
  }

  private watchedBy(listener: OnInvalidUtf8 | undefined): Source {
    const { source, watched } = this;
    if (watched.bytes !== source.bytes || watched.onInvalidUtf8 !== listener)
      this.watched = new Source(source.bytes, listener, source.view);
    return this.watched;
  }

  /** Passes over a count and so many bytes, and gives their start. */
  private skip(): number {
    const length = this.count();
    this.at += length;
    return this.at - length;
  }
}
