import { OutputError } from "../formats/output-error.ts";
import { Halt } from "../jq-subset/run/host.ts";
import { Raised } from "../jq-subset/value/operations/raise.ts";
import { preview } from "../jq-subset/value/print/stringify.ts";
import { JsonError } from "../tokenizer/json-error.ts";
import { fromJs } from "./from-js.ts";
import type { JsonValue } from "./options.ts";
import { checkBuiltSize, toJs } from "./to-js.ts";

const MESSAGE_BYTES = 500;

/** An error that the query raised and did not catch. A custom function can throw one to raise any value. */
export class QueryError extends Error {
  override readonly name = "QueryError";
  /** What `catch` would have been given. */
  readonly value: JsonValue;

  constructor(value: JsonValue, options?: ErrorOptions) {
    super(typeof value === "string" ? value : `${preview(fromJs(value), MESSAGE_BYTES)} (not a string)`, options);
    this.value = value;
  }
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

/** What the caller's own code threw. Even a JsonError is then no damage in the run's input. */
export class Thrown extends Raised {}

/** The caller's form of what the engine throws. `maxSize` is the run's limit on size. */
export function publicError(error: unknown, maxSize?: number): unknown {
  if (error instanceof OutputError) return new QueryError(error.message);
  if (error instanceof Halt) {
    const { status, value } = error;
    return new HaltError(status, value === undefined ? undefined : toJs(checkBuiltSize(value, maxSize)));
  }
  if (!(error instanceof Raised)) return error;
  const { value, note, cause } = error;
  if (cause instanceof JsonError && !(error instanceof Thrown)) return cause;
  const failure = new QueryError(toJs(checkBuiltSize(value, maxSize)), cause === undefined ? undefined : { cause });
  if (note !== undefined) failure.message += `: ${note}`;
  return failure;
}
