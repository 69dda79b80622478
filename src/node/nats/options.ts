import { isLiteralSubject } from "./subjects.ts";
import { WorkerError } from "./worker-error.ts";

export type Format = "json" | "msgpack";

export interface WorkerOptions {
  /** `HOST:PORT`, `nats://…` or `tls://…`; several go in an array, or between commas. There is no default. */
  readonly server: string | readonly string[];
  /** The stream to read. */
  readonly stream: string;
  /** A durable pull consumer on it, which is created if it is missing. */
  readonly consumer: string;
  /** The subject for outputs. */
  readonly publish: string;
  /** The subject for inputs that fail. */
  readonly deadLetter: string;
  /** A jq program. */
  readonly query: string;
  /** JSON values by name, without the `$`. */
  readonly variables?: Readonly<Record<string, unknown>> | undefined;
  readonly from?: Format | undefined;
  readonly to?: Format | undefined;
  /** The query's step budget for each message. */
  readonly maxSteps?: number | undefined;
  /** The most inputs that the worker holds unacknowledged. */
  readonly maxInFlight?: number | undefined;
  /**
   * In bytes. Gzip and zstd bodies are recognised by their first bytes and unpacked; one that would unpack past this
   * limit is a dead letter.
   */
  readonly unpackLimit?: number | undefined;
  /** The path of a NATS credentials file. */
  readonly credentialsFile?: string | undefined;
  readonly token?: string | undefined;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  /** Insists on TLS. */
  readonly tls?:
    | boolean
    | {
        readonly caFile?: string | undefined;
        readonly certFile?: string | undefined;
        readonly keyFile?: string | undefined;
      }
    | undefined;
  /** Aborting it drains the worker. */
  readonly signal?: AbortSignal | undefined;
  /** Is given one line at a time: the start, warnings, reconnections, and counts now and then. */
  readonly log?: ((line: string) => void) | undefined;
}

export interface WorkerCounts {
  /** Inputs delivered to this worker, redeliveries included. */
  received: number;
  /** Inputs finished, dead letters included. */
  acknowledged: number;
  /** Outputs that the server stored. */
  published: number;
  /** Outputs that the server had already. */
  duplicates: number;
  /** Inputs acknowledged after their dead letter was confirmed. */
  deadLetters: number;
  /** Inputs held and not yet acknowledged. After a stop, the server delivers these again. */
  unfinished: number;
}

export const DEFAULT_MAX_STEPS = 10_000_000;
export const DEFAULT_MAX_IN_FLIGHT = 256;

/** The checks that need no server. */
export function checkOptions(options: WorkerOptions): void {
  const check = (what: string, value: unknown, isValid: boolean, expected: string): void => {
    if (!isValid) throw new WorkerError(`${what} must be ${expected}, not ${JSON.stringify(value)}`);
  };
  const { stream, consumer, publish, deadLetter, query, from, to, maxSteps, maxInFlight, unpackLimit } = options;
  for (const [what, name] of Object.entries({ "the stream": stream, "the consumer": consumer })) {
    const isName = typeof name === "string" && /^[^\s\p{Cc}.*>/\\]+$/u.test(name);
    check(what, name, isName, "a name without white space or any of . * > / \\");
  }
  for (const [what, subject] of Object.entries({ output: publish, "dead-letter": deadLetter })) {
    const isLiteral = typeof subject === "string" && isLiteralSubject(subject);
    check(`the ${what} subject`, subject, isLiteral, "a subject without wildcards, white space or empty parts");
  }
  check("the dead-letter subject", deadLetter, deadLetter !== publish, "different from the output subject");
  check("the query", query, typeof query === "string", "a string");
  for (const [what, format] of Object.entries({ "the input format": from, "the output format": to })) {
    check(what, format, format === undefined || format === "json" || format === "msgpack", "json or msgpack");
  }
  const counts = { "the step budget": maxSteps, "the in-flight limit": maxInFlight, "the unpack limit": unpackLimit };
  for (const [what, count] of Object.entries(counts)) {
    check(what, count, count === undefined || (Number.isSafeInteger(count) && count > 0), "a whole number above 0");
  }
}
