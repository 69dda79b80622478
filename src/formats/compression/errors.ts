import { FormatError } from "../format-error.ts";
import type { Compression } from "./signatures.ts";

/** Compressed data is cut or damaged. */
export class CompressionError extends FormatError {
  constructor(format: Compression, cause: string) {
    super(`the ${format} data is cut or damaged: ${cause}`);
  }
}

/** The data may be sound, but is packed in a way that is not read. */
export class UnreadCompression extends FormatError {}
