export type JsonErrorCode =
  | "unexpected-end"
  | "unexpected-token"
  | "bad-separator"
  | "mismatched-bracket"
  | "bad-number"
  | "bad-escape"
  | "control-character"
  | "invalid-utf8"
  | "trailing-content"
  | "duplicate-key"
  | "too-deep"
  | "too-large";

export interface Position {
  /** Bytes before the place, from 0. */
  readonly offset: number;
  /** From 1. */
  readonly line: number;
  /** In bytes, from 1. */
  readonly column: number;
}

/** Input that is not JSON, or is past a limit of the scanner. */
export class JsonError extends Error implements Position {
  override readonly name = "JsonError";
  readonly code: JsonErrorCode;
  /** The cause, without the place. */
  readonly reason: string;
  readonly offset: number;
  readonly line: number;
  readonly column: number;

  constructor(code: JsonErrorCode, reason: string, { offset, line, column }: Position) {
    super(`${reason} at line ${line}, column ${column} (byte ${offset})`);
    this.code = code;
    this.reason = reason;
    this.offset = offset;
    this.line = line;
    this.column = column;
  }
}
