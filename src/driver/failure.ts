// All that can go wrong in an evaluation. A front door turns these into its own messages or errors.

import { FormatError } from "../formats/format-error.ts";
import type { Advice } from "../formats/reader.ts";
import { OutputError } from "../formats/writer.ts";
import { Halt } from "../jq-subset/run/host.ts";
import { asLimit } from "../jq-subset/run/machine.ts";
import { StorageError } from "../jq-subset/value/huge/spool.ts";
import { LimitError } from "../jq-subset/value/limits.ts";
import { Raised } from "../jq-subset/value/operations/raise.ts";
import { JsonError } from "../tokenizer/json-error.ts";

export type Cause =
  /** The query has raised an error on one input. */
  | { readonly kind: "query"; readonly error: Raised }
  /** One output does not fit the format. */
  | { readonly kind: "output"; readonly error: OutputError }
  | { readonly kind: "limit"; readonly error: LimitError }
  | { readonly kind: "halt"; readonly error: Halt }
  | { readonly kind: "damage"; readonly error: JsonError; readonly advice: Advice | undefined }
  | { readonly kind: "format"; readonly error: FormatError }
  | { readonly kind: "storage"; readonly error: StorageError }
  /** `error` is what the input's own code threw. */
  | { readonly kind: "unopened" | "unreadable"; readonly error: unknown };

export type Failure = Cause & {
  /** The name of the input that was being read. */
  readonly file: string | undefined;
  /** The line that jq would name. */
  readonly line: number;
  /** No more input is read after it. */
  readonly isFinal: boolean;
};

/** What an input's `read` threw. */
export class Unreadable {
  readonly cause: unknown;

  constructor(cause: unknown) {
    this.cause = cause;
  }
}

/** Damage that `input` has met. A query can catch it, as in jq. */
export class MetDamage extends Raised {
  readonly damage: JsonError;

  constructor(damage: JsonError) {
    super(damage.message);
    this.damage = damage;
  }
}

/** Undefined for anything else: a fault of the engine's, or whatever a caller's callback throws. */
export function causeOf(thrown: unknown, advise: () => Advice | undefined): Cause | undefined {
  const error = thrown instanceof MetDamage ? thrown.damage : asLimit(thrown);
  if (error instanceof Raised) return { kind: "query", error };
  if (error instanceof OutputError) return { kind: "output", error };
  if (error instanceof LimitError) return { kind: "limit", error };
  if (error instanceof Halt) return { kind: "halt", error };
  if (error instanceof JsonError) return { kind: "damage", error, advice: advise() };
  if (error instanceof FormatError) return { kind: "format", error };
  if (error instanceof StorageError) return { kind: "storage", error };
  return error instanceof Unreadable ? { kind: "unreadable", error: error.cause } : undefined;
}
