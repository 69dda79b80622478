import { FormatError } from "../format-error.ts";
import type { Compression } from "./signatures.ts";

/** Compressed data is cut or damaged. */
export class CompressionError extends FormatError {
  readonly reason: string;

  constructor(format: Compression, reason: string) {
    super(`the ${format} data is cut or damaged: ${reason}`);
    this.reason = reason;
  }
}

/** The data may be sound, but is packed in a way that is not read. */
export class UnreadCompression extends FormatError {}

export const cutShort = (format: Compression): CompressionError =>
  new CompressionError(format, "unexpected end of file");
