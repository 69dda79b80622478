// jq's view of JS values.
import { unlimited } from "../../jq-subset/value/limits.ts";
import { compare as compareValues } from "../../jq-subset/value/operations/compare.ts";
import { Raised } from "../../jq-subset/value/operations/raise.ts";
import { preview as previewValue, stringify as stringifyValue } from "../../jq-subset/value/print/stringify.ts";
import { kindOf } from "../../jq-subset/value/value.ts";
import { queryErrorOf } from "../errors.ts";
import type { FormatOptions } from "../options.ts";
import { printOptionsOf } from "../runs/output.ts";
import { fromJs } from "./from-js.ts";

/** A lazy value's methods may throw. */
function reporting<T>(action: () => T): T {
  try {
    return unlimited(action);
  } catch (error) {
    throw error instanceof Raised ? queryErrorOf(error) : error;
  }
}

/** -1, 0 or 1, in the order of jq's `sort`. */
export function compare(a: unknown, b: unknown): number {
  return reporting(() => Math.sign(compareValues(fromJs(a), fromJs(b))) + 0);
}

/** jq's `type`. */
export function typeOf(value: unknown): "null" | "boolean" | "number" | "string" | "array" | "object" {
  return kindOf(fromJs(value));
}

/** jq's `tojson`, or with options the command's output. */
export function stringify(value: unknown, options: FormatOptions = {}): string {
  return reporting(() => stringifyValue(fromJs(value), printOptionsOf(options)));
}

/** The start of a value's JSON, cut short as in jq's error messages. */
export function preview(value: unknown): string {
  return reporting(() => previewValue(fromJs(value)));
}
