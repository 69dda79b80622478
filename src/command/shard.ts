// `--shard K/N`: a record belongs to the shard in whose byte range its line starts.

import type { ByteSource } from "../formats/byte-source.ts";
import type { RootReader } from "../formats/json/window.ts";
import { createReader, type Input, type InputOptions } from "../formats/readers.ts";
import { BufferValues } from "../jq-subset/value/bytes/buffer-values.ts";
import { spansLines } from "../jq-subset/value/bytes/spelling.ts";
import type { Value } from "../jq-subset/value/value.ts";
import { LINE_FEED, OPEN_BRACE, SPACE } from "../text/ascii.ts";
import { JsonError } from "../tokenizer/json-error.ts";
import { Evaluation } from "./evaluation.ts";
import { causeOf, Failure, Status } from "./failure.ts";
import { LineCounter, LineRange, lineStart, type ReadAt, whyNotLines } from "./lines.ts";
import type { Shard } from "./options/arguments.ts";
import type { Outcome } from "./outcome.ts";
import type { Run } from "./run.ts";
import { watched } from "./watched-source.ts";

const SPANS_LINES = "a record that spans lines (`bytejq -c .` puts each on one)";
/** A record that is still valid and unfinished this far past its first line is taken to span lines. */
const PROBE_BYTES = 1 << 16;

type Seekable = ByteSource & { readonly readAt: ReadAt; readonly size: number };

function refusal(path: string, what: string): Failure {
  return new Failure(Status.Usage, `${path}: --shard cannot split ${what}`);
}

/** Whether the first record at or after `offset` goes past the end of its line without being damaged. */
function startsSpanningRecord({ readAt, size }: Seekable, offset: number, hasPrefix: boolean): boolean {
  const buffer = new Uint8Array(PROBE_BYTES);
  const read = buffer.subarray(0, readAt(buffer, offset));
  const bytes = read.subarray(hasPrefix ? read.indexOf(OPEN_BRACE) : read.findIndex((byte) => byte > SPACE));
  try {
    return spansLines(new BufferValues(bytes).next());
  } catch (error) {
    const isCutByProbe = error instanceof JsonError && error.code === "unexpected-end" && offset + read.length < size;
    return isCutByProbe && bytes.subarray(0, bytes.length / 2).includes(LINE_FEED);
  }
}

async function openSeekable({ system, settings: { switches } }: Run, path: string): Promise<Seekable> {
  let source: ByteSource;
  try {
    source = await system.open(path);
  } catch (error) {
    throw new Failure(Status.System, `error: Could not open ${path}: ${causeOf(error)}`);
  }
  try {
    const { readAt, size } = source;
    if (readAt === undefined || size === undefined) throw refusal(path, "a pipe or a device: it must seek");
    const file = { ...source, readAt, size };
    const head = new Uint8Array(4);
    const obstacle = whyNotLines(head.subarray(0, readAt(head, 0)));
    if (obstacle !== undefined) throw refusal(path, obstacle);
    const isJson = !switches.has("raw-input");
    if (isJson && startsSpanningRecord(file, 0, switches.has("strip-prefix"))) throw refusal(path, SPANS_LINES);
    return file;
  } catch (error) {
    source.close();
    throw error;
  }
}

/** Reads a part of each file. A reader is told only where its first file starts, so each part gets a new one. */
class PartsReader implements Input {
  /** Asked about each line that is skipped only because the part has ended. */
  onCutLine: ((offset: number) => void) | undefined;
  private readonly options: InputOptions;
  private inner: Input;
  private path = "";
  private ending = false;

  constructor(options: InputOptions) {
    this.options = {
      ...options,
      onInvalidLine: (line) => {
        if (this.ending) this.onCutLine?.(line.position.offset);
        options.onInvalidLine?.(line);
      },
    };
    this.inner = createReader(this.options);
  }

  get roots(): RootReader | undefined {
    return this.inner.roots;
  }

  begin(path: string, offset: number): void {
    const { roots } = this.inner;
    // Raw text runs on from file to file, so it keeps its reader.
    if (roots === undefined && this.path !== "" && this.options.format !== "json") return;
    // The new reader takes over the scanner's window, so what the query still holds must leave it.
    roots?.space();
    this.inner = createReader({ ...this.options, scanner: roots?.scanner, start: { offset, line: 1, column: 1 } });
    if (this.inner.roots !== undefined) this.inner.roots.rescue = roots?.rescue;
    this.path = path;
    this.ending = false;
  }

  next(): Value | undefined {
    const value = this.inner.next();
    if (spansLines(value)) throw refusal(this.path, SPANS_LINES);
    return value;
  }

  end(): void {
    this.ending = true;
    this.inner.end();
  }

  readonly space = (): Uint8Array => this.inner.space();
  readonly commit = (count: number): void => this.inner.commit(count);
  readonly endInput = (): void => this.inner.endInput();
  readonly lineNumber = (): number => this.inner.lineNumber();
}

function boundary(size: number, index: number, count: number): number {
  return Number((BigInt(size) * BigInt(index)) / BigInt(count));
}

export async function readShard(run: Run, { index, count }: Shard): Promise<Outcome> {
  const { settings, report } = run;
  // Every shard refuses what can be refused at a glance, and does so before it writes anything.
  for (const path of settings.files) (await openSeekable(run, path)).close();

  let parts: PartsReader | undefined;
  const evaluation = new Evaluation(run, {
    createReader: (options) => (parts = new PartsReader(options)),
    linesBefore: () => report.linesBefore(),
  });
  await evaluation.begin();
  let file: Seekable | undefined;
  try {
    for (const path of settings.files) {
      if (evaluation.isOver || parts === undefined) break;
      const opened = await openSeekable(run, path);
      file?.close();
      file = opened;
      const { readAt, size } = opened;
      const from = boundary(size, index - 1, count);
      const to = boundary(size, index, count);
      const start = lineStart(readAt, from, to);
      if (start >= to) continue;
      const counter = new LineCounter();
      report.linesBefore = () => counter.before(readAt, from);
      report.nextFile();
      evaluation.enter(path);
      parts.begin(path, start);
      parts.onCutLine = (offset) => {
        if (startsSpanningRecord(opened, offset, settings.switches.has("strip-prefix")))
          throw refusal(path, SPANS_LINES);
      };
      const lines = new LineRange(readAt, start, to);
      const source = watched({ ...opened, read: (into) => lines.read(into) }, report);
      await evaluation.feed(source, false).catch((error) => evaluation.failToRead(error));
      await evaluation.endFile();
    }
    await evaluation.end();
    return evaluation.outcome;
  } finally {
    file?.close();
  }
}
