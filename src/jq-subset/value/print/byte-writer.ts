import { BACKSLASH, DELETE, DOT, MINUS, QUOTE, SPACE, ZERO } from "../../../text/ascii.ts";
import { bytesBefore, bytesBelow, bytesEqualTo } from "../../../text/four-bytes.ts";
import { encodeUtf8Into, writeCodePoint } from "../../../text/utf8.ts";
import type { Source } from "../bytes/source.ts";
import { LimitError } from "../limits.ts";
import { formatNumber, type NumberLiteral, POWERS_OF_TEN } from "../number.ts";

const MAX_BYTES = 2 ** 31 - 1;
/** Below this length, copying eight bytes at a time beats the two calls that a native copy takes. */
const SHORT_COPY = 160;
/** Strings are escaped in pieces, so that the room reserved for the worst case stays small. */
const PIECE = 4096;
const SHORT_ESCAPES: Readonly<Record<number, string>> = { 8: "\\b", 9: "\\t", 10: "\\n", 12: "\\f", 13: "\\r" };

function escapeOf(unit: number): string {
  return SHORT_ESCAPES[unit] ?? `\\u${unit.toString(16).padStart(4, "0")}`;
}

/** A growing buffer of output. Its owner takes `bytes[0…length]` and sets `length` back to 0. */
export class ByteWriter {
  bytes: Uint8Array;
  length = 0;
  /** Growing past this many bytes is a LimitError. */
  limit = MAX_BYTES;
  private spill: ((bytes: Uint8Array) => void) | undefined = undefined;
  private spillBytes = MAX_BYTES;
  /** Of `bytes`. */
  view: DataView;

  constructor(capacity = 1024) {
    this.bytes = new Uint8Array(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  /**
   * Once the buffer has grown to `bytes`, `spill` is handed the contents each time that it is full, and must use them at
   * once. Growing first also shows V8 the way to `makeRoom` before it compiles the writer's callers.
   */
  spillingAt(bytes: number, spill: (bytes: Uint8Array) => void): this {
    this.spillBytes = bytes;
    this.spill = spill;
    return this;
  }

  /** A copy of the contents, which are then dropped. */
  take(): Uint8Array {
    const taken = this.bytes.slice(0, this.length);
    this.length = 0;
    return taken;
  }

  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.makeRoom(count);
  }

  private makeRoom(count: number): void {
    if (this.length + count > this.spillBytes) {
      this.spillContents();
      if (this.length + count <= this.bytes.length) return;
    }
    if (this.length > this.limit || this.length + count > MAX_BYTES) {
      throw new LimitError("size", `an output would pass the limit of ${this.limit} bytes`);
    }
    const grown = new Uint8Array(Math.min(Math.max(this.bytes.length * 2, this.length + count), MAX_BYTES));
    grown.set(this.bytes.subarray(0, this.length));
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }

  private spillContents(): void {
    if (this.spill === undefined) return;
    this.spill(this.bytes.subarray(0, this.length));
    this.length = 0;
  }

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  append(bytes: Uint8Array): void {
    if (this.spill !== undefined && bytes.length > this.spillBytes) {
      this.spillContents();
      this.spill(bytes);
      return;
    }
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Valid UTF-8 only: then no eight bytes of it are a NaN, whose bits a float copy might not keep. */
  copy(source: Source, start: number, end: number): void {
    const count = end - start;
    if (count > SHORT_COPY || count < 8) {
      this.copyRaw(source, start, end);
      return;
    }
    this.reserve(count);
    const { view, length } = this;
    const from = source.view;
    const last = count - 8;
    for (let at = 0; at < last; at += 8) view.setFloat64(length + at, from.getFloat64(start + at, true), true);
    view.setFloat64(length + last, from.getFloat64(start + last, true), true);
    this.length = length + count;
  }

  /** As `copy`, for any bytes. */
  copyRaw(source: Source, start: number, end: number): void {
    const count = end - start;
    if (count > SHORT_COPY / 2 || end + 4 > source.bytes.length) {
      this.append(source.bytes.subarray(start, end));
      return;
    }
    this.reserve(count + 4);
    const { view, length } = this;
    const from = source.view;
    for (let at = 0; at < count; at += 4) view.setInt32(length + at, from.getInt32(start + at, true), true);
    this.length = length + count;
  }

  /** Writes UTF-8 that is packed as its length and then its bytes, eight to a double. Returns the index after it. */
  packed(words: readonly number[], from: number): number {
    const count = words[from] | 0;
    this.reserve(count + 8);
    const { view, length } = this;
    let next = from + 1;
    for (let at = 0; at < count; at += 8) view.setFloat64(length + at, words[next++], true);
    this.length = length + count;
    return next;
  }

  /** UTF-8, with nothing escaped. */
  text(text: string): void {
    this.reserve(text.length * 3);
    this.length = encodeUtf8Into(text, this.bytes, this.length);
  }

  repeat(byte: number, count: number): void {
    this.reserve(count + 4);
    const { view, length } = this;
    const word = byte * 0x01010101;
    for (let at = 0; at < count; at += 4) view.setInt32(length + at, word, true);
    this.length = length + count;
  }

  number(number: number | NumberLiteral): void {
    if (typeof number === "number") {
      if ((number | 0) === number && number !== 0) this.digits(number, 0);
      else this.text(formatNumber(number));
      return;
    }
    const whole = number.decimals < 0 ? 0.5 : Math.round(number.value * POWERS_OF_TEN[number.decimals]);
    if ((whole | 0) === whole) this.digits(whole, number.decimals);
    else this.text(number.text);
  }

  /** A 32-bit integer, with a point before its last `decimals` digits. */
  private digits(whole: number, decimals: number): void {
    this.reserve(24);
    const { bytes } = this;
    if (whole < 0) bytes[this.length++] = MINUS;
    let rest = Math.abs(whole) >>> 0;
    let count = decimals + 1;
    while (rest >= POWERS_OF_TEN[count]) count++;
    this.length += decimals > 0 ? count + 1 : count;
    for (let at = this.length - 1, written = 0; written < count; written++) {
      if (written === decimals && decimals > 0) bytes[at--] = DOT;
      const higher = (rest / 10) >>> 0;
      bytes[at--] = ZERO + rest - higher * 10;
      rest = higher;
    }
  }

  /** As `quoted`, for valid UTF-8. */
  quotedBytes({ bytes: input, view: from }: Source, start: number, end: number): void {
    this.byte(QUOTE);
    for (let next = start; next < end; ) {
      const stop = Math.min(next + PIECE, end);
      this.reserve((stop - next) * 6 + 4);
      const { bytes, view } = this;
      let at = this.length;
      while (next < stop) {
        if (next + 4 <= stop) {
          const word = from.getInt32(next, true);
          const special =
            bytesEqualTo(word, QUOTE) |
            bytesEqualTo(word, BACKSLASH) |
            bytesBelow(word, SPACE) |
            bytesEqualTo(word, DELETE);
          view.setInt32(at, word, true);
          if (special === 0) {
            at += 4;
            next += 4;
            continue;
          }
          const count = bytesBefore(special);
          at += count;
          next += count;
        }
        const byte = input[next++];
        if (byte === QUOTE || byte === BACKSLASH) bytes[at++] = BACKSLASH;
        if (byte >= SPACE && byte !== DELETE) bytes[at++] = byte;
        else at = encodeUtf8Into(escapeOf(byte), bytes, at);
      }
      this.length = at;
    }
    this.byte(QUOTE);
  }

  /** A JSON string, escaped as jq escapes it. */
  quoted(text: string, asciiOnly: boolean): void {
    this.byte(QUOTE);
    for (let next = 0; next < text.length; ) {
      const stop = Math.min(next + PIECE, text.length);
      this.reserve((stop - next) * 6);
      const { bytes } = this;
      let at = this.length;
      while (next < stop) {
        const unit = text.charCodeAt(next++);
        if (unit >= SPACE && unit < DELETE && unit !== QUOTE && unit !== BACKSLASH) bytes[at++] = unit;
        else if (unit > DELETE && !asciiOnly) {
          const code = text.codePointAt(next - 1) ?? unit;
          if (code > unit) next++;
          at = writeCodePoint(bytes, at, code);
        } else if (unit === QUOTE || unit === BACKSLASH) {
          bytes[at++] = BACKSLASH;
          bytes[at++] = unit;
        } else at = encodeUtf8Into(escapeOf(unit), bytes, at);
      }
      this.length = at;
    }
    this.byte(QUOTE);
  }
}
