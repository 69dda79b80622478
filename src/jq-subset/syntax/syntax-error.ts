/** Characters of a long line that are shown on each side of the place. */
const CONTEXT = 80;
const CLIPPED = "...";
const INDENT = "    ";

/** A query that cannot be compiled: bad syntax, or a name that is not defined. */
export class QuerySyntaxError extends Error {
  override readonly name = "QuerySyntaxError";
  /** The cause, without the place. */
  readonly reason: string;
  /** UTF-16 units before the place, from 0. */
  readonly offset: number;
  /** The text at fault; empty at the end of the source. */
  readonly token: string;
  /** From 1. */
  readonly line: number;
  /** In code points, from 1. */
  readonly column: number;
  /** The module at fault; undefined for the query itself. */
  readonly file: string | undefined;

  constructor(reason: string, source: string, start: number, end: number, file?: string) {
    const lineStart = start === 0 ? 0 : source.lastIndexOf("\n", start - 1) + 1;
    const before = [...source.slice(lineStart, start)];
    const line = countLineFeeds(source, 0, lineStart) + 1;
    const column = before.length + 1;
    const token = source.slice(start, end);
    const place = `${file ?? "<top-level>"}, line ${line}, column ${column}`;
    super(`${reason} at ${place}:\n${excerpt(before, source.slice(start), token)}`);
    this.reason = reason;
    this.offset = start;
    this.token = token;
    this.line = line;
    this.column = column;
    this.file = file;
  }
}

export function countLineFeeds(source: string, start: number, end: number): number {
  let count = 0;
  for (let i = start; i < end; i++) if (source[i] === "\n") count++;
  return count;
}

/** The line, and carets under the part of the token that is on it. */
function excerpt(before: string[], rest: string, token: string): string {
  const after = [...rest.split(/\r?\n/, 1)[0]];
  const left = (before.length > CONTEXT ? CLIPPED : "") + before.slice(-CONTEXT).join("");
  const right = after.slice(0, CONTEXT).join("") + (after.length > CONTEXT ? CLIPPED : "");
  const width = Math.max(1, Math.min([...token].length, after.length, CONTEXT));
  // Tabs stay, so that the carets line up however wide a tab is shown.
  return `${INDENT}${left}${right}\n${INDENT}${left.replace(/[^\t]/gu, " ")}${"^".repeat(width)}`;
}
