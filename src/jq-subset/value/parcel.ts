// Carries values from one thread to another just as they are. JSON could not: it would make a literal of a computed
// number, lose bytes that are not UTF-8, and turn the plain arrays that builtins pass each other into spans.
//
// A value is a tag, and then a double, a count with so many bytes or values, or nothing.

import { OPEN_BRACE } from "../../text/ascii.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { ByteString, buildBytes } from "./bytes/byte-string.ts";
import { asciiString } from "./bytes/short-strings.ts";
import { NO_SOURCE, NO_TAPE, Source } from "./bytes/source.ts";
import { ContainerSpan, StringSpan } from "./bytes/span.ts";
import { NumberLiteral } from "./number.ts";
import { ByteWriter } from "./print/byte-writer.ts";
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
/** The value that both sides know as the subject. */
const SUBJECT = 13;
/** Tags from this one up are free for whoever uses a parcel. */
export const FREE_TAG = 14;

const COUNT_BYTES = 4;
const DOUBLE_BYTES = 8;

export class ParcelWriter {
  readonly out = new ByteWriter();

  count(count: number): void {
    const { out } = this;
    out.reserve(COUNT_BYTES);
    out.view.setInt32(out.length, count, true);
    out.length += COUNT_BYTES;
  }

  double(double: number): void {
    const { out } = this;
    out.reserve(DOUBLE_BYTES);
    out.view.setFloat64(out.length, double, true);
    out.length += DOUBLE_BYTES;
  }

  value(value: Value, subject: Value): void {
    const { out } = this;
    if (value === null || typeof value === "boolean") out.byte(value === null ? NULL : value ? TRUE : FALSE);
    else if (typeof value === "string") this.text(value);
    else if (typeof value === "number") {
      out.byte(DOUBLE);
      this.double(value);
    } else if (value === subject) out.byte(SUBJECT);
    else if (value instanceof NumberLiteral) this.literal(value);
    else if (value instanceof ContainerSpan) this.bytes(CONTAINER_SPAN, value);
    else if (value instanceof StringSpan) {
      this.bytes(STRING_SPAN, value);
      this.count(value.flags);
    } else if (value instanceof ByteString) {
      // A reader hears of invalid UTF-8 in a line when that is decoded, which it could not on the other side.
      if (value.source.onInvalidUtf8 !== undefined && !value.isValid) value.force();
      this.bytes(BYTE_STRING, value);
    } else if (Array.isArray(value)) {
      out.byte(ARRAY);
      this.count(value.length);
      for (const element of value) this.value(element, subject);
    } else if (value instanceof JqObject) this.object(value, subject);
    else this.value(value.force(), subject);
  }

  private literal(literal: NumberLiteral): void {
    const isShort = literal.decimals >= 0;
    this.out.byte(isShort ? SHORT_LITERAL : LITERAL);
    this.double(literal.value);
    if (isShort) this.count(literal.decimals);
    else this.text(literal.text);
  }

  private object({ keys, values }: JqObject, subject: Value): void {
    this.out.byte(OBJECT);
    this.count(keys.length);
    for (let at = 0; at < keys.length; at++) {
      this.text(keys[at]);
      this.value(values[at], subject);
    }
  }

  private text(text: string): void {
    const { out } = this;
    const at = out.length;
    out.byte(ASCII);
    this.count(0);
    const start = out.length;
    out.text(text);
    out.view.setInt32(start - COUNT_BYTES, out.length - start, true);
    if (out.length - start > text.length) out.bytes[at] = TEXT;
  }

  private bytes(tag: number, { source, start, end }: ByteString | StringSpan | ContainerSpan): void {
    this.out.byte(tag);
    this.count(end - start);
    this.out.copyRaw(source, start, end);
  }
}

/** No value that it gives refers to the parcel's bytes. */
export class ParcelReader {
  private source = NO_SOURCE;
  private at = 0;
  private end = 0;

  /** Gives the room for a parcel of this length, which is then read from its start. */
  open(length: number): Uint8Array {
    if (this.source.bytes.length < length) this.source = new Source(new Uint8Array(2 * length));
    this.at = 0;
    this.end = length;
    return this.source.bytes.subarray(0, length);
  }

  /** Passes over the next tag, if it is this one. */
  takes(tag: number): boolean {
    const isNext = this.has(tag);
    if (isNext) this.at++;
    return isNext;
  }

  has(tag: number): boolean {
    return this.at < this.end && this.source.bytes[this.at] === tag;
  }

  count(): number {
    this.at += COUNT_BYTES;
    return this.source.view.getInt32(this.at - COUNT_BYTES, true);
  }

  double(): number {
    this.at += DOUBLE_BYTES;
    return this.source.view.getFloat64(this.at - DOUBLE_BYTES, true);
  }

  value(subject: Value): Value {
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
        return new NumberLiteral(this.double(), -1, this.text());
      case ASCII:
      case TEXT:
        this.at--;
        return this.text();
      case ARRAY: {
        const elements: Value[] = [];
        for (let left = this.count(); left > 0; left--) elements.push(this.value(subject));
        return elements;
      }
      case OBJECT: {
        const object = new JqObject(NO_KEYS, []);
        for (let left = this.count(); left > 0; left--) object.set(this.text(), this.value(subject));
        return object;
      }
      default:
        return this.span(tag);
    }
  }

  private text(): string {
    const { source } = this;
    const isAscii = source.bytes[this.at++] === ASCII;
    const start = this.skip();
    return isAscii ? asciiString(source, start, this.at) : decodeUtf8(source.bytes, start, this.at);
  }

  private span(tag: number): Value {
    const bytes = this.source.bytes.subarray(this.skip(), this.at);
    const copy = buildBytes(bytes.length, (target, at) => {
      target.set(bytes, at);
      return at + bytes.length;
    });
    const { source, start, end } = copy;
    if (tag === STRING_SPAN) return new StringSpan(source, start, end, this.count());
    return tag === BYTE_STRING ? copy : new ContainerSpan(source, start, end, NO_TAPE, 0, bytes[0] === OPEN_BRACE);
  }

  /** Passes over a count and so many bytes, and gives their start. */
  private skip(): number {
    const length = this.count();
    this.at += length;
    return this.at - length;
  }
}
