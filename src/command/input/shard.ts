// `--shard K/N`: a record belongs to the shard in whose byte range its line starts.

import type { InputFile } from "../../driver/input/input-file.ts";
import type { ByteSource } from "../../formats/byte-source.ts";
import { HEAD_BYTES } from "../../formats/compression/signatures.ts";
import type { InvalidLine, Start } from "../../formats/reader.ts";
import { spansLines } from "../../jq-subset/value/bytes/spelling.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { Context } from "../context.ts";
import { evaluate } from "../evaluate.ts";
import { Exit, reasonFor, Status } from "../messages/exit.ts";
import type { Outcome } from "../messages/outcome.ts";
import type { Settings, Shard } from "../options/arguments.ts";
import { insideFirstArray, isLineInArray, leadingComma, type Seekable, startsSpanningRecord } from "./layout.ts";
import { countLines, LineRange, lineStart, whyNotLines } from "./lines.ts";

const SPANS_LINES = "a record that spans lines (`bytejq -c .` puts each on one)";
const ARRAY_SPANS_LINES = "an array that spans lines (--unwrap takes one with an element on each)";

function refusal(path: string, what: string): Exit {
  return new Exit(Status.Usage, `${path}: --shard cannot split ${what}`);
}

/** Why the file's first record shows that it cannot be split, if it does. */
function whyNotRecordLines(file: Seekable, { switches }: Settings): string | undefined {
  if (switches.has("raw-input")) return undefined;
  const inside = insideFirstArray(file);
  const unwraps = switches.has("unwrap");
  if (!startsSpanningRecord(file, unwraps ? (inside ?? 0) : 0, switches.has("strip-prefix"))) return undefined;
  return inside === undefined || unwraps ? SPANS_LINES : ARRAY_SPANS_LINES;
}

async function openSeekable({ system, settings, plan }: Context, path: string): Promise<Seekable> {
  let source: ByteSource;
  try {
    source = await system.open(path);
  } catch (error) {
    throw new Exit(Status.System, `error: Could not open ${path}: ${reasonFor(error)}`);
  }
  try {
    const { readAt, size } = source;
    if (readAt === undefined || size === undefined) throw refusal(path, "a pipe or a device: it must seek");
    const file = { ...source, readAt, size };
    const head = new Uint8Array(HEAD_BYTES);
    const obstacle =
      whyNotLines(head.subarray(0, readAt(head, 0)), plan.format.content) ?? whyNotRecordLines(file, settings);
    if (obstacle !== undefined) throw refusal(path, obstacle);
    return file;
  } catch (error) {
    source.close();
    throw error;
  }
}

function boundary(size: number, index: number, count: number): number {
  return Number((BigInt(size) * BigInt(index)) / BigInt(count));
}

/** One shard's stretch of a file. */
class ShardFile implements InputFile {
  readonly name: string;
  readonly start: Start;
  private readonly file: Seekable;
  private readonly context: Context;
  private readonly lines: LineRange;
  private readonly firstLine: number;
  private counted: number | undefined;
  private isEnding = false;

  constructor(context: Context, path: string, file: Seekable, { index, count }: Shard) {
    const { readAt, size } = file;
    const to = boundary(size, index, count);
    const offset = lineStart(readAt, boundary(size, index - 1, count), to);
    const { switches } = context.settings;
    // Among lines of junk, a comma proves nothing.
    const hasArrays = switches.has("unwrap") && (!switches.has("skip-invalid") || insideFirstArray(file) !== undefined);
    const isInArray = hasArrays && offset < to && isLineInArray(file, offset);
    // The reader starts where an element may, so after any comma.
    const comma = isInArray ? leadingComma(file, offset) : undefined;
    const { line, length } = comma !== undefined && comma.line < to ? comma : { line: offset, length: 0 };
    this.name = path;
    this.file = file;
    this.context = context;
    this.firstLine = line;
    this.start = {
      position: { offset: line + length, line: 1, column: length + 1 },
      isInArray,
      endsEarly: hasArrays && isLineInArray(file, lineStart(readAt, to, size)),
    };
    this.lines = new LineRange(readAt, line + length, line < to ? Math.max(to, line + length + 1) : 0);
  }

  open(): ByteSource {
    return { ...this.file, read: (into) => this.lines.read(into), close() {} };
  }

  linesBefore(): number {
    this.counted ??= countLines(this.file.readAt, this.firstLine);
    return this.counted;
  }

  readonly inspect = (record: Value): void => {
    if (spansLines(record)) throw refusal(this.name, SPANS_LINES);
  };

  atEnd(): boolean {
    this.isEnding = true;
    return true;
  }

  /** A line that is skipped only because the stretch has ended is no damage. */
  onInvalidLine({ position, isFirst }: InvalidLine): void {
    const hasPrefix = this.context.settings.switches.has("strip-prefix");
    if (this.isEnding && isFirst && startsSpanningRecord(this.file, position.offset, hasPrefix))
      throw refusal(this.name, SPANS_LINES);
  }
}

export async function readShard(context: Context, shard: Shard): Promise<Outcome> {
  const opened: Seekable[] = [];
  try {
    // Every shard refuses what can be refused at a glance, and does so before it writes anything.
    for (const path of context.settings.files) opened.push(await openSeekable(context, path));
    return await evaluate(
      context,
      opened.map((file, at) => new ShardFile(context, context.settings.files[at], file, shard)),
    );
  } finally {
    for (const file of opened) file.close();
  }
}
