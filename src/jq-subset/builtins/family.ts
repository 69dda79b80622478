import type { Host } from "../run/host.ts";
import type { Raised } from "../value/operations/raise.ts";
import type { Value } from "../value/value.ts";

/**
 * A builtin in TypeScript, with exactly one output. It gets one value for each argument; where arguments have several
 * outputs, the last argument varies slowest, as for jq's own natives. It never changes what it is given, and it
 * fails by `raise`.
 */
export type Native = (input: Value, a: Value, b: Value, c: Value) => Value;

/** A native that is often tried, as in `tonumber?`. It may return its error, which costs far less than a throw. */
export type FallibleNative = (...args: Parameters<Native>) => Value | Raised;

/** A native that needs something from whoever runs the query. It too may return its error. */
export type HostNative = (host: Host, input: Value, a: Value, b: Value) => Value | Raised;

/** Builtins on one subject, each by `name/arity`. A name that starts with `_` is hidden from `builtins`. */
export interface Family {
  /** The caller's own functions, of which nothing is known. */
  readonly isCustom?: boolean;
  /** A format is a native named as in `@csv/0`. */
  readonly natives?: Readonly<Record<string, Native>>;
  readonly fallibleNatives?: Readonly<Record<string, FallibleNative>>;
  readonly hostNatives?: Readonly<Record<string, HostNative>>;
  /** The text of one `def` each, parsed only if a query reaches it. Calls are inlined, so a wrapper costs nothing. */
  readonly definitions?: Readonly<Record<string, string>>;
}
