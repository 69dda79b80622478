// Raw lines. As in jq, a file's end does not end a line: the text runs on into the next file.

import { stringAt } from "../../jq-subset/value/bytes/byte-string.ts";
import { LineParser } from "../../jq-subset/value/bytes/line-parser.ts";
import { NO_SOURCE, Source } from "../../jq-subset/value/bytes/source.ts";
import { checkStringLength } from "../../jq-subset/value/limits.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { isAscii } from "../../text/four-bytes.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { WINDOW_BYTES } from "../../tokenizer/layout.ts";
import type { Kernel } from "../../tokenizer/simd/kernel.ts";
import { SplittingScanner } from "../../tokenizer/splitting-scanner.ts";
import { Utf8Warning } from "../encodings/invalid-utf8.ts";
import { LineEnds } from "../line-ends.ts";
import type { Boundary, Reader, ReaderOptions, Start } from "../reader.ts";
import { scanUnaided } from "../reader.ts";

/** Gives each line as a string that is still bytes, where it lies in the window. */
export class LineReader implements Reader {
  private readonly options: ReaderOptions;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly kernel: Kernel | undefined;
  private readonly lineEnds: LineEnds;
  private readonly parser: LineParser | undefined;
  private source = NO_SOURCE;
  private at = 0;
  private filled = 0;
  /** The offset of the window's first byte. */
  private origin = 0;
  /** The start of a line that a window's end has cut. */
  private readonly partial = new ByteWriter();
  private warning = new Utf8Warning(undefined);
  /** The place of the next line. */
  private offset = 0;
  private line = 1;
  /** The last line: its place, and where it starts in the window. */
  private lastOffset = 0;
  private lastStartLine = 1;
  private lastAt = 0;
  private ended = false;

  constructor(options: ReaderOptions) {
    const scanner = options.borrowScanner?.() ?? new SplittingScanner();
    this.options = options;
    const { scan = scanUnaided } = options;
    this.parser = options.expectsJson
      ? new LineParser(scanner, (from, end) => scan(scanner, from, end, this.origin))
      : undefined;
    this.bytes = scanner.window;
    this.kernel = scanner.kernel;
    this.lineEnds = new LineEnds(this.bytes);
    this.view = new DataView(this.bytes.buffer, 0, this.bytes.length);
  }

  begin({ position: { offset, line } }: Start): void {
    this.offset = offset - this.partial.length;
    this.line = line;
    this.warning = new Utf8Warning(this.options.onInvalidUtf8);
  }

  space(): Uint8Array {
    const { source, options } = this;
    this.parser?.forget();
    if (source !== NO_SOURCE && !options.retention?.rescue(source, this.filled)) source.expire();
    this.source = NO_SOURCE;
    this.at = this.filled = 0;
    return this.bytes.subarray(0, options.windowBytes ?? WINDOW_BYTES);
  }

  commit(count: number): void {
    this.filled = count;
    this.origin = this.offset + this.partial.length;
    this.source = new Source(
      this.bytes,
      () => this.warning.give(this.bytes.subarray(this.lastAt, this.at), this.position()),
      this.view,
      this.kernel,
    );
  }

  end(): void {}

  endInput(): void {
    this.ended = true;
  }

  next(): Value | undefined {
    const { at, filled, source } = this;
    const parsed = this.partial.length === 0 ? this.parser?.lineAt(source, at, filled) : undefined;
    const end = parsed?.end ?? this.lineEnds.next(at, filled);
    if (end === filled || this.partial.length > 0) return this.joinPartial(end);
    this.at = end + 1;
    this.lastAt = at;
    this.pass(end - at, true);
    if (!this.options.keepsRecords || isAscii(this.view, at, end)) return parsed ?? stringAt(source, at, end);
    return this.byItself(this.bytes.slice(at, end));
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
    const { partial, filled } = this;
    const hasLineFeed = end < filled;
    partial.append(this.bytes.subarray(this.at, end));
    this.at = Math.min(end + 1, filled);
    checkStringLength(partial.length);
    if (!hasLineFeed && (!this.ended || partial.length === 0)) return undefined;
    this.pass(partial.length, hasLineFeed);
    return this.byItself(partial.take());
  }

  private pass(length: number, hasLineFeed: boolean): void {
    this.lastOffset = this.offset;
    this.lastStartLine = this.line;
    this.offset += length + 1;
    if (hasLineFeed) this.line++;
  }

  /** The last line, which knows its own place however late it is decoded. */
  private byItself(bytes: Uint8Array): Value {
    const { warning } = this;
    const position = this.position();
    return stringAt(new Source(bytes, () => warning.give(bytes, position)));
  }
}
