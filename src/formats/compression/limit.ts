import { LimitError } from "../../jq-subset/value/limits.ts";

/** The most bytes that one `gunzip` gives, unless the host sets another limit. */
export const DEFAULT_GUNZIP_LIMIT = 64 * 2 ** 20;

/** The most bytes that one message, or what is held of compressed input, may unpack to, unless the caller says. */
export const DEFAULT_UNPACK_LIMIT = 64 * 2 ** 20;

/** A guess at how much data expands. */
export const USUAL_COMPRESSION_RATIO = 8;

export class GunzipLimitError extends LimitError {
  constructor(limit: number) {
    super("size", `gunzip would pass its limit of ${limit} bytes`);
  }
}

export class UnpackLimitError extends LimitError {
  constructor(limit: number) {
    super("size", `compressed input would unpack past the limit of ${limit} bytes`);
  }
}
