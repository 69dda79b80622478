// `--shard K/N`: a record belongs to the shard in whose byte range its line starts.

import type { InputFile } from "../../driver/input/input-file.ts";
import { skipSpace } from "../../formats/buffers.ts";
import type { ByteSource } from "../../formats/byte-source.ts";
import { HEAD_BYTES } from "../../formats/compression/signatures.ts";
import { detect, UTF8 } from "../../formats/encodings/encodings.ts";
import type { InvalidLine, Start } from "../../formats/reader.ts";
import { BufferValues } from "../../jq-subset/value/bytes/buffer-values.ts";
import { spansLines } from "../../jq-subset/value/bytes/spelling.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { COMMA, LINE_FEED, OPEN_BRACE, OPEN_BRACKET, SPACE } from "../../text/ascii.ts";
import { scanDocument } from "../../tokenizer/buffer-scan.ts";
import { JsonError } from "../../tokenizer/json-error.ts";
import type { Context } from "../context.ts";
import { evaluate } from "../evaluate.ts";
import { Exit, reasonFor, Status } from "../messages/exit.ts";
import type { Outcome } from "../messages/outcome.ts";
import type { Shard } from "../options/arguments.ts";
import { countLines, LineRange, lineStart, type ReadAt, whyNotLines } from "./lines.ts";

const SPANS_LINES = "a record that spans lines (`bytejq -c .` puts each on one)";
/** A record that is still valid and unfinished this far past its first line is taken to span lines. */
const PROBE_BYTES = 1 << 16;

type Seekable = ByteSource & { readonly readAt: ReadAt; readonly size: number };

function refusal(path: string, what: string): Exit {
  return new Exit(Status.Usage, `${path}: --shard cannot split ${what}`);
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

/** Where the first element starts, if the file is one array that goes on past its first line. */
function firstElement({ readAt }: Seekable): number | undefined {
  const buffer = new Uint8Array(PROBE_BYTES);
  const head = buffer.subarray(0, readAt(buffer, 0));
  const opening = skipSpace(head, detect(head, true, UTF8, true)?.mark ?? 0, head.length);
  if (head[opening] !== OPEN_BRACKET) return undefined;
  const line = head.subarray(opening, head.indexOf(LINE_FEED, opening) + 1 || undefined);
  return scanDocument(line, 0, line.length, {}).fault?.code === "unexpected-end" ? opening + 1 : undefined;
}

async function openSeekable({ system, settings: { switches }, plan }: Context, path: string): Promise<Seekable> {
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
    const obstacle = whyNotLines(head.subarray(0, readAt(head, 0)), plan.format.content);
    if (obstacle !== undefined) throw refusal(path, obstacle);
    const first = (switches.has("unwrap") ? firstElement(file) : undefined) ?? 0;
    const isJson = !switches.has("raw-input");
    if (isJson && startsSpanningRecord(file, first, switches.has("strip-prefix"))) throw refusal(path, SPANS_LINES);
    return file;
  } catch (error) {
    source.close();
    throw error;
  }
}

function boundary(size: number, index: number, count: number): number {
  return Number((BigInt(size) * BigInt(index)) / BigInt(count));
}

/** The length of what comes before an element on its line, where each but the first starts with a comma. */
function leadingComma(readAt: ReadAt, offset: number): number {
  const buffer = new Uint8Array(HEAD_BYTES);
  const at = skipSpace(buffer, 0, readAt(buffer, offset));
  return buffer[at] === COMMA && !buffer.subarray(0, at).includes(LINE_FEED) ? at + 1 : 0;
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
    const first = context.settings.switches.has("unwrap") ? firstElement(file) : undefined;
    const isInArray = first !== undefined && offset >= first && offset < to && !this.isPastArray(file, offset);
    const comma = isInArray ? leadingComma(readAt, offset) : 0;
    this.name = path;
    this.file = file;
    this.context = context;
    this.firstLine = offset;
    this.start = {
      position: { offset: offset + comma, line: 1, column: comma + 1 },
      isInArray,
      endsEarly: !this.isPastArray(file, lineStart(readAt, to, size)),
    };
    this.lines = new LineRange(readAt, offset + comma, offset < to ? Math.max(to, offset + comma + 1) : 0);
  }

  /** Whether nothing but white space follows. */
  private isPastArray({ readAt }: Seekable, offset: number): boolean {
    const buffer = new Uint8Array(PROBE_BYTES);
    const count = readAt(buffer, offset);
    return count < PROBE_BYTES && skipSpace(buffer, 0, count) === count;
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
