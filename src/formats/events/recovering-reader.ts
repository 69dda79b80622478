import { findJqParseError } from "../../jq-subset/builtins/jq-parse-error.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { force, type Value } from "../../jq-subset/value/value.ts";
import { BACKSLASH, LINE_FEED, QUOTE, RECORD_SEPARATOR, SPACE } from "../../text/ascii.ts";
import { endsWord } from "../../tokenizer/words.ts";
import { CHUNK_BYTES, contentsOf } from "../buffers.ts";
import { Utf8Warning } from "../encodings/invalid-utf8.ts";
import type { Reader, ReaderOptions, Start } from "../reader.ts";
import { ABANDONED, lineFeedsAhead, NEEDS_RESYNC, ownValue, TRUNCATED, withPlace } from "../seq/jq-recovery.ts";
import { EventGrammar } from "./grammar.ts";

type State = "between-tokens" | "in-string" | "in-escape" | "before-first-separator" | "in-damaged-line";

/**
 * Gives `--stream`'s events under `--stream-errors` or `--seq`. It reads a byte at a time, because what comes after
 * damage depends on the very byte at which jq notices it, and that is often later than the scanner does.
 */
export class RecoveringEventReader implements Reader {
  private readonly options: ReaderOptions;
  private readonly chunk = new Uint8Array(CHUNK_BYTES);
  private readonly token = new ByteWriter();
  private readonly events: Value[] = [];
  private readonly grammar = new EventGrammar((event) => this.events.push(event));
  private warning = new Utf8Warning(undefined);
  private state: State;
  private at = 0;
  private length = 0;
  private offset = 0;
  /** As jq counts, which leaves out the rest of a damaged line. */
  private line = 1;
  private column = 0;
  private lineFeeds = 0;

  constructor(options: ReaderOptions) {
    this.options = options;
    this.state = options.seq ? "before-first-separator" : "between-tokens";
  }

  begin({ position: { offset, line } }: Start): void {
    this.offset = offset;
    this.line = line;
    this.column = 0;
    this.lineFeeds = line - 1;
    this.warning = new Utf8Warning(this.options.onInvalidUtf8);
  }

  space(): Uint8Array {
    return this.chunk;
  }

  commit(count: number): void {
    this.at = 0;
    this.length = count;
  }

  end(): void {
    const { state } = this;
    if (state === "before-first-separator") return;
    const complaint =
      state === "in-string" || state === "in-escape"
        ? "Unfinished string"
        : (this.endToken() ?? (this.grammar.path.length > 0 ? "Unfinished JSON term" : undefined));
    if (complaint !== undefined) this.complain(complaint, true);
    this.state = "between-tokens";
  }

  endInput(): void {
    if (this.state === "before-first-separator") this.complain(ABANDONED, true);
  }

  next(): Value | undefined {
    while (this.events.length === 0 && this.at < this.length) this.read(this.chunk[this.at++]);
    return this.events.shift();
  }

  lineNumber(): number {
    const { chunk, at } = this;
    return this.lineFeeds + (chunk[at - 1] === LINE_FEED ? 0 : lineFeedsAhead(chunk, at, this.length));
  }

  private read(byte: number): void {
    const { seq } = this.options;
    this.offset++;
    if (byte === LINE_FEED) this.lineFeeds++;
    if (this.state === "in-damaged-line") {
      if (byte === LINE_FEED) this.state = "between-tokens";
      return;
    }
    this.column = byte === LINE_FEED ? 0 : this.column + 1;
    if (byte === LINE_FEED) this.line++;
    if (seq && byte === RECORD_SEPARATOR) {
      const inString = this.state === "in-string" || this.state === "in-escape";
      const complaint = this.grammar.path.length > 0 ? TRUNCATED : inString ? this.cutString() : this.endToken();
      if (complaint !== undefined) this.complain(complaint, false);
      this.state = "between-tokens";
    } else if (this.state !== "before-first-separator") {
      const complaint = this.state === "between-tokens" ? this.readOutsideString(byte) : this.readInsideString(byte);
      if (complaint === undefined) return;
      this.complain(complaint, false, seq ? NEEDS_RESYNC : "");
      this.state = seq || byte === LINE_FEED ? "between-tokens" : "in-damaged-line";
    }
  }

  private readOutsideString(byte: number): string | undefined {
    if (!endsWord(byte)) {
      this.token.byte(byte);
      return undefined;
    }
    const mark = String.fromCharCode(byte);
    const eventCount = this.events.length;
    const complaint = this.endToken() ?? (byte > SPACE && byte !== QUOTE ? this.grammar.punctuation(mark) : undefined);
    // jq loses a top-level word that stray punctuation ends.
    if (complaint !== undefined) this.events.length = eventCount;
    else if (byte === QUOTE) {
      this.token.byte(byte);
      this.state = "in-string";
    }
    return complaint;
  }

  private readInsideString(byte: number): string | undefined {
    const isEscaped = this.state === "in-escape";
    this.token.byte(byte);
    this.state = !isEscaped && byte === BACKSLASH ? "in-escape" : "in-string";
    if (isEscaped || byte !== QUOTE) return undefined;
    this.state = "between-tokens";
    return this.endToken();
  }

  /** jq judges the text of a top-level string that a separator cuts as if it were a word. Here it is never a value. */
  private cutString(): string {
    return complaintAbout(contentsOf(this.token).subarray(1)) ?? TRUNCATED;
  }

  private endToken(): string | undefined {
    if (this.token.length === 0) return undefined;
    const bytes = contentsOf(this.token);
    this.token.length = 0;
    const place = {
      offset: this.offset - bytes.length,
      line: this.lineFeeds + 1,
      column: this.column - bytes.length + 1,
    };
    const value = ownValue(bytes, place, this.warning);
    if (value !== undefined) return this.grammar.leaf(force(value));
    return complaintAbout(bytes) ?? "Invalid numeric literal";
  }

  private complain(complaint: string, atEnd: boolean, advice = ""): void {
    const message = withPlace(complaint, atEnd, this.line, this.column) + advice;
    if (this.options.streamErrors) this.events.push([message, this.grammar.path.slice()]);
    else this.options.onSeqWarning?.(message);
    this.grammar.reset();
    this.token.length = 0;
  }
}

function complaintAbout(token: Uint8Array): string | undefined {
  return findJqParseError(token)?.message.replace(/ at (EOF|line).*/, "");
}
