import { keyAt, valueAt } from "../../jq-subset/value/bytes/span.ts";
import { force, JqObject, type Value } from "../../jq-subset/value/value.ts";
import { CASE_BIT, CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE } from "../../text/ascii.ts";
import { END, START } from "../../tokenizer/tape.ts";
import { isSpoiledWord, skipSpace } from "../buffers.ts";
import { errorOf, NO_ROOT, ScanWindow } from "../json/window.ts";
import type { Reader, ReaderOptions, Start } from "../reader.ts";

/** In place of a container's last key or index, until it has a member. */
const EMPTY_ARRAY = -1;
const EMPTY_OBJECT = null;

/** Gives `--stream`'s events. The scanner is split at every depth, so each bracket and each leaf is a root. */
export class EventReader implements Reader {
  private readonly reader: ScanWindow;
  private readonly path: (string | number | null)[] = [];
  /** Like jq, this gives a leaf only once a comma or the right bracket has followed it. */
  private held: Value | undefined;
  private isHeldReady = false;
  private offered: Uint8Array = new Uint8Array(0);

  constructor(options: ReaderOptions) {
    this.reader = new ScanWindow({ ...options, trusted: false, unwrap: false, retention: undefined });
  }

  begin(start: Start): void {
    this.reader.begin(start, true);
    this.path.length = 0;
    this.held = undefined;
  }

  space(): Uint8Array {
    this.offered = this.reader.space();
    return this.offered;
  }

  commit(count: number): void {
    if (this.held !== undefined) this.isHeldReady = this.endsMember(this.offered, 0, count);
    this.reader.commit(count);
  }

  end(): void {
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
    if (reader.damage !== undefined) throw errorOf(reader.damage);
    return undefined;
  }

  lineNumber(): number {
    return this.reader.lineNumber();
  }

  private take(entry: number): Value | undefined {
    const { path } = this;
    const { source, tape, sourceLength: filled } = this.reader;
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
