import { FormatError } from "../format-error.ts";

/** Bytes that are not MessagePack, or are past a limit. */
export class MsgpackError extends FormatError {
  override readonly name = "MsgpackError";
  /** Bytes before the place, from 0. */
  readonly offset: number;

  constructor(reason: string, offset: number) {
    super(`invalid MessagePack: ${reason} (byte ${offset})`);
    this.offset = offset;
  }
}
