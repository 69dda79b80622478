// Reads one file after another: opens it, unpacks it, and feeds it through the format's reader.

import type { ByteSource, Eventually } from "../../formats/byte-source.ts";
import { wait } from "../../formats/byte-source.ts";
import { unpack } from "../../formats/compression/unpack.ts";
import { InputPipeline } from "../../formats/pipeline.ts";
import type { Advice, InvalidLine, Reader, ReaderOptions, Scan } from "../../formats/reader.ts";
import type { Place } from "../../jq-subset/value/huge/kept-children.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { LINE_FEED } from "../../text/ascii.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import type { Consumer } from "./consumer.ts";
import type { InputFile, InputHooks } from "./input-file.ts";
import { FileShelf, hasLineFeed, watched } from "./input-file.ts";
import type { Feeding, Intake, Turn } from "./intake.ts";
import type { Inflow, OpenFile, Timekeeper } from "./pouring.ts";
import { Pouring } from "./pouring.ts";
import { Scanners } from "./scanners.ts";
import { Stepper } from "./stepper.ts";
import { UnpackMeter } from "./unpack-meter.ts";

/** Up to this many files stay open for the sake of the records in them. The records of any more are copied. */
const MAX_KEPT_FILES = 128;

/** For this long, in units of `Tuning.threadMs`, nothing is spent on threads: the code is cold, and many a run ends. */
const ALONE = 0.4;

/** Records that another thread has prepared. */
export interface HandedOn extends Required<Pick<Intake, "next" | "place" | "lineNumber" | "outputsOf">> {
  readonly isStaged: boolean;
  /** Whether they are the rows of a huge container, and not inputs. */
  readonly areRows: boolean;
}

/** Stands in for the reading and the scanning of a file. */
export interface Foresight {
  read(file: OpenFile, into: Uint8Array): Eventually<number>;
  scan: Scan;
}

/** Lets other threads take parts of the input. */
export interface Division {
  readonly pace: Timekeeper;
  /** Set while other threads read and scan ahead of this one. */
  readonly scouting: Foresight | undefined;
  /** Deals with the file at this index, if another thread has read all of it, or gives it opened if it has been. */
  whole(index: number): Feeding<ByteSource | "done" | undefined>;
  /** Asked before each read: whether other threads could now take parts of this file. */
  canDivide(file: OpenFile): boolean;
  /** It may deal with any amount of the file. False if it has met the end. */
  divide(file: OpenFile): Feeding<boolean>;
  close(): void;
}

export class FileIntake implements Intake {
  readonly consumer: Consumer;
  readonly files: readonly InputFile[];
  readonly hooks: InputHooks;
  readonly pipeline: InputPipeline;
  readonly readerOptions: ReaderOptions;
  /** Whether invalid UTF-8 has been reported for the present file. */
  hasWarned = false;
  /** Of the present file. */
  index = 0;
  recordsRead = 0;
  private readonly scanners = new Scanners();
  private readonly stepper: Stepper;
  private loadDivision: ((intake: FileIntake) => Promise<Division>) | undefined;
  private division: Division | undefined;
  private readonly kept: { readonly source: ByteSource; readonly shelf: FileShelf }[] = [];
  private file: InputFile | undefined;
  /** Of the present file, while it is open. */
  private readAt: ByteSource["readAt"];
  private values: Pick<Reader, "next">;
  private handed: HandedOn | undefined;
  private linesDropped = 0;
  private readonly startedAt = Date.now();

  constructor(
    consumer: Consumer,
    files: readonly InputFile[],
    hooks: InputHooks,
    loadDivision?: FileIntake["loadDivision"],
  ) {
    const { plan, documents } = consumer;
    this.consumer = consumer;
    this.files = files;
    this.hooks = hooks;
    this.readerOptions = {
      ...plan.settings,
      borrowScanner: this.scanners.borrow,
      scan: (scanner, from, end, origin) => {
        const scouting = this.division?.scouting;
        if (scouting === undefined) scanner.scan(from, end);
        else scouting.scan(scanner, from, end, origin);
      },
      hasLineFeed: (from, to) => (this.readAt && this.pipeline.isUtf8 ? hasLineFeed(this.readAt, from, to) : undefined),
      quota: hooks.quota,
      windowBytes: plan.tuning.windowBytes,
      retention: consumer,
      huge: documents.recordsFor(() => (this.handed?.areRows ? this.handed : undefined)),
      countsLines: plan.countsLines,
      keepsRecords: plan.keepsRecords,
      expectsJson: plan.expectsJson,
      onInvalidUtf8: (place) => {
        this.hasWarned = true;
        hooks.onInvalidUtf8?.(place);
      },
      onSeqWarning: hooks.onSeqWarning,
      onInvalidLine: (line) => this.skip(line),
    };
    this.pipeline = new InputPipeline(plan.format, this.readerOptions);
    this.values = this.pipeline.values;
    this.stepper = new Stepper(this.readAll());
    this.loadDivision = plan.oneThread === undefined ? loadDivision : undefined;
  }

  get hasEnded(): boolean {
    return this.stepper.isDone;
  }

  get name(): string | undefined {
    return this.file?.name;
  }

  get usesKernel(): boolean {
    return this.scanners.useKernel;
  }

  get isHandedOn(): boolean {
    return this.handed?.isStaged === true;
  }

  outputsOf(term: number, row: Value): Value[] | undefined {
    return this.handed?.outputsOf(term, row);
  }

  next(): Value | undefined {
    const record = this.values.next();
    if (record !== undefined) this.recordsRead++;
    return record;
  }

  fill(): Turn {
    return this.stepper.step();
  }

  lineNumber(): number {
    return (this.handed ?? this.pipeline.reader).lineNumber() + this.linesBefore();
  }

  /** What to add to the line of a place that the reader has given. */
  linesBefore(): number {
    return this.file?.linesBefore?.() ?? 0;
  }

  position(): Position | undefined {
    return this.pipeline.reader.position?.();
  }

  place(): Place | undefined {
    return (this.handed ?? this.pipeline.reader).place?.();
  }

  advice(): Advice | undefined {
    return this.pipeline.reader.advice?.();
  }

  checkFiles(): void {
    for (const { shelf } of this.kept) shelf.checkRest();
  }

  close(): void {
    this.stepper.close();
    this.division?.close();
    this.pipeline.close();
    for (const { source } of this.kept.splice(0)) source.close();
    this.scanners.giveBack();
  }

  /** The records to come are this file's. */
  enter(file: InputFile): void {
    const { values } = this.pipeline;
    const { inspect } = file;
    this.file = file;
    this.hasWarned = false;
    this.values = inspect === undefined ? values : { next: () => inspected(values.next(), inspect) };
  }

  /** Lets the evaluation take these before any others. */
  *handOn(records: HandedOn): Feeding {
    const { values } = this;
    this.handed = records;
    if (!records.areRows) this.values = records;
    yield "fed";
    this.handed = undefined;
    this.values = values;
  }

  pouring(file: OpenFile, inflow: Inflow): Pouring {
    return new Pouring(this.consumer, this.pipeline, file, inflow, this.division?.pace);
  }

  private *drain(): Feeding {
    do yield "fed";
    while (this.pipeline.advance());
  }

  private skip(line: InvalidLine): void {
    const { tally } = this.consumer;
    this.file?.onInvalidLine?.(line);
    if (line.isFirst) {
      tally.skipped++;
      tally.firstSkipped ??= {
        file: this.name,
        position: line.position,
        error: line.error,
        linesBefore: this.linesBefore(),
        advice: line.advice,
      };
    }
    if (line.isLast) this.linesDropped++;
    this.hooks.onInvalidLine?.(line);
    this.hooks.onRejected?.(line.bytes);
    if (line.isLast && line.endsMidLine) this.hooks.onRejected?.(Uint8Array.of(LINE_FEED));
  }

  private *readAll(): Feeding {
    for (const [index, file] of this.files.entries()) {
      this.index = index;
      const opened = this.division && (yield* this.division.whole(index));
      if (opened === "done") continue;
      // Opening a named pipe waits for its writer.
      if (index > 0 && opened === undefined && file.size?.() === undefined) yield "idle";
      let source: ByteSource;
      try {
        source = opened ?? (yield* wait(file.open()));
      } catch (error) {
        yield { kind: "unopened", error, file: file.name, line: 0, isFinal: false };
        continue;
      }
      yield* this.readFile(file, source);
    }
    this.pipeline.endInput();
    if (this.pipeline.advance()) yield* this.drain();
  }

  private *readFile(file: InputFile, opened: ByteSource): Feeding {
    const { pipeline, hooks } = this;
    const { plan, documents } = this.consumer;
    const raw = watched(opened, hooks.onRead);
    let source = raw;
    let shelf: FileShelf | undefined;
    let isKept = false;
    try {
      this.enter(file);
      if (raw.size === undefined) yield "idle";
      const unpacked =
        file.start === undefined ? yield* wait(unpack(raw, hooks.decoders, plan.format.content)) : undefined;
      source = unpacked?.source ?? raw;
      this.readAt = source.readAt ?? file.peek;
      shelf = source.readAt !== undefined && this.kept.length < MAX_KEPT_FILES ? new FileShelf(source) : undefined;
      documents.beginFile(shelf !== undefined, file.isAtHand === true && source === raw, raw.size ?? 0);
      pipeline.begin(file.start, shelf);
      const limit = unpacked?.layers.length ? plan.settings.unpackLimit : undefined;
      const meter = limit === undefined ? undefined : new UnpackMeter(limit, documents, pipeline.reader);
      yield* this.pour(
        { source, raw, offset: file.start?.position.offset ?? 0 },
        meter,
        unpacked?.layers.length ? undefined : raw.isReady,
      );
      if (file.atEnd?.(pipeline) !== false) pipeline.end();
      if (pipeline.advance()) yield* this.drain();
      isKept = plan.keepsRecords && documents.hasOpened;
      shelf?.checkRest();
    } finally {
      this.readAt = undefined;
      if (source !== raw) source.close();
      if (isKept && shelf !== undefined) this.kept.push({ source: opened, shelf });
      else opened.close();
    }
  }

  private *pour(file: OpenFile, meter: UnpackMeter | undefined, isReady: Inflow["isReady"]): Feeding {
    const { documents, plan } = this.consumer;
    const { source, raw } = file;
    const isTimeToLoad = (): boolean =>
      this.loadDivision !== undefined &&
      documents.bytesRead >= plan.tuning.partBytes[0] &&
      Math.abs(Date.now() - this.startedAt) >= plan.tuning.threadMs * ALONE;
    const inflow: Inflow = {
      read: (into) =>
        meter === undefined
          ? (this.division?.scouting?.read(file, into) ?? source.read(into))
          : meter.read(source, into, this.recordsRead + this.linesDropped),
      isEnough: () => isTimeToLoad() || this.division?.canDivide(file) === true,
      mayWait: raw.size === undefined,
      isReady,
    };
    for (;;) {
      if (isTimeToLoad()) {
        this.division = yield* wait(this.loadDivision?.(this));
        this.loadDivision = undefined;
      }
      if (this.division?.canDivide(file) && !(yield* this.division.divide(file))) return;
      const pouring = this.pouring(file, inflow);
      yield pouring;
      if (pouring.hasEnded) return;
    }
  }
}

function inspected(record: Value | undefined, inspect: (record: Value) => void): Value | undefined {
  if (record !== undefined) inspect(record);
  return record;
}
