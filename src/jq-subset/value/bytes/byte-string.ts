import { isAscii } from "../../../text/four-bytes.ts";
import { unescapeInto } from "../../../text/unescape.ts";
import { decodeUtf8, encodeUtf8Into, SHORT_TEXT } from "../../../text/utf8.ts";
import { scanDocument } from "../../../tokenizer/buffer-scan.ts";
import { ESCAPED } from "../../../tokenizer/tape.ts";
import { asString, Lazy, NOTHING_HELD, type Value } from "../value.ts";
import { borrowTape } from "./borrowed-tape.ts";
import { asciiString } from "./short-strings.ts";
import { NO_SOURCE, NO_WORDS, Source, Tape } from "./source.ts";
import { RESCAN, SMALL_CONTAINER_BYTES, StringSpan, valueAt } from "./span.ts";

/** Bytes that read as a string, with U+FFFD for what is not UTF-8, and stay whole for the next decoder. */
export class ByteString extends Lazy {
  /** As for StringSpan. */
  static readonly keptAlive = new ByteString(NO_SOURCE, 0, 0);

  source: Source;
  start: number;
  end: number;
  private knownValid: boolean;
  private text: string | undefined = undefined;

  constructor(source: Source, start: number, end: number, isValid = false) {
    super();
    this.knownValid = isValid;
    this.source = source;
    this.start = start;
    this.end = end;
  }

  get kind(): "string" {
    return "string";
  }

  holds(): readonly unknown[] {
    return NOTHING_HELD;
  }

  /** A view, for use at once: the source may be a reader's window. */
  get bytes(): Uint8Array {
    return this.source.bytes.subarray(this.start, this.end);
  }

  /** True only if the bytes are sure to be UTF-8. */
  get isValid(): boolean {
    this.knownValid ||= isAscii(this.source.view, this.start, this.end);
    return this.knownValid;
  }

  force(): string {
    const { source, start, end } = this;
    const isShort = end - start <= SHORT_TEXT && isAscii(source.view, start, end);
    this.text ??= isShort
      ? asciiString(source, start, end)
      : decodeUtf8(source.bytes, start, end, source.onInvalidUtf8);
    return this.text;
  }
}

/** A string whose text has been scanned as JSON already. The tape is good for as long as the bytes stay where they are. */
export class ParsedLine extends ByteString {
  readonly tape: Tape;
  readonly entry: number;

  constructor(source: Source, start: number, end: number, tape: Tape, entry: number) {
    super(source, start, end);
    this.tape = tape;
    this.entry = entry;
  }
}

/** The string that these bytes spell. They are not copied. */
export function stringAt(source: Source, start = 0, end = source.bytes.length): Value {
  return new ByteString(source, start, end);
}

/** A stretch of a source, as `asBytes` gives it. */
export type Bytes = Pick<ByteString, "source" | "start" | "end" | "bytes">;

/** Short results share a block, because allocating a typed array costs as much as filling it. */
const BLOCK_BYTES = 16384;
let block = new Source(new Uint8Array(0));
let blockUsed = 0;

/** `fill` writes at most `most` bytes at `target[at…]`, which are the source's bytes, and returns the offset after them. */
export function buildBytes(
  most: number,
  fill: (target: Uint8Array, at: number, source: Source) => number,
): Bytes & Lazy {
  if (most > BLOCK_BYTES / 4) {
    const source = new Source(new Uint8Array(most));
    return new ByteString(source, 0, fill(source.bytes, 0, source));
  }
  if (blockUsed + most > block.bytes.length) {
    block = new Source(new Uint8Array(BLOCK_BYTES));
    blockUsed = 0;
  }
  const start = blockUsed;
  blockUsed = fill(block.bytes, start, block);
  return new ByteString(block, start, blockUsed);
}

export function copyOfBytes(bytes: Uint8Array): Bytes {
  return buildBytes(bytes.length, (target, at) => {
    target.set(bytes, at);
    return at + bytes.length;
  });
}

/** A string's bytes, without passing through a JS string if it is still lazy. Undefined for any other value. */
export function asBytes(value: Value): Bytes | undefined {
  if (value instanceof ByteString) return value;
  if (value instanceof StringSpan) {
    const { source, start, end } = value;
    if ((value.flags & ESCAPED) === 0) return new ByteString(source, start + 1, end - 1);
    return buildBytes(end - start, (target, at) => unescapeInto(source.bytes, start + 1, end - 1, target, at));
  }
  const text = asString(value);
  return text === undefined ? undefined : buildBytes(text.length * 3, (target, at) => encodeUtf8Into(text, target, at));
}

/** The one JSON value in these bytes, still lazy, or undefined if they hold anything else. */
export function parseBytes(bytes: Omit<Bytes, "bytes">): Value | undefined {
  const { source, start, end } = bytes;
  if (bytes instanceof ParsedLine && bytes.tape.words !== NO_WORDS) return valueAt(source, bytes.tape, bytes.entry);
  if (end - start < SMALL_CONTAINER_BYTES) {
    const borrowed = borrowTape(source.bytes, start, end);
    return borrowed && valueAt(source, borrowed.tape, borrowed.root);
  }
  const { tape, roots, fault } = scanDocument(source.bytes, start, end, RESCAN);
  return fault === undefined ? valueAt(source, new Tape(tape), roots[0]) : undefined;
}
