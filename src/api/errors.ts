import type { Failure } from "../driver/failure.ts";
import { NewColumnError } from "../formats/writer.ts";
import type { Raised } from "../jq-subset/value/operations/raise.ts";
import { preview } from "../jq-subset/value/print/stringify.ts";
import type { Position } from "../tokenizer/json-error.ts";
import { fromJs } from "./values/from-js.ts";
import type { JsonValue } from "./values/json-value.ts";
import { HaltError, ValueError } from "./values/thrown.ts";
import { checkBuiltSize, toJs } from "./values/to-js.ts";

const MESSAGE_BYTES = 500;

/** An error that the query raised and did not catch. A custom function can throw one to raise any value. */
export class QueryError extends ValueError {
  override readonly name = "QueryError";
  /** What `catch` would have been given. */
  readonly value: JsonValue;
  /** Which record failed, from 1: the last that had been read. Undefined under `slurp`, and before the first. */
  declare readonly record: number | undefined;
  /** Where that record starts, if it was read from JSON or from lines. */
  declare readonly position: Position | undefined;

  constructor(value: JsonValue, options?: ErrorOptions) {
    super(typeof value === "string" ? value : `${preview(fromJs(value), MESSAGE_BYTES)} (not a string)`, options);
    this.value = value;
  }
}

export function queryErrorOf({ value, note, cause }: Raised, maxSize?: number): QueryError {
  const error = new QueryError(toJs(checkBuiltSize(value, maxSize)), cause === undefined ? undefined : { cause });
  if (note !== undefined) error.message += `: ${note}`;
  return error;
}

/** The caller's form of a failure. `maxSize` is the run's limit on size. */
export function publicError({ kind, error }: Failure, maxSize: number | undefined): unknown {
  if (kind === "query") return queryErrorOf(error, maxSize);
  if (kind === "output")
    return new QueryError(error.message + (error instanceof NewColumnError ? ", or set allColumns" : ""));
  if (kind !== "halt") return error;
  return new HaltError(
    error.status,
    error.value === undefined ? undefined : toJs(checkBuiltSize(error.value, maxSize)),
  );
}
