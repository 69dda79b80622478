import { countLineFeeds, QuerySyntaxError } from "./syntax-error.ts";

/** A keyword or a symbol is its own kind. These are the other kinds, spelt as no token is. */
export const NAME = "a name";
export const VARIABLE = "a $name";
export const FIELD = "a .field";
export const FORMAT = "a @format";
export const NUMBER = "a number";
export const END_OF_QUERY = "end of file";

const KEYWORD =
  /^(?:a(?:nd|s)|break|catch|def|el(?:if|se)|end|foreach|i(?:f|mport|nclude)|label|module|or|reduce|t(?:hen|ry))$/;
const WORD = /[a-zA-Z_]\w*/y;
const DIGITS = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
const FORMAT_NAME = /\w+/y;
const SYMBOL = /\?\/\/|\/\/=?|[-+*/%|=!<>]=|\.\.|./suy;
const PLAIN_TEXT = /[^"\\]+/y;
const CODE_UNIT_ESCAPE = /\\u[\da-fA-F]{4}/y;
const LOW_SURROGATE_ESCAPE = /\\u[dD][c-fC-F][\da-fA-F]{2}/y;
const HIGH_SURROGATE = /[\ud800-\udbff]/;
const LONE_SURROGATES = /[\ud800-\udfff]/gu;
const ESCAPE_LETTERS = '"\\/bfnrt';
const ESCAPED = '"\\/\b\f\n\r\t';
const MAX_QUOTED_LENGTH = 40;

/**
 * Holds one token at a time, and has read nothing past it. That lets the parser switch to `stringText` when the token
 * is an opening quote, or the `)` that ends an interpolation.
 */
export class Lexer {
  readonly source: string;
  readonly file: string | undefined;
  kind = END_OF_QUERY;
  start = 0;
  end = 0;
  previousStart = 0;
  previousEnd = 0;
  private lineOffset = 0;
  private lineNumber = 1;

  constructor(source: string, file: string | undefined) {
    this.source = source;
    this.file = file;
    this.advance();
  }

  advance(): void {
    this.previousStart = this.start;
    this.previousEnd = this.end;
    this.skipBlanks();
    this.start = this.end;
    this.kind = this.scan();
  }

  at(kind: string): boolean {
    return this.kind === kind;
  }

  /** A name or a keyword: either can be an object's key. */
  atWord(): boolean {
    return this.kind === NAME || KEYWORD.test(this.kind);
  }

  accept(kind: string): boolean {
    if (this.kind !== kind) return false;
    this.advance();
    return true;
  }

  expect(kind: string, expected = `'${kind}'`): void {
    if (!this.accept(kind)) this.unexpected(expected);
  }

  /** Passes a token of this kind, and gives its text without a leading `$`, `.` or `@`. */
  take(kind: string, expected = kind): string {
    const sigil = kind === VARIABLE || kind === FIELD || kind === FORMAT ? 1 : 0;
    const text = this.source.slice(this.start + sigil, this.end);
    this.expect(kind, expected);
    return text;
  }

  /** The token's line. */
  line(): number {
    this.lineNumber += countLineFeeds(this.source, this.lineOffset, this.start);
    this.lineOffset = this.start;
    return this.lineNumber;
  }

  /** Reads a string's text up to the next `"` or `\(`, which becomes the token. */
  stringText(openingQuote: number): string {
    const { source } = this;
    let text = "";
    for (;;) {
      this.start = this.end;
      if (this.match(PLAIN_TEXT)) text += source.slice(this.start, this.end);
      else if (source[this.end] === '"' || source.startsWith("\\(", this.end)) break;
      else if (this.end + 1 < source.length) text += this.escape();
      else this.fail("syntax error, unterminated string", openingQuote, source.length);
    }
    this.kind = source[this.end] === '"' ? '"' : "\\(";
    this.end += this.kind.length;
    return text.replace(LONE_SURROGATES, "\ufffd");
  }

  unexpected(expected: string): never {
    if (this.kind !== END_OF_QUERY) this.fail(`syntax error, unexpected ${this.describe()}, expecting ${expected}`);
    // Just after the last token, and not after the comments and blank lines that may follow it.
    this.fail(`syntax error, unexpected ${END_OF_QUERY}, expecting ${expected}`, this.previousEnd, this.previousEnd);
  }

  fail(reason: string, start = this.start, end = this.end): never {
    throw new QuerySyntaxError(reason, this.source, start, end, this.file);
  }

  private describe(): string {
    const text = this.source.slice(this.start, this.end);
    if (text.length > MAX_QUOTED_LENGTH) return `'${text.slice(0, MAX_QUOTED_LENGTH)}...'`;
    if (text === "'") return `"'" (a string takes double quotes; check the shell's quoting)`;
    if (/^[!-~]/.test(text)) return `'${text}'`;
    return `character U+${text.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
  }

  private skipBlanks(): void {
    const { source } = this;
    let inComment = false;
    let i = this.end;
    for (; i < source.length; i++) {
      const character = source[i];
      if (character === "\n") inComment = false;
      else if (character === "#") inComment = true;
      // A backslash hides the next character, so an odd number of them carries a comment on to the next line.
      else if (inComment && character === "\\") i += source.startsWith("\r\n", i + 1) ? 2 : 1;
      else if (!inComment && character !== " " && character !== "\t" && character !== "\r") break;
    }
    this.end = Math.min(i, source.length);
  }

  private scan(): string {
    const { source, start } = this;
    if (start === source.length) return END_OF_QUERY;
    const first = source[start];
    if (first === "." && this.match(WORD, 1)) return FIELD;
    if (first === "@" && this.match(FORMAT_NAME, 1)) return FORMAT;
    if (first === "$" && this.matchName(1)) return source.slice(start, this.end) === "$__loc__" ? "$__loc__" : VARIABLE;
    if (this.matchName(0)) {
      const word = source.slice(start, this.end);
      return KEYWORD.test(word) ? word : NAME;
    }
    if (this.match(DIGITS)) return NUMBER;
    this.match(SYMBOL);
    return source.slice(start, this.end);
  }

  /** Words joined by `::`. */
  private matchName(skip: number): boolean {
    if (!this.match(WORD, skip)) return false;
    while (this.source.startsWith("::", this.end) && this.match(WORD, 2));
    return true;
  }

  /** Lengthens the token by `skip` characters and the pattern, if the pattern is there. */
  private match(pattern: RegExp, skip = 0): boolean {
    pattern.lastIndex = this.end + skip;
    if (!pattern.test(this.source)) return false;
    this.end = pattern.lastIndex;
    return true;
  }

  private escape(): string {
    const letter = this.source[this.end + 1];
    if (letter !== "u") {
      this.end += 2;
      return ESCAPED[ESCAPE_LETTERS.indexOf(letter)] ?? this.fail("Invalid escape");
    }
    if (!this.match(CODE_UNIT_ESCAPE)) this.fail("Invalid \\uXXXX escape", this.start, this.start + 2);
    const unit = this.lastCodeUnit();
    if (!HIGH_SURROGATE.test(unit)) return unit;
    if (!this.match(LOW_SURROGATE_ESCAPE)) this.fail("Invalid \\uXXXX\\uXXXX surrogate pair escape");
    return unit + this.lastCodeUnit();
  }

  private lastCodeUnit(): string {
    return String.fromCharCode(Number.parseInt(this.source.slice(this.end - 4, this.end), 16));
  }
}
