import { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import type { Value } from "../jq-subset/value/value.ts";
import type { Position } from "../tokenizer/json-error.ts";
import { type Detected, detect, type Transcode, transcoder, UTF8 } from "./encodings/encodings.ts";
import type { RootReader } from "./json/window.ts";
import { FILE_START } from "./json/window.ts";
import type { InvalidLine } from "./options.ts";
import type { Reader } from "./reader.ts";
import { type ByteFilter, CHUNK_BYTES, contentsOf, type FormatReader } from "./stages.ts";

export interface Pipeline {
  readonly format: (pull: () => boolean) => FormatReader;
  /** What the first bytes of a file can tell about its encoding. */
  readonly content: "json" | "text" | "binary";
  readonly encoding: string | undefined;
  /** Makes one file's filters, which take UTF-8. */
  readonly filters: ((sink: ByteFilter, start: Position, skip: (line: InvalidLine) => void) => ByteFilter) | undefined;
  readonly onInvalidLine: ((line: InvalidLine) => void) | undefined;
  readonly start: Position | undefined;
}

/** A file whose encoding is known. */
interface OpenFile {
  readonly transcode: Transcode | undefined;
  readonly filter: ByteFilter;
}

const NO_BYTES = new Uint8Array(0);
const UNMARKED_UTF8: Detected = { encoding: UTF8, mark: 0 };

/** Decodes and filters each file for a format reader. Bytes that need neither go straight into that reader's memory. */
export class FilteredReader implements Reader {
  readonly roots: RootReader | undefined;
  private readonly pipeline: Pipeline;
  private readonly inner: FormatReader;
  private phase: "between-files" | "reading" | "ending" = "between-files";
  private inputEnded = false;
  private start: Position;
  /** The file's first bytes, until they have told its encoding. */
  private readonly head = new ByteWriter(0);
  private file: OpenFile | undefined;
  private chunk: Uint8Array | undefined;
  private offered: Uint8Array = NO_BYTES;
  /** Filtered bytes, of which `inner` has had the first `fed`. */
  private readonly ready = new ByteWriter(0);
  private fed = 0;
  /** Lines to report once the values before them have been taken, of which the first `told` have been. */
  private readonly skipped: InvalidLine[] = [];
  private told = 0;

  constructor(pipeline: Pipeline) {
    this.pipeline = pipeline;
    this.start = pipeline.start ?? FILE_START;
    this.inner = pipeline.format(() => this.pull());
    this.roots = this.inner.roots;
  }

  space(): Uint8Array {
    if (this.phase === "between-files") this.begin();
    if (this.pipeline.filters === undefined && this.file?.transcode === undefined) this.offered = this.inner.space();
    else this.offered = this.chunk ??= new Uint8Array(CHUNK_BYTES);
    return this.offered;
  }

  commit(count: number): void {
    const { file, head, offered } = this;
    const isInPlace = offered !== this.chunk;
    if (file !== undefined && isInPlace) this.inner.commit(count);
    else if (file !== undefined) this.write(file, offered.subarray(0, count), false);
    else {
      const bytes = offered.subarray(0, count);
      const detected = isInPlace && head.length === 0 ? this.detect(bytes, false) : undefined;
      if (detected?.encoding === UTF8 && detected.mark === 0) {
        this.open(detected);
        this.inner.commit(count);
      } else {
        head.append(bytes);
        this.readHead(false);
      }
    }
    this.feed();
  }

  end(): void {
    if (this.phase === "between-files") this.begin();
    if (this.file === undefined) this.readHead(true);
    else this.write(this.file, NO_BYTES, true);
    this.phase = "ending";
  }

  /** No file follows. Call it with `Runner.endInput`: raw text runs on from file to file, so its last value needs it. */
  endInput(): void {
    this.inputEnded = true;
  }

  next(): Value | undefined {
    let value = this.inner.next();
    while (value === undefined && this.pull()) value = this.inner.next();
    if (this.skipped.length > 0) this.report(value === undefined ? Number.POSITIVE_INFINITY : this.lineNumber());
    return value;
  }

  lineNumber(): number {
    return this.inner.lineNumber();
  }

  private begin(): void {
    this.phase = "reading";
    this.inner.begin?.(this.start);
  }

  private detect(head: Uint8Array, isWhole: boolean): Detected | undefined {
    const { content, encoding } = this.pipeline;
    if (content === "binary" || this.start.offset > 0) return UNMARKED_UTF8;
    return detect(head, isWhole, encoding, content === "json");
  }

  private readHead(isWhole: boolean): void {
    const bytes = contentsOf(this.head);
    const detected = this.detect(bytes, isWhole);
    if (detected === undefined) return;
    this.write(this.open(detected), bytes.subarray(detected.mark), isWhole);
    this.head.length = 0;
  }

  private open({ encoding, mark }: Detected): OpenFile {
    if (encoding === UTF8 && mark > 0) {
      this.start = { ...this.start, offset: mark };
      this.inner.begin?.(this.start);
    }
    const { filters, onInvalidLine } = this.pipeline;
    const sink: ByteFilter = { write: (bytes) => this.ready.append(bytes), end() {} };
    const filter = filters?.(sink, this.start, (line) => onInvalidLine && this.skipped.push(line)) ?? sink;
    this.file = { transcode: encoding === UTF8 ? undefined : transcoder(encoding), filter };
    return this.file;
  }

  private write({ transcode, filter }: OpenFile, bytes: Uint8Array, isLast: boolean): void {
    const text = transcode?.(bytes, isLast) ?? bytes;
    if (text.length > 0) filter.write(text);
    if (isLast) filter.end();
  }

  private feed(): boolean {
    const { ready, fed } = this;
    if (ready.length === 0) return false;
    const space = this.inner.space();
    const count = Math.min(space.length, ready.length - fed);
    space.set(ready.bytes.subarray(fed, fed + count));
    this.fed += count;
    if (this.fed === ready.length) this.fed = ready.length = 0;
    this.inner.commit(count);
    return true;
  }

  /** Gives `inner`, which has run dry, whatever waits for it. */
  private pull(): boolean {
    if (this.feed()) return true;
    if (this.phase === "ending") {
      this.phase = "between-files";
      this.file = undefined;
      this.start = FILE_START;
      this.inner.end();
    } else if (this.inputEnded) {
      this.inputEnded = false;
      this.inner.endInput?.();
    } else return false;
    return true;
  }

  private report(throughLine: number): void {
    const { skipped } = this;
    while (this.told < skipped.length && skipped[this.told].position.line <= throughLine) {
      this.pipeline.onInvalidLine?.(skipped[this.told++]);
    }
    if (this.told === skipped.length) this.told = skipped.length = 0;
  }
}
