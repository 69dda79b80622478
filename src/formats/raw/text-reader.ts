import { stringAt } from "../../jq-subset/value/bytes/byte-string.ts";
import { Source } from "../../jq-subset/value/bytes/source.ts";
import { checkStringLength } from "../../jq-subset/value/limits.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { CHUNK_BYTES, contentsOf } from "../buffers.ts";
import { placeAfter, Utf8Warning } from "../encodings/invalid-utf8.ts";
import type { Reader, ReaderOptions, Start } from "../reader.ts";
import { FILE_START } from "../reader.ts";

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
