import { describeKind, Kind, wrongKind } from "../tokenizer/kind.ts";
import { containerEnd, skipSeparator, skipSpaces, tokenEnd, tokenKind, valueEnd } from "../tokenizer/token-ends.ts";
import { validateRange } from "../tokenizer/validate.ts";
import { decodeBigInt, decodeBoolean, decodeNumber, decodeString, keyEquals } from "./decode.ts";
import { isLocator, type Locator } from "./locator.ts";
import { skip, tokenStart } from "./navigate.ts";
import { follow, type Path } from "./seek.ts";

/**
 * Reads a sequence of values token by token. Each outermost value is validated when the cursor reaches it, so no
 * token of a damaged value is ever seen. The accessors read the current token: what `next` or `skip` last passed.
 */
export class Cursor {
  /** The current token's offsets. After `skip`, they span the whole value. */
  start = 0;
  end = 0;
  private bytes!: Uint8Array;
  private origin = 0;
  /** Where reading goes on. */
  private at = 0;
  private depth = 0;
  private validatedEnd = 0;

  constructor(bytes: Uint8Array = new Uint8Array(0), index = 0) {
    this.reset(bytes, index);
  }

  /** Starts again, on the same bytes or others. */
  reset(bytes = this.bytes, index = 0): this {
    this.origin = this.at = this.start = this.end = this.validatedEnd = tokenStart(bytes, index);
    this.bytes = bytes;
    this.depth = 0;
    return this;
  }

  /** The kind of the next token. `Kind.None` at the end of the input. */
  peek(): Kind {
    const start = this.nextStart();
    return this.kindAt(start, tokenEnd(this.bytes, start));
  }

  /** Passes one token, and returns its kind. */
  next(): Kind {
    this.start = this.nextStart();
    this.at = this.end = tokenEnd(this.bytes, this.start);
    const kind = this.kindAt(this.start, this.end);
    if (kind === Kind.Array || kind === Kind.Object) this.depth++;
    else if (kind === Kind.ArrayEnd || kind === Kind.ObjectEnd) this.depth--;
    return kind;
  }

  /** Passes one whole value, and its key if that comes next. Returns the value's kind. */
  skip(): Kind {
    const kind = this.atValue();
    this.start = this.nextStart();
    this.at = this.end = this.depth === 0 ? this.validatedEnd : valueEnd(this.bytes, this.start);
    return kind;
  }

  /**
   * Passes the next value, an object. `visit` is called with each key as the current token and its value next, until
   * it returns false. Whatever it leaves unread is skipped.
   */
  eachMember(visit: (cursor: this) => unknown): void {
    const depth = this.enter(Kind.Object);
    while (this.depth === depth && this.next() === Kind.Key) {
      const { at } = this;
      if (!this.finishItem(at, depth, visit(this))) return;
    }
  }

  /** Like `eachMember`, for an array. `visit` is called with each element next. */
  eachElement(visit: (cursor: this, index: number) => unknown): void {
    const depth = this.enter(Kind.Array);
    for (let index = 0; this.depth === depth && this.peek() !== Kind.ArrayEnd; index++) {
      const { at } = this;
      if (!this.finishItem(at, depth, visit(this, index))) return;
    }
    if (this.depth === depth) this.next();
  }

  /**
   * Passes the next value. `visit` is called with each of the path's matches in it next, until it returns false.
   * Returns whether there was a match.
   */
  select(path: Path | Locator, visit: (cursor: this) => unknown): boolean {
    this.skip();
    const { bytes, start, end } = this;
    if (!isLocator(path)) {
      const found = follow(bytes, start, path);
      if (found >= 0) this.visitAt(found, path.length, visit);
      return found >= 0;
    }
    let hasMatch = false;
    for (const { offset, depth } of path.locate(bytes.subarray(start, end))) {
      hasMatch = true;
      if (this.visitAt(start + offset, depth, visit) === false) break;
    }
    return hasMatch;
  }

  /** Throws a JsonError unless the input is exactly one JSON text. The cursor stays where it is. */
  validate(): void {
    validateRange(this.bytes, this.origin, this.bytes.length);
  }

  raw(): Uint8Array {
    return this.bytes.subarray(this.start, this.end);
  }

  keyEquals(text: string): boolean {
    return keyEquals(this.bytes, this.start, text);
  }

  string(): string {
    return decodeString(this.bytes, this.start);
  }

  number(): number {
    return decodeNumber(this.bytes, this.start);
  }

  bigint(): bigint {
    return decodeBigInt(this.bytes, this.start);
  }

  boolean(): boolean {
    return decodeBoolean(this.bytes, this.start);
  }

  private nextStart(): number {
    if (this.depth > 0) return skipSeparator(this.bytes, this.at);
    const start = skipSpaces(this.bytes, this.at);
    if (start >= this.validatedEnd && start < this.bytes.length) this.validatedEnd = skip(this.bytes, start);
    return start;
  }

  private kindAt(start: number, end: number): Kind {
    const kind = tokenKind(this.bytes, start, end);
    // A colon after an outermost string is damage that lies ahead.
    return kind === Kind.Key && this.depth === 0 ? Kind.String : kind;
  }

  /** Moves past a key, and returns the kind of the value that must come next. */
  private atValue(): Kind {
    let kind = this.peek();
    if (kind === Kind.Key) {
      this.next();
      kind = this.peek();
    }
    if (kind !== Kind.None && kind !== Kind.ArrayEnd && kind !== Kind.ObjectEnd) return kind;
    throw wrongKind(this.bytes, this.nextStart(), "a JSON value");
  }

  private enter(kind: Kind): number {
    if (this.atValue() !== kind) throw wrongKind(this.bytes, this.nextStart(), describeKind(kind));
    this.next();
    return this.depth;
  }

  /** Goes back to `found`, which is `levels` inside the value just passed, for the length of one call. */
  private visitAt(found: number, levels: number, visit: (cursor: this) => unknown): unknown {
    const { at, depth } = this;
    this.at = found;
    this.depth += levels;
    const answer = visit(this);
    this.at = at;
    this.depth = depth;
    return answer;
  }

  /** Passes what a callback left of the item at `at`, or of the container if it answered false. */
  private finishItem(at: number, depth: number, answer: unknown): boolean {
    if (this.at === at) this.skip();
    for (const target = answer === false ? depth - 1 : depth; this.depth > target; this.depth--) {
      this.at = containerEnd(this.bytes, this.at);
    }
    return answer !== false;
  }
}
