import { Runner } from "../driver/runner.ts";
import { DEFAULT_GUNZIP_LIMIT } from "../formats/compression/limit.ts";
import { OutputError } from "../formats/writers.ts";
import type { Program } from "../jq-subset/engine.ts";
import type { Host } from "../jq-subset/run/host.ts";
import type { Limits, Stop } from "../jq-subset/run/machine.ts";
import { BufferValues } from "../jq-subset/value/bytes/buffer-values.ts";
import { asObject, JqObject, type Value } from "../jq-subset/value/value.ts";
import { publicError, QueryError } from "./errors.ts";
import { ByteFeed, type Feed, ValueFeed } from "./feeds.ts";
import { fromJs } from "./from-js.ts";
import type { RunOptions } from "./options.ts";
import type { Source } from "./sources.ts";
import { checkBuiltSize, toJs } from "./to-js.ts";

/** What every run of one query shares. */
export interface Compiled {
  readonly program: Program;
  readonly limits: Limits;
  /** The values of the program's variables, from a run's option. */
  bind(given: RunOptions["variables"]): Value[];
}

const NO_HOST: Host = {};
const CALL_WORK = 1 / 1024;
const WINDOW_WORK = 1 / 32;
const INPUTS_PER_PAUSE = 256;

/** One run of a query on all of its inputs. It never waits: whoever drives it gives `feed` its pieces. */
export class Evaluation {
  /** Why `next` last gave undefined. After "paused", just call it again. */
  stop: Stop = "paused";
  /** Undefined if the input is read where it lies. */
  readonly feed: Feed | undefined;
  /** Roughly how much has been done since the driver set it to 0. The steps between two pauses of the machine are 1. */
  work = 0;
  private readonly runner: Runner;
  private readonly options: RunOptions;
  private readonly maxSize: number | undefined;
  private readonly pausesAtEachInput: boolean;
  private lastPausedInput = 0;
  private closed = false;
  /** Inside `next`, from where a callback may reach its own run. */
  private running = false;

  /** With `inPlace`, bytes in memory are not copied, and the run does not pause between windows of them. */
  constructor({ program, limits, bind }: Compiled, source: Source, options: RunOptions, inPlace: boolean) {
    const variables = bind(options.variables);
    const countsLines = program.builtins.has("input_line_number/0");
    const isPlain = readsPlainJson(options);
    if (source.kind === "values" && !isPlain) {
      throw new TypeError("inputFormat, encoding, stripPrefix and onBadRecord are for bytes and text, not for values");
    }
    const values =
      inPlace && isPlain && !countsLines && source.kind === "bytes" && isUtf8(source.bytes)
        ? new BufferValues(source.bytes, options.trusted)
        : source.kind === "values"
          ? new ValueFeed()
          : new ByteFeed(options, countsLines);
    this.feed = values instanceof BufferValues ? undefined : values;
    this.options = options;
    this.maxSize = limits.size;
    this.pausesAtEachInput = limits.steps !== undefined;
    this.runner = new Runner(program, values instanceof BufferValues ? values : values.values, {
      variables,
      host: hostOf(options, limits.size, countsLines ? this.feed : undefined),
      limits,
      slurp: options.slurp && options.inputFormat !== "raw",
      nullInput: options.nullInput,
    });
    if (this.feed === undefined) this.runner.endInput();
  }

  /** The next output, as `use` makes it; an output is good only until then. Throws the errors that callers see. */
  next<T>(use: (output: Value) => T): T | undefined {
    const { runner, options } = this;
    if (this.running) throw new TypeError("a run cannot be advanced from its own callback");
    this.stop = "done";
    if (this.closed) return undefined;
    options.signal?.throwIfAborted();
    let output: Value | undefined;
    try {
      this.running = true;
      this.work += CALL_WORK;
      do output = runner.next();
      while (output === undefined && runner.stop === "paused" && this.isNeedlessPause());
      options.signal?.throwIfAborted();
      if (output !== undefined) return use(checkBuiltSize(output, this.maxSize));
      this.stop = runner.stop === "needs-input" && this.feed?.advance() ? "paused" : runner.stop;
      if (this.stop === "paused") this.work += runner.stop === "paused" ? 1 : WINDOW_WORK;
    } catch (thrown) {
      options.signal?.throwIfAborted();
      const error = publicError(thrown, this.maxSize);
      // An output that failed may be half written.
      const canGoOn = error instanceof QueryError && (output === undefined || thrown instanceof OutputError);
      if (!canGoOn || options.onError === undefined) throw error;
      options.onError(error);
      this.stop = "paused";
    } finally {
      this.running = false;
      if (this.closed) this.close();
    }
    return undefined;
  }

  /** Under a limit on steps the machine pauses at each input's first step, which is too often to be worth a break. */
  private isNeedlessPause(): boolean {
    const { started } = this.runner;
    const isFirst = started !== this.lastPausedInput;
    this.lastPausedInput = started;
    return this.pausesAtEachInput && isFirst && started % INPUTS_PER_PAUSE !== 0;
  }

  /** Call it when `stop` is "needs-input". */
  supply(piece: IteratorResult<unknown>): void {
    if (this.closed) return;
    if (!piece.done) this.feed?.push(piece.value);
    else {
      this.feed?.end();
      this.runner.endInput();
    }
  }

  close(): void {
    this.closed = true;
    // Another run may take the scanner at once, so it is given back only when this one has stopped reading it.
    if (!this.running) this.feed?.close();
  }
}

/** JSON in UTF-16 or UTF-32 starts with a byte-order mark, or has a 0 in its first two bytes. */
function isUtf8(bytes: Uint8Array): boolean {
  return bytes[0] !== 0xff && bytes[0] !== 0xfe && bytes[0] !== 0 && bytes[1] !== 0;
}

function readsPlainJson({ inputFormat = "json", encoding, stripPrefix, onBadRecord }: RunOptions): boolean {
  return inputFormat === "json" && encoding === undefined && !stripPrefix && onBadRecord === undefined;
}

function hostOf(options: RunOptions, maxSize: number | undefined, lines: Feed | undefined): Host {
  const { env, timeZone, debug, stderr, signal } = options;
  if ((env ?? timeZone ?? debug ?? stderr ?? signal ?? maxSize ?? lines) === undefined) return NO_HOST;
  let environment: JqObject | undefined;
  return {
    environment: env && (() => (environment ??= asObject(fromJs(env)) ?? new JqObject())),
    timeZone,
    debug: debug && ((value) => debug(toJs(checkBuiltSize(value, maxSize)))),
    stderr: stderr && ((value) => stderr(toJs(checkBuiltSize(value, maxSize)))),
    inputLineNumber: lines instanceof ByteFeed ? () => lines.values.lineNumber() : undefined,
    gunzipLimit: maxSize && Math.min(maxSize, DEFAULT_GUNZIP_LIMIT),
    // The machine asks this every so many steps, so it is where a long run notices the signal.
    isOutOfMemory:
      signal &&
      (() => {
        signal.throwIfAborted();
        return false;
      }),
  };
}
