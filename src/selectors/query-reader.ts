import { SelectorError } from "./selector-error.ts";

/** Parsing and evaluation recurse on nested brackets, so their depth is bounded. */
export const MAX_QUERY_DEPTH = 128;

const BLANKS = /[ \t\r\n]*/y;

/** A place in the text of a selector or a JSONPath. */
export class QueryReader {
  readonly text: string;
  at = 0;
  private depth = 0;

  constructor(text: string) {
    if (typeof text !== "string") throw new TypeError("expected a query as a string");
    this.text = text;
  }

  get isDone(): boolean {
    return this.at === this.text.length;
  }

  /** Passes what the sticky pattern matches here, and returns it. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  skipBlanks(): void {
    this.match(BLANKS);
  }

  take(literal: string): boolean {
    const isHere = this.text.startsWith(literal, this.at);
    if (isHere) this.at += literal.length;
    return isHere;
  }

  /** Takes `literal` and the blanks before it, or nothing. */
  takeSpaced(literal: string): boolean {
    const { at } = this;
    this.skipBlanks();
    if (this.take(literal)) return true;
    this.at = at;
    return false;
  }

  close(bracket: string): void {
    this.skipBlanks();
    if (!this.take(bracket)) this.expected(`"${bracket}"`);
  }

  nested<Result>(read: () => Result): Result {
    this.limitDepth(++this.depth);
    const result = read();
    this.depth--;
    return result;
  }

  limitDepth(depth: number): void {
    if (depth > MAX_QUERY_DEPTH) this.fail(`the query nests past the limit of ${MAX_QUERY_DEPTH}`);
  }

  expected(wanted: string): never {
    const found = this.isDone ? "the end of the query" : JSON.stringify(this.text.slice(this.at, this.at + 16));
    this.fail(`expected ${wanted}, found ${found}`);
  }

  fail(reason: string, at = this.at): never {
    throw new SelectorError("syntax", reason, at);
  }
}
