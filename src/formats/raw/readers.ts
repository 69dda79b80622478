// Raw input. As in jq, a file's end does not end a line: the text runs on into the next file.

import { stringAt } from "../../jq-subset/value/bytes/byte-string.ts";
import { Source } from "../../jq-subset/value/bytes/source.ts";
import { checkStringLength } from "../../jq-subset/value/limits.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { LINE_FEED } from "../../text/ascii.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { CHUNK_BYTES, contentsOf } from "../buffers.ts";
import { placeAfter, Utf8Warning } from "../encodings/invalid-utf8.ts";
import type { Boundary, Reader, ReaderOptions, Start } from "../reader.ts";
import { FILE_START } from "../reader.ts";

/** Short lines share a copy of this size: allocating one for each costs more, and a larger one would be pinned. */
const BLOCK_BYTES = 4096;

/** Gives each line as a string that is still bytes. */
export class LineReader implements Reader {
  private readonly options: ReaderOptions;
  private readonly chunk = new Uint8Array(CHUNK_BYTES);
  private unread = this.chunk.subarray(0, 0);
  private at = 0;
  /** A copy of `unread` from `blockStart` on. */
  private block = new Source(this.unread);
  private blockStart = 0;
  /** The start of a line that a chunk's end has cut. */
  private readonly partial = new ByteWriter();
  private warning = new Utf8Warning(undefined);
  /** The place of the next line. */
  private offset = 0;
  private line = 1;
  /** The place of the last. */
  private lastOffset = 0;
  private lastStartLine = 1;
  private ended = false;

  constructor(options: ReaderOptions) {
    this.options = options;
  }

  begin({ position: { offset, line } }: Start): void {
    this.offset = offset - this.partial.length;
    this.line = line;
    this.warning = new Utf8Warning(this.options.onInvalidUtf8);
  }

  space(): Uint8Array {
    return this.chunk;
  }

  commit(count: number): void {
    this.unread = this.chunk.subarray(0, count);
    this.at = 0;
    this.blockStart = Number.NEGATIVE_INFINITY;
  }

  end(): void {}

  endInput(): void {
    this.ended = true;
  }

  next(): Value | undefined {
    const { unread, at, partial } = this;
    const end = unread.indexOf(LINE_FEED, at);
    if (end < 0 || partial.length > 0) return this.joinPartial(end);
    if (end - this.blockStart > this.block.bytes.length) {
      this.block = new Source(unread.slice(at, Math.max(end, at + BLOCK_BYTES)));
      this.blockStart = at;
    }
    this.at = end + 1;
    return this.lineOf(this.block, at - this.blockStart, end - this.blockStart, true);
  }

  lineNumber(): number {
    return this.line - 1;
  }

  lastLine(): number {
    return this.line - 1;
  }

  position(): Position {
    return { offset: Math.max(this.lastOffset, 0), line: this.lastStartLine, column: 1 };
  }

  boundary(): Boundary | undefined {
    const position = { offset: this.offset, line: this.line, column: 1 };
    return this.partial.length === 0 ? { position, isInArray: false } : undefined;
  }

  jumpTo({ offset, line }: Position): void {
    this.offset = offset;
    this.line = line;
  }

  private joinPartial(end: number): Value | undefined {
    const { unread, partial } = this;
    partial.append(unread.subarray(this.at, end < 0 ? unread.length : end));
    this.at = end < 0 ? unread.length : end + 1;
    checkStringLength(partial.length);
    if (end < 0 && (!this.ended || partial.length === 0)) return undefined;
    const bytes = partial.take();
    return this.lineOf(new Source(bytes), 0, bytes.length, end >= 0);
  }

  private lineOf({ bytes, view }: Source, start: number, end: number, hasLineFeed: boolean): Value {
    const { warning, offset, line } = this;
    this.lastOffset = offset;
    this.lastStartLine = line;
    this.offset += end - start + 1;
    if (hasLineFeed) this.line++;
    const warn = (): void => warning.give(bytes.subarray(start, end), { offset: Math.max(offset, 0), line, column: 1 });
    return stringAt(new Source(bytes, warn, view), start, end);
  }
}

/** Gives all of the input as one string. */
export class TextReader implements Reader {
  private readonly options: ReaderOptions;
  private readonly text = new ByteWriter();
  private start = FILE_START;
  /** Where the last file begins in `text`. */
  private fileAt = 0;
  private lineFeeds = 0;
  private ended = false;

  constructor(options: ReaderOptions) {
    this.options = options;
  }

  begin({ position: start }: Start): void {
    this.start = start;
    this.fileAt = this.text.length;
  }

  space(): Uint8Array {
    this.text.reserve(CHUNK_BYTES);
    return this.text.bytes.subarray(this.text.length, this.text.length + CHUNK_BYTES);
  }

  commit(count: number): void {
    this.text.length += count;
  }

  /** The warning cannot wait for the string to be read: by then the caller has gone on to other files. */
  end(): void {
    const bytes = contentsOf(this.text).subarray(this.fileAt);
    this.lineFeeds = placeAfter(this.start, bytes, bytes.length).line - 1;
    decodeUtf8(bytes, 0, bytes.length, () => new Utf8Warning(this.options.onInvalidUtf8).give(bytes, this.start));
  }

  endInput(): void {
    this.ended = true;
  }

  next(): Value | undefined {
    checkStringLength(this.text.length);
    if (!this.ended) return undefined;
    this.ended = false;
    return stringAt(new Source(contentsOf(this.text)));
  }

  lineNumber(): number {
    return this.lineFeeds;
  }
}
