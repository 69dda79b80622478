import type { JqObject, Value } from "../value/value.ts";

/** The outputs of a term for this row, if another thread has worked them out. See compile/terms. */
export type OutputsOf = (term: number, row: Value) => Value[] | undefined;

/** All that a query can learn of the world, or do to it, apart from reading inputs. What is left out, it cannot. */
export interface Host {
  /** `env` and `$ENV`. */
  readonly environment?: (() => JqObject) | undefined;
  /** An IANA name or a POSIX TZ string, for `localtime` and `strflocaltime`. Without it, the runtime's own zone. */
  readonly timeZone?: string | undefined;
  readonly debug?: ((value: Value) => void) | undefined;
  readonly stderr?: ((value: Value) => void) | undefined;
  readonly inputFilename?: (() => string | null) | undefined;
  readonly inputLineNumber?: (() => number) | undefined;
  /** The most bytes that one `gunzip` may give. */
  readonly gunzipLimit?: number | undefined;
  /** `get_search_list`, `get_prog_origin` and `get_jq_origin`. */
  readonly origins?: { readonly searchList: string[]; readonly program: string; readonly command: string } | undefined;
  /** Whether the present record has been through the query's first stages already, on another thread. */
  readonly isHandedOn?: (() => boolean) | undefined;
  readonly outputsOf?: OutputsOf | undefined;
  /** Called now and then during a long run. What it throws ends the run. */
  readonly checkpoint?: (() => void) | undefined;
  /** Asked now and then during a long run. True ends the run with a LimitError, before the runtime would crash. */
  readonly isOutOfMemory?: (() => boolean) | undefined;
}

/** `halt` or `halt_error`. Nothing catches it. */
export class Halt {
  readonly status: number;
  /** The input of `halt_error`. */
  readonly value: Value | undefined;

  constructor(status: number, value: Value | undefined) {
    this.status = status;
    this.value = value;
  }
}
