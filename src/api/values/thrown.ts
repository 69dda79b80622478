// The errors that mean something to the engine when the caller's own code throws them.
import type { JsonValue } from "./json-value.ts";

/** An error that carries a jq value. */
export abstract class ValueError extends Error {
  abstract readonly value: JsonValue;
}

/** The query called `halt` or `halt_error`. */
export class HaltError extends Error {
  override readonly name = "HaltError";
  /** What the command would exit with. */
  readonly status: number;
  /** The input of `halt_error`; undefined for `halt`. */
  readonly value: JsonValue | undefined;

  constructor(status: number, value?: JsonValue) {
    super(`the query halted with status ${status}${typeof value === "string" ? `: ${value}` : ""}`);
    this.status = status;
    this.value = value;
  }
}
