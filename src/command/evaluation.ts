// The record loop: bytes into a reader, through the query, out of a writer.

import { Runner } from "../driver/runner.ts";
import type { ByteSource, Eventually } from "../formats/byte-source.ts";
import { CompressionError, UnreadCompression } from "../formats/compression/errors.ts";
import { type Decoders, unpack } from "../formats/compression/unpack.ts";
import { createReader, type Input, type InputOptions } from "../formats/readers.ts";
import { createWriter, OutputError, type Writer } from "../formats/writers.ts";
import { Halt, type Host } from "../jq-subset/run/host.ts";
import { asLimit } from "../jq-subset/run/machine.ts";
import { LimitError } from "../jq-subset/value/limits.ts";
import { Raised } from "../jq-subset/value/operations/raise.ts";
import { stringify, toText } from "../jq-subset/value/print/stringify.ts";
import { asString, isTruthy, type Value } from "../jq-subset/value/value.ts";
import { JsonError, type JsonErrorCode, type Position } from "../tokenizer/json-error.ts";
import { causeOf, Status } from "./failure.ts";
import type { Formats } from "./formats.ts";
import type { Notice, Report } from "./messages/report.ts";
import type { Settings } from "./options/arguments.ts";
import type { Outcome } from "./outcome.ts";
import type { Output } from "./output.ts";
import type { Query } from "./query/prepare.ts";
import type { System } from "./system.ts";
import { ReadError, watched } from "./watched-source.ts";

/** What every evaluation of one command shares. */
export interface Context {
  readonly settings: Settings;
  readonly system: System;
  readonly query: Query;
  readonly formats: Formats;
  readonly output: Output;
  readonly report: Report;
}

export interface EvaluationOptions {
  /** The first file is read from here on. */
  readonly start?: Position | undefined;
  /** Makes the reader, in place of `createReader`. */
  readonly createReader?: (options: InputOptions) => Input;
  /** What `input_line_number` adds to the reader's count. */
  readonly linesBefore?: () => number;
  /** Called now and then during a long computation. */
  readonly poll?: () => void;
}

/** Damage that skipping a line would not get past. */
const NOT_SKIPPABLE: readonly JsonErrorCode[] = ["too-large", "duplicate-key"];

const loadPortableDecoder: Decoders = async (format) =>
  (await import("../formats/compression/portable.ts")).portableDecoders(format);

/** Runs the query over a sequence of files, or parts of files. */
export class Evaluation {
  readonly reader: Input;
  /** No more input is wanted. */
  isOver = false;
  private readonly context: Context;
  private readonly runner: Runner;
  private readonly writer: Writer;
  private readonly result: Outcome = { skipped: 0 };
  private readonly flushesEach: boolean;
  /** Whether anything is to be done for each output, beside writing it. */
  private readonly watchesOutputs: boolean;
  private file: string | undefined;
  // Runs of the query are numbered by `Runner.started`.
  private failedRun = -1;
  private lastOutputRun = -1;
  private truthyBeforeRun: boolean | undefined;

  constructor(context: Context, options: EvaluationOptions = {}) {
    const { settings, query, formats, output, report, system } = context;
    const { switches } = settings;
    this.context = context;
    this.reader = (options.createReader ?? createReader)({
      ...formats.input,
      start: options.start,
      wholeLines: query.program.builtins.has("input_line_number/0"),
      onInvalidUtf8: (place) => this.warnOfInvalidUtf8(place),
      onSeqWarning: (message) => report.notice({ parts: [`bytejq: ignoring parse error: ${message}\n`] }),
      onInvalidLine: (line) => {
        this.result.skipped++;
        if (settings.rejects !== undefined) report.reject(line.bytes);
      },
    });
    this.runner = new Runner(query.program, this.reader, {
      variables: query.variables,
      host: this.createHost(options),
      slurp: switches.has("slurp") && !switches.has("raw-input"),
      nullInput: switches.has("null-input"),
    });
    this.writer = createWriter(output.buffer, formats.output);
    this.flushesEach = switches.has("unbuffered") || (system.stdout.isTerminal === true && !switches.has("in-place"));
    this.watchesOutputs = this.flushesEach || switches.has("exit-status");
  }

  get outcome(): Outcome {
    const { started } = this.runner;
    return { ...this.result, lastFailed: started === 0 ? undefined : this.failedRun === started };
  }

  /** Whether the bytes fed so far, which end at `offset` in the file, end between two records. */
  isBetweenRecords(offset: number): boolean {
    const { roots } = this.reader;
    if (roots === undefined || !roots.isIdle) return false;
    // `--skip-invalid` holds an unfinished record back from the scanner, whose empty window then starts too early.
    roots.space();
    return roots.position().offset === offset;
  }

  /** Runs as far as it can without input, which under `-n` may be all the way. */
  async begin(): Promise<void> {
    if (this.context.settings.switches.has("null-input")) await this.drain();
  }

  /** Reads a whole file, which may be compressed; "-" is standard input. */
  async readFile(path: string): Promise<void> {
    const { system, report, settings } = this.context;
    const raw = await this.open(path);
    if (raw === undefined) return;
    let source = raw;
    try {
      const content = settings.switches.has("raw-input") ? "text" : settings.from === "json" ? "json" : "binary";
      ({ source } = await unpack(watched(raw, report), system.decoders ?? loadPortableDecoder, content));
      await this.feed(source, raw.size === undefined);
      await this.endFile();
    } catch (error) {
      this.failToRead(error);
    } finally {
      if (source !== raw) source.close();
      raw.close();
    }
  }

  /** Undefined, and reported, if the file cannot be opened. */
  async open(path: string): Promise<ByteSource | undefined> {
    const { system, report, output } = this.context;
    // Opening a named pipe waits for its writer.
    if (this.file !== undefined) await output.finish();
    try {
      const source = path === "-" ? system.openStdin() : await system.open(path);
      this.enter(path);
      report.nextFile();
      return source;
    } catch (error) {
      this.result.unreadable = true;
      report.notice({ parts: [`bytejq: error: Could not open ${path}: ${causeOf(error)}\n`] });
      return undefined;
    }
  }

  /** Names the file that the bytes to come are from. */
  enter(path: string): void {
    this.file = path === "-" ? "<stdin>" : path;
  }

  /** Runs the query on all that `source` gives. If a read may wait, the output so far is sent first. */
  async feed(source: ByteSource, mayWait: boolean): Promise<void> {
    const { reader } = this;
    const { output, report, system } = this.context;
    if (reader.roots !== undefined) reader.roots.fileBytes = source.size;
    while (!this.isOver) {
      if (mayWait) {
        report.idle?.();
        output.flush();
      }
      if (output.backlog !== undefined) await output.settle();
      const read = source.read(reader.space());
      const count = typeof read === "number" ? read : await read;
      if (count === 0) return;
      if (system.isOutOfMemory?.()) throw new LimitError("memory", "the input passed the limit of the JavaScript heap");
      reader.commit(count);
      const draining = this.drain();
      if (draining !== undefined) await draining;
    }
  }

  async endFile(): Promise<void> {
    if (this.isOver) return;
    this.reader.end();
    await this.drain();
  }

  /** No file follows. */
  async end(): Promise<void> {
    if (this.isOver) return;
    this.reader.endInput();
    this.runner.endInput();
    await this.drain();
  }

  /** Reports what `feed` has thrown, unless it is no fault of the file's. */
  failToRead(error: unknown): void {
    if (error instanceof CompressionError || error instanceof UnreadCompression) {
      this.stop(Status.Error, `bytejq: ${this.file}: ${error.message}\n`);
    } else if (error instanceof ReadError) {
      this.result.unreadable = true;
      this.stop(Status.System, `bytejq: error: Could not read ${this.file}: ${error.message}\n`);
    } else this.fail(error);
  }

  /** Runs until the reader needs more bytes. It gives a promise only if the output makes it wait. */
  private drain(): Eventually<void> {
    return this.advance() ? undefined : this.drainSlowly();
  }

  private async drainSlowly(): Promise<void> {
    do await this.context.output.settle();
    while (!this.advance());
  }

  /** False if it has stopped because the output is behind. */
  private advance(): boolean {
    while (!this.isOver) {
      try {
        if (!this.writeOutputs()) return false;
        this.isOver = this.runner.stop === "done";
        break;
      } catch (error) {
        this.fail(error);
      }
    }
    return true;
  }

  private writeOutputs(): boolean {
    const { runner, writer, watchesOutputs } = this;
    const { output } = this.context;
    while (output.backlog === undefined) {
      const value = runner.next();
      if (value === undefined) return true;
      if (watchesOutputs) this.writeWatched(value);
      else writer.write(value);
    }
    return false;
  }

  private writeWatched(value: Value): void {
    const { started } = this.runner;
    if (started !== this.lastOutputRun) this.truthyBeforeRun = this.result.lastTruthy;
    this.lastOutputRun = started;
    this.result.lastTruthy = isTruthy(value);
    this.writer.write(value);
    if (this.flushesEach) this.context.output.flush();
  }

  private fail(thrown: unknown): void {
    const error = thrown instanceof Raised && thrown.cause instanceof Error ? thrown.cause : asLimit(thrown);
    const { to } = this.context.settings;
    if (error instanceof Raised) {
      const text = asString(error.value);
      const note = error.note === undefined ? "" : ` (${error.note})`;
      this.failRun(`${text === undefined ? ` (not a string): ${stringify(error.value)}` : `: ${text}`}${note}`);
    } else if (error instanceof OutputError && to === "json") this.failRun(`: ${error.message}`);
    else if (error instanceof OutputError || error instanceof LimitError) {
      const hint = error.message.startsWith("gunzip") ? "; --gunzip-limit raises it" : "";
      this.stop(Status.Error, ...this.runtimeError(`: ${error.message}${hint}`));
    } else if (error instanceof Halt) this.stop(error.status, haltText(error.value));
    else if (error instanceof JsonError) this.failOnDamage(error);
    // Its class is in code that is loaded only for MessagePack.
    else if (error instanceof Error && error.name === "MsgpackError") {
      this.stop(Status.Error, `bytejq: ${this.file}: ${error.message}\n`);
    } else throw error;
  }

  private failRun(message: string): void {
    const { result } = this;
    this.runner.abandonRun();
    this.failedRun = this.runner.started;
    if (this.failedRun === this.lastOutputRun) result.lastTruthy = this.truthyBeforeRun;
    const { switches } = this.context.settings;
    if (switches.has("fail-fast") || switches.has("in-place")) this.stop(Status.Error, ...this.runtimeError(message));
    else this.context.report.notice({ parts: this.runtimeError(message) });
  }

  private runtimeError(message: string): Notice["parts"] {
    const place = this.file === undefined ? ["<unknown>"] : [`${this.file}:`, this.reader.lineNumber()];
    return ["bytejq: error (at ", ...place, `)${message}\n`];
  }

  private failOnDamage({ code, reason, line, column, offset }: JsonError): void {
    const { skipInvalid, stream, streamErrors } = this.context.formats.input;
    const mayHelp = !(skipInvalid || stream || streamErrors || NOT_SKIPPABLE.includes(code));
    const isSharded = this.context.settings.shard !== undefined;
    const sharded = isSharded ? "; if this is a record that spans lines, --shard cannot split it" : "";
    const hint = mayHelp ? `${sharded}; --skip-invalid skips such lines` : sharded;
    this.stop(Status.Error, `bytejq: ${this.file}:`, line, `:${column}: ${reason} (byte ${offset})${hint}\n`);
  }

  private stop(status: number, ...parts: Notice["parts"]): void {
    this.isOver = true;
    this.result.stop = status;
    this.context.report.notice({ parts });
  }

  private warnOfInvalidUtf8({ line, column, offset }: Position): void {
    const warning = `warning: invalid UTF-8 becomes U+FFFD (byte ${offset}); --encoding names the file's code page`;
    this.context.report.notice({
      parts: [`bytejq: ${this.file}:`, line, `:${column}: ${warning}\n`],
      oncePerFile: true,
    });
  }

  private createHost({ linesBefore, poll }: EvaluationOptions): Host {
    const { query, formats, report, system } = this.context;
    const { sortKeys, ascii, palette } = formats.output;
    return {
      ...query.host,
      debug: (value) => report.notice({ parts: [stringify(["DEBUG:", value], { sortKeys, ascii, palette }), "\n"] }),
      stderr: (value) => report.notice({ parts: [toText(value)] }),
      inputFilename: () => this.file ?? null,
      inputLineNumber: () => this.reader.lineNumber() + (linesBefore?.() ?? 0),
      isOutOfMemory: () => {
        poll?.();
        return system.isOutOfMemory?.() === true;
      },
    };
  }
}

function haltText(value: Value | undefined): string {
  return value === undefined || value === null ? "" : (asString(value) ?? `${stringify(value)}\n`);
}
