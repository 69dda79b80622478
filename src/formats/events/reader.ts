import { keyAt, valueAt } from "../../jq-subset/value/bytes/span.ts";
import { force, JqObject, type Value } from "../../jq-subset/value/value.ts";
import { CASE_BIT, CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE } from "../../text/ascii.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { MAX_DEPTH } from "../../tokenizer/layout.ts";
import { END, START } from "../../tokenizer/tape.ts";
import { NO_ROOT, RootReader, type RootReaderOptions } from "../json/window.ts";
import { type FormatReader, isSpoiledWord, skipSpace } from "../stages.ts";

/** In place of a container's last key or index, until it has a member. */
const EMPTY_ARRAY = -1;
const EMPTY_OBJECT = null;

/** Gives `--stream`'s events. The scanner is split at every depth, so each bracket and each leaf is a root. */
export class EventReader implements FormatReader {
  private readonly reader: RootReader;
  private readonly path: (string | number | null)[] = [];
  /** Like jq, this gives a leaf only once a comma or the right bracket has followed it. */
  private held: Value | undefined;
  private isHeldReady = false;
  private offered: Uint8Array;
  private windowFilled = 0;

  constructor({ onInvalidUtf8, scanner }: RootReaderOptions) {
    this.reader = new RootReader({ onInvalidUtf8, scanner });
    this.offered = this.reader.scanner.window;
  }

  begin(start: Position): void {
    this.reader.restart(MAX_DEPTH + 1, start);
    this.path.length = 0;
    this.held = undefined;
  }

  space(): Uint8Array {
    this.offered = this.reader.space();
    this.windowFilled = this.offered.byteOffset;
    return this.offered;
  }

  commit(count: number): void {
    const { offered } = this;
    if (this.held !== undefined) this.isHeldReady = this.endsMember(offered, 0, count);
    this.windowFilled = offered.byteOffset + count;
    this.reader.commit(count);
  }

  end(): void {
    // The window is moved before a last number is finished, and `windowFilled` must follow.
    this.space();
    this.reader.end();
  }

  next(): Value | undefined {
    const { reader, held } = this;
    if (held !== undefined && this.isHeldReady) {
      this.held = undefined;
      return held;
    }
    for (let entry = reader.next(); entry !== NO_ROOT; entry = reader.next()) {
      const event = this.take(entry);
      if (event !== undefined) return event;
    }
    return undefined;
  }

  lineNumber(): number {
    return this.reader.lineNumber();
  }

  private take(entry: number): Value | undefined {
    const { path } = this;
    const { source, tape, scanner } = this.reader;
    const { bytes } = source;
    const first = bytes[tape.words[entry + START]];
    const last = path.at(-1);
    if ((first | CASE_BIT) === CLOSE_BRACE) {
      const closing = path.slice();
      path.pop();
      if (last !== EMPTY_ARRAY && last !== EMPTY_OBJECT) return [closing];
      return [path.slice(), last === EMPTY_ARRAY ? [] : new JqObject()];
    }
    if (last !== undefined)
      path[path.length - 1] = typeof last === "number" ? last + 1 : keyAt(source, tape.words, entry);
    if ((first | CASE_BIT) === OPEN_BRACE) {
      path.push(first === OPEN_BRACE ? EMPTY_OBJECT : EMPTY_ARRAY);
      return undefined;
    }
    const event = [path.slice(), force(valueAt(source, tape, entry))];
    const filled = bytes === scanner.window ? this.windowFilled : bytes.length;
    const end = tape.words[entry + END];
    if (last === undefined) return end < filled && isSpoiledWord(bytes, end) ? undefined : event;
    if (this.endsMember(bytes, end, filled)) return event;
    this.held = event;
    this.isHeldReady = false;
    return undefined;
  }

  private endsMember(bytes: Uint8Array, from: number, end: number): boolean {
    const at = skipSpace(bytes, from, end);
    const closer = typeof this.path.at(-1) === "number" ? CLOSE_BRACKET : CLOSE_BRACE;
    return at < end && (bytes[at] === COMMA || bytes[at] === closer);
  }
}
