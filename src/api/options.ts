import type { ModuleLoader } from "../jq-subset/compile/modules.ts";
import type { Limits } from "../jq-subset/run/machine.ts";
import type { TemporaryStorage } from "../jq-subset/value/huge/spool.ts";
import type { JsonError, Position } from "../tokenizer/json-error.ts";
import type { QueryError } from "./errors.ts";
import type { Feature } from "./feature.ts";
import type { CustomFunction } from "./functions.ts";
import type { JsonValue } from "./values/json-value.ts";

/** Bytes or text may hold any number of records. A bare string is refused: it could be `text` or a `value`. */
export type Input =
  | Uint8Array
  | ArrayBuffer
  | { readonly text: string }
  | { readonly value: unknown }
  | { readonly values: Iterable<unknown> };

/** Chunks of bytes may end anywhere. */
export type AsyncInput =
  | Input
  | ReadableStream<Uint8Array>
  | Blob
  | Response
  | AsyncIterable<Uint8Array>
  | Iterable<Uint8Array>
  | { readonly values: AsyncIterable<unknown> };

export interface CompileOptions<Variable extends string = string> {
  /** Names without `$`. Each run gives their values. */
  readonly variables?: readonly Variable[] | undefined;
  readonly functions?: Readonly<Record<string, CustomFunction>> | undefined;
  /** For `import` and `include`: sources by path (`name.json` for data), or a loader. */
  readonly modules?: Readonly<Record<string, string | Uint8Array>> | ModuleLoader | undefined;
  readonly limits?: Limits | undefined;
  /** The default for each run's `trusted`. */
  readonly trusted?: boolean | undefined;
  /** For `bytejq/core`: the parts that it leaves out, and that this query or its input needs. */
  readonly features?: readonly Feature[] | undefined;
  /** False refuses a query that can reach a regex builtin. */
  readonly regex?: boolean | undefined;
}

/** A line of input on which a malformed record starts, or as much of it as is no whole record. */
export interface BadRecord {
  /** A copy of the line, with its line feed. */
  readonly bytes: Uint8Array;
  /** Where the line starts. */
  readonly position: Position;
  readonly error: JsonError;
}

export interface RunOptions<Variable extends string = string> {
  readonly variables?: Readonly<Record<Variable, unknown>> | undefined;
  /** "raw" makes each line a string, or with `slurp` the whole input. */
  readonly inputFormat?: "json" | "raw" | "msgpack" | undefined;
  /** The input's encoding, as a WHATWG label, if it is not UTF-8. */
  readonly encoding?: string | undefined;
  /** Drops the text before each line's first `{`. */
  readonly stripPrefix?: boolean | undefined;
  /** Each element of a top-level array is a record. Any other top-level value stays one. */
  readonly unwrap?: boolean | undefined;
  /** All inputs become one array. */
  readonly slurp?: boolean | undefined;
  /** The query runs once, on null, and reads through `input` and `inputs`. */
  readonly nullInput?: boolean | undefined;
  /** The results are then a `PathDescription` for each path in the query's outputs, once all of those have been seen. */
  readonly describe?: boolean | undefined;
  /** Skips unread parts of a record unchecked. Only for valid JSON with no duplicate keys. */
  readonly trusted?: boolean | undefined;
  /** Where `compile` was given a limit too, the tighter one holds. */
  readonly limits?: Limits | undefined;
  /** The most bytes that a record of compressed input, or all that is held of it, may unpack to. 64 MiB by default. */
  readonly unpackLimit?: number | undefined;
  /** Gives room outside memory for the parts of a huge input that the query needs again. It is closed after use. */
  readonly storage?: (() => TemporaryStorage) | undefined;
  /** Takes malformed records, which then do not end the run. */
  readonly onBadRecord?: ((record: BadRecord) => void) | undefined;
  /** Takes the query's uncaught errors; the run then goes on with the next input, as the command does. */
  readonly onError?: ((error: QueryError) => void) | undefined;
  /** `env` and `$ENV`; empty by default. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** For `localtime` and `strflocaltime`: an IANA name or a POSIX TZ string. By default, the runtime's zone. */
  readonly timeZone?: string | undefined;
  readonly debug?: ((value: JsonValue) => void) | undefined;
  readonly stderr?: ((value: JsonValue) => void) | undefined;
  /** Ends the run, which throws the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

export interface ValueOptions<Big extends boolean = boolean> {
  /** An integer that a double cannot hold exactly, and that no arithmetic has touched, becomes a bigint. */
  readonly bigint?: Big | undefined;
}

export interface FormatOptions {
  /** From 0 (compact, the default) to 7 spaces, or a tab. */
  readonly indent?: number | "tab" | undefined;
  readonly sortKeys?: boolean | undefined;
  /** Escapes every character outside ASCII. */
  readonly ascii?: boolean | undefined;
  /** Adds jq's terminal colours. */
  readonly color?: boolean | undefined;
}

export interface OutputOptions extends FormatOptions {
  /** "raw" is "json", except that a string is written as its text. */
  readonly outputFormat?: "json" | "raw" | "msgpack" | "csv" | "tsv" | "table" | undefined;
  /** In CSV, TSV or a table, nested values get dotted columns. */
  readonly flatten?: boolean | undefined;
  /** The header of CSV or TSV has the keys of all rows. No row is written until the last is known. */
  readonly allColumns?: boolean | undefined;
  /** For "table": the terminal columns to fit in, by cutting long cells. */
  readonly width?: number | undefined;
}
