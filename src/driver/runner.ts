import { PathWalker } from "../formats/json/path-walker.ts";
import type { Reader } from "../formats/reader.ts";
import type { Program, StreamingProgram } from "../jq-subset/engine.ts";
import type { Direct } from "../jq-subset/run/frame.ts";
import type { Host } from "../jq-subset/run/host.ts";
import { type InputSource, type Limits, Machine, type Stop } from "../jq-subset/run/machine.ts";
import { Arena } from "../jq-subset/value/bytes/arena.ts";
import { Retention } from "../jq-subset/value/bytes/retention.ts";
import { checkArrayLength } from "../jq-subset/value/limits.ts";
import { Raised } from "../jq-subset/value/operations/raise.ts";
import type { Value } from "../jq-subset/value/value.ts";
import { JsonError } from "../tokenizer/json-error.ts";

/** A document that passes this size is streamed, if the query allows. */
export const STREAM_ABOVE_BYTES = 4_000_000;

export interface RunnerOptions {
  /** The values of the program's variables. */
  readonly variables?: readonly Value[] | undefined;
  readonly host?: Host | undefined;
  readonly limits?: Limits | undefined;
  /** All inputs become one array. */
  readonly slurp?: boolean | undefined;
  /** The query runs once, on null, and reads only through `input` and `inputs`. */
  readonly nullInput?: boolean | undefined;
  /** In place of STREAM_ABOVE_BYTES. */
  readonly streamAbove?: number | undefined;
}

/** Where a runner's values come from: a Reader that the caller feeds, or anything with the same `next`. */
export type Values = Pick<Reader, "next" | "roots">;

/**
 * Runs a program on a sequence of inputs that arrive bit by bit. It does no I/O and never waits: take outputs until
 * `next` gives undefined, look at `stop`, feed the reader, and go on. An output is good until the next call of either.
 */
export class Runner {
  /** Why `next` last gave undefined. */
  stop: Stop = "needs-input";
  /** How many runs of the query have begun. */
  started = 0;
  private readonly program: Program;
  private readonly options: RunnerOptions;
  private readonly reader: Values;
  private readonly main: Machine;
  /** The program, if it is a plain function of each input: most are, and need no bookkeeping between records. */
  private readonly direct: Direct | undefined;
  private readonly retention: Retention;
  private running: Machine | undefined;
  private walker: PathWalker | undefined;
  private slurped: Value[] | undefined;
  private ended = false;
  private broken = false;

  constructor(program: Program, reader: Values, options: RunnerOptions = {}) {
    this.program = program;
    this.options = options;
    this.reader = reader;
    this.slurped = options.slurp ? [] : undefined;
    this.main = this.machineFor(program);
    this.direct = options.slurp || options.nullInput ? undefined : program.entry.direct;
    if (program.readsInputs) this.main.inputs = this.inputSource();
    this.retention = new Retention(() => [this.running, ...(this.walker?.waiting ?? [])]);
    if (reader.roots === undefined) return;
    const arena = new Arena();
    reader.roots.rescue = (window, length) => {
      if (this.slurped === undefined) return this.running !== undefined && this.retention.rescue(window, length);
      if (window.bytes.length > 0) window.moveTo(arena.copy(window.bytes.subarray(0, length)));
      return true;
    };
  }

  /** The reader has been given its last file, and that has been ended. */
  endInput(): void {
    this.ended = true;
  }

  /**
   * Throws Raised or LimitError when a run fails; it can then be called again, and goes on with the next input. After
   * Halt, or what the reader throws, it must not be. A Raised whose `cause` is a JsonError is damage that `input` met.
   */
  next(): Value | undefined {
    const { direct, reader, main } = this;
    if (direct !== undefined && this.walker === undefined) {
      for (let input = reader.next(); input !== undefined; input = reader.next()) {
        this.started++;
        const output = main.evaluate(direct, input);
        if (output !== undefined) return output;
      }
    }
    return this.nextOfAnyRun();
  }

  /** Ends the run that gave the last output, as if it had failed. */
  abandonRun(): void {
    this.running = undefined;
  }

  private nextOfAnyRun(): Value | undefined {
    for (;;) {
      const machine = this.running ?? this.startNext();
      if (machine === undefined) return undefined;
      let output: Value | undefined;
      try {
        output = machine.next();
      } catch (error) {
        this.running = undefined;
        throw error;
      }
      if (machine.isFinished) this.running = undefined;
      if (output === undefined && machine.stop === "done") continue;
      if (output === undefined) this.stop = machine.stop;
      return output;
    }
  }

  private machineFor({ entry }: Program | StreamingProgram): Machine {
    const { variables = [], host = {}, limits = {} } = this.options;
    return new Machine(entry, variables, host, limits);
  }

  private startNext(): Machine | undefined {
    if (this.options.nullInput) {
      this.stop = "done";
      return this.started === 0 ? this.start(this.main, null) : undefined;
    }
    this.stop = "needs-input";
    if (this.walker !== undefined && !this.finishDocument(this.walker)) return undefined;
    const input = this.read();
    if (input !== undefined) return this.start(this.main, input);
    if (this.ended || this.broken) this.stop = "done";
    return this.startStreaming();
  }

  private start(machine: Machine, input: Value): Machine {
    this.started++;
    this.running = machine;
    machine.start(input);
    return machine;
  }

  private read(): Value | undefined {
    if (this.broken) return undefined;
    const { slurped, reader } = this;
    if (slurped === undefined) return reader.next();
    for (let value = reader.next(); value !== undefined; value = reader.next()) checkArrayLength(slurped.push(value));
    if (!this.ended) return undefined;
    this.slurped = undefined;
    return slurped;
  }

  private inputSource(): InputSource {
    const runner = this;
    return {
      get ended(): boolean {
        return runner.ended || runner.broken;
      },
      next(): Value | undefined {
        try {
          return runner.read();
        } catch (error) {
          if (!(error instanceof JsonError)) throw error;
          runner.broken = true;
          throw new Raised(error.message, undefined, error);
        }
      },
    };
  }

  private startStreaming(): Machine | undefined {
    const { roots } = this.reader;
    const long = roots?.long;
    if (!roots || !long || this.slurped || long.length <= (this.options.streamAbove ?? STREAM_ABOVE_BYTES))
      return undefined;
    const streaming = this.program.streaming();
    if (streaming === undefined) return undefined;
    roots.rewindLong(long, streaming.steps.length);
    this.walker = new PathWalker(roots, streaming);
    const machine = this.machineFor(streaming);
    machine.inputs = this.walker;
    return this.start(machine, null);
  }

  /** What is left of a streamed document after its run has ended is still checked. False if that needs more bytes. */
  private finishDocument(walker: PathWalker): boolean {
    for (;;) {
      try {
        while (walker.next() !== undefined);
        if (walker.ended) this.walker = undefined;
        return walker.ended;
      } catch (error) {
        if (!(error instanceof Raised)) throw error;
      }
    }
  }
}
