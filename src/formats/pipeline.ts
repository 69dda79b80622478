// Brings a file's bytes to a format's reader as UTF-8, without prefixes. Bytes that need no change go straight into
// that reader's memory.

import type { Shelf } from "../jq-subset/value/huge/spool.ts";
import { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import { LINE_FEED } from "../text/ascii.ts";
import { decodeUtf8, encodeUtf8 } from "../text/utf8.ts";
import type { Position } from "../tokenizer/json-error.ts";
import { WINDOW_BYTES } from "../tokenizer/layout.ts";
import { CHUNK_BYTES, contentsOf, dropFront, giveBack, JQ_LINE_BUFFER, takeBuffer } from "./buffers.ts";
import type { Content } from "./compression/signatures.ts";
import type { Detected, Transcode } from "./encodings/encodings.ts";
import { detect, encodingNamed, transcoder, UTF8 } from "./encodings/encodings.ts";
import { placeAfter } from "./encodings/invalid-utf8.ts";
import { PrefixBlanker } from "./prefixes.ts";
import type { Boundary, InputFormat, InputSettings, Reader, ReaderOptions, Start } from "./reader.ts";
import { FILE_START, InputOptionError } from "./reader.ts";
import { Unwrapping } from "./unwrapping.ts";

const NO_BYTES = new Uint8Array(0);
const UNMARKED_UTF8: Detected = { encoding: UTF8, mark: 0 };
const READ_BYTES = WINDOW_BYTES / 2;

/** Throws InputOptionError. */
export function checkInputSettings({ content }: InputFormat, settings: InputSettings): void {
  const { encoding, stripPrefix, skipInvalid, unwrap, seq } = settings;
  if (encoding !== undefined) encodingNamed(encoding);
  if (content === "binary" && (encoding !== undefined || stripPrefix || skipInvalid)) {
    throw new InputOptionError("--encoding, --strip-prefix and --skip-invalid are for text, not for MessagePack");
  }
  if (content === "text" && skipInvalid)
    throw new InputOptionError("--skip-invalid is for JSON: with raw input, no line is invalid");
  if (content === "text" && unwrap) throw new InputOptionError("--unwrap is for arrays, and raw input has none");
  if (content === "json" && seq && (stripPrefix || skipInvalid)) {
    throw new InputOptionError("--strip-prefix and --skip-invalid work on lines, and cannot go with --seq");
  }
}

export class InputPipeline {
  readonly reader: Reader;
  /** Take these until one is undefined; then `advance`, and if that gives false, `space` and `commit`, or `end`. */
  readonly values: Pick<Reader, "next">;
  private readonly options: ReaderOptions;
  private readonly content: Content;
  private readonly named: string | undefined;
  private phase: "between-files" | "detecting" | "reading" | "ending" = "between-files";
  private inputEnded = false;
  private start: Start = { position: FILE_START };
  private file: Shelf | undefined;
  private transcode: Transcode | undefined;
  /** Under `isLossless`: how far the file has been decoded, until the first loss. */
  private decodedTo: Position | undefined;
  private blanker: PrefixBlanker | undefined;
  /** Where `space` has last pointed: into the reader, to be blanked there or not; at the end of `ready`; or at this. */
  private offered: "reader" | "blanker" | "ready" | Uint8Array = "reader";
  private offeredToReader: Uint8Array = NO_BYTES;
  private chunk: Uint8Array | undefined;
  /** The file's first bytes, until they have told its encoding. */
  private readonly head = new ByteWriter(0);
  /** UTF-8, of which the first `decided` bytes may go to the reader, and the first `fed` have. */
  private readonly ready: ByteWriter;
  private decided = 0;
  private fed = 0;

  /** Throws InputOptionError. */
  constructor(format: InputFormat, options: ReaderOptions) {
    checkInputSettings(format, options);
    this.options = options;
    this.content = format.content;
    this.named = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
    this.reader = format.open(options);
    this.ready = takeBuffer();
    this.values = options.unwrap && !format.unwraps ? new Unwrapping(this.reader) : this.reader;
  }

  /** Whether bytes reach the reader one for one, but for blanked prefixes. */
  get isUtf8(): boolean {
    return this.phase === "reading" && this.transcode === undefined;
  }

  private get isDirect(): boolean {
    return this.transcode === undefined && this.blanker === undefined && !this.isInJqStretches;
  }

  private get blanksInPlace(): boolean {
    return this.isUtf8 && !this.isInJqStretches && this.fed === this.decided;
  }

  private get isInJqStretches(): boolean {
    return this.options.countsLines === true && this.content === "json";
  }

  /** `file` gives the same bytes again. */
  begin(start: Start = { position: FILE_START }, file?: Shelf): void {
    const { stripPrefix, skipInvalid } = this.options;
    this.phase = "detecting";
    this.start = start;
    this.file = file;
    this.transcode = undefined;
    this.decodedTo = start.position;
    // A reader that skips lines must keep them as they were, so it blanks for itself.
    this.blanker = stripPrefix && !skipInvalid ? new PrefixBlanker() : undefined;
    this.reader.begin?.(start);
  }

  space(): Uint8Array {
    const { ready } = this;
    if (this.isDirect) {
      this.offered = "reader";
      this.offeredToReader = this.reader.space();
      return this.offeredToReader;
    }
    if (this.blanksInPlace) {
      const undecided = ready.bytes.subarray(this.fed, ready.length);
      this.offeredToReader = this.reader.space();
      if (2 * undecided.length < this.offeredToReader.length) {
        this.offered = "blanker";
        this.offeredToReader.set(undecided);
        return this.offeredToReader.subarray(undecided.length);
      }
    }
    if (this.phase === "detecting" || this.transcode !== undefined) {
      this.offered = this.chunk ??= new Uint8Array(CHUNK_BYTES);
      return this.offered;
    }
    this.offered = "ready";
    this.compact();
    ready.reserve(READ_BYTES);
    return ready.bytes.subarray(ready.length, ready.length + READ_BYTES);
  }

  commit(count: number): void {
    const { offered } = this;
    if (offered === "ready") {
      this.ready.length += count;
      this.take(NO_BYTES, false);
    } else if (offered === "blanker") this.blankInPlace(count);
    else if (this.phase === "reading") {
      if (offered === "reader") this.reader.commit(count);
      else this.take(offered.subarray(0, count), false);
    } else {
      const bytes = (offered === "reader" ? this.offeredToReader : offered).subarray(0, count);
      const detected = offered === "reader" && this.head.length === 0 ? this.detect(bytes, false) : undefined;
      if (detected?.encoding === UTF8 && detected.mark === 0) {
        this.open(detected);
        this.reader.commit(count);
      } else {
        this.head.append(bytes);
        this.readHead(false);
      }
    }
  }

  end(): void {
    if (this.phase === "detecting") this.readHead(true);
    else this.take(NO_BYTES, true);
    this.phase = "ending";
  }

  /** No file follows. Raw text runs on from file to file, so its last value waits for this. */
  endInput(): void {
    this.inputEnded = true;
  }

  /** Gives the reader, which has run dry, whatever waits for it. False if nothing does. */
  advance(): boolean {
    if (this.feed()) return true;
    if (this.phase === "ending") {
      this.phase = "between-files";
      this.reader.end();
    } else if (this.inputEnded) {
      this.inputEnded = false;
      this.reader.endInput?.();
    } else return false;
    return true;
  }

  close(): void {
    this.reader.close?.();
    giveBack(this.ready);
  }

  /** As a reader's. */
  boundary(): Boundary | undefined {
    return this.isUtf8 && this.fed === this.ready.length ? this.reader.boundary?.() : undefined;
  }

  private detect(head: Uint8Array, isWhole: boolean): Detected | undefined {
    if (this.content === "binary" || this.start.position.offset > 0) return UNMARKED_UTF8;
    return detect(head, isWhole, this.named, this.content === "json");
  }

  private readHead(isWhole: boolean): void {
    const bytes = contentsOf(this.head);
    const detected = this.detect(bytes, isWhole);
    if (detected === undefined) return;
    this.open(detected);
    this.take(bytes.subarray(detected.mark), isWhole);
    this.head.length = 0;
  }

  private open({ encoding, mark }: Detected): void {
    this.phase = "reading";
    if (encoding !== UTF8) this.transcode = transcoder(encoding);
    else if (mark > 0) this.reader.begin?.({ ...this.start, position: { ...this.start.position, offset: mark } });
    if (encoding === UTF8 && this.file !== undefined && !this.options.stripPrefix) this.reader.backedBy?.(this.file);
  }

  private compact(): void {
    dropFront(this.ready, this.fed);
    this.decided -= this.fed;
    this.fed = 0;
  }

  private take(bytes: Uint8Array, isLast: boolean): void {
    const { ready, transcode, blanker } = this;
    const text = transcode?.(bytes, isLast) ?? bytes;
    if (transcode !== undefined && this.options.isLossless) this.watchForLoss(text);
    this.compact();
    ready.append(text);
    this.decided = blanker?.blank(ready.bytes, this.decided, ready.length, isLast) ?? ready.length;
  }

  /** The start of a line that may yet prove to be a prefix goes back to `ready`. */
  private blankInPlace(count: number): void {
    const { ready, offeredToReader: bytes } = this;
    const end = ready.length - this.fed + count;
    const decided = this.blanker?.blank(bytes, 0, end, false) ?? end;
    ready.length = this.fed = this.decided = 0;
    ready.append(bytes.subarray(decided, end));
    if (decided > 0) this.reader.commit(decided);
  }

  /** A decoder does not say where it found nothing to decode, so any U+FFFD counts. */
  private watchForLoss(text: Uint8Array): void {
    const decoded = decodeUtf8(text, 0, text.length);
    const lost = decoded.indexOf("\ufffd");
    const count = lost < 0 ? text.length : encodeUtf8(decoded.slice(0, lost)).length;
    this.decodedTo = this.decodedTo && placeAfter(this.decodedTo, text, count);
    if (lost < 0 || this.decodedTo === undefined) return;
    this.options.onInvalidUtf8?.(this.decodedTo);
    this.decodedTo = undefined;
  }

  private feed(): boolean {
    const { ready, fed } = this;
    let count = this.decided - fed;
    if (this.isInJqStretches) {
      // The reader sees just what jq would have read by the end of each value.
      const stretch = ready.bytes.subarray(fed, fed + Math.min(count, JQ_LINE_BUFFER));
      const isWhole = stretch.length === JQ_LINE_BUFFER || this.phase === "ending";
      count = stretch.indexOf(LINE_FEED) + 1 || (isWhole ? stretch.length : 0);
    }
    if (count === 0) return false;
    const space = this.reader.space();
    const part = ready.bytes.subarray(fed, fed + Math.min(space.length, count));
    space.set(part);
    this.fed += part.length;
    this.reader.commit(part.length);
    return true;
  }
}
