// Shares the input out among threads. It is cut at guessed boundaries, and other threads work on the parts as if the
// guesses were right. A result is used only if this thread's own reader arrives at that very boundary, and nothing out
// of the ordinary has happened in the part. Otherwise this thread reads the part itself, so answers never depend on it.

import type { ByteSource } from "../../formats/byte-source.ts";
import { bytesSource, wait } from "../../formats/byte-source.ts";
import { USUAL_COMPRESSION_RATIO } from "../../formats/compression/limit.ts";
import { takesAllInputs } from "../../jq-subset/compile/huge/facts.ts";
import { Projection } from "../../jq-subset/value/huge/projection.ts";
import type { Division, FileIntake } from "../input/file-intake.ts";
import type { Feeding } from "../input/intake.ts";
import type { OpenFile } from "../input/pouring.ts";
import type { Crew, Task } from "./crew.ts";
import type { Cut } from "./cuts.ts";
import { cutterFor } from "./cuts.ts";
import type { Posted } from "./dispatch.ts";
import { Dispatch } from "./dispatch.ts";
import { DEPTH, Line } from "./line.ts";
import { Lookahead } from "./lookahead.ts";
import type { Outlook } from "./pace.ts";
import { MOST_SCOUTS, Pace } from "./pace.ts";
import type { Part, Parts, StreamBuffers } from "./parts.ts";
import { FileParts, StreamParts, streamBuffers } from "./parts.ts";
import { isScoutable, Scouting } from "./scouts/scouting.ts";

/** After this many parts in a row that had to be read again, dividing is given a rest. */
const MAX_MISSES = 8;

/** A query that may stop early is expected to read on for this many times as long as it has. */
const HOPE = 2;

interface Lined {
  readonly part: Part;
  readonly posted: Posted | undefined;
}

function shareOf({ uses, stage, previews }: Task): Outlook["share"] {
  if (uses === undefined) return "all";
  return previews.length > 0 ? "terms" : stage === undefined ? "scan" : "stages";
}

export class Divider implements Division {
  readonly pace: Pace;
  private readonly intake: FileIntake;
  private readonly crew: Crew;
  private readonly dispatch: Dispatch;
  private readonly lookahead: Lookahead;
  /** The sizes of the files after each one; NaN where one is not known. */
  private readonly bytesAfter: number[] = [];
  private readonly line: Line<Lined>;
  private readonly mayStopEarly: boolean;
  private misses = 0;
  /** Dividing rests until this much of all the input has been read. */
  private restsUntil = 0;
  /** Scouts are wanted, but have yet to be told of the present file. */
  private owesBrief = false;
  private buffers: StreamBuffers | undefined;
  private inArray: Cut | undefined;
  scouting: Scouting | undefined;

  constructor(intake: FileIntake, crew: Crew) {
    const { files, consumer } = intake;
    this.intake = intake;
    this.crew = crew;
    this.pace = new Pace(consumer.plan.tuning);
    this.line = new Line(crew);
    const { runsOnce, program } = consumer.plan;
    this.mayStopEarly = runsOnce && program.inputs !== undefined && !takesAllInputs(program.inputs.node);
    this.dispatch = new Dispatch(intake, crew);
    this.lookahead = new Lookahead(intake, crew, this.dispatch, this.pace);
    for (let at = files.length - 1, sum = 0; at >= 0; at--) {
      this.bytesAfter[at] = sum;
      if (at > 0) sum += files[at].size?.() ?? Number.NaN;
    }
  }

  whole(index: number): Feeding<ByteSource | "done" | undefined> {
    this.inArray = undefined;
    this.scouting?.leaveFile();
    this.owesBrief = this.scouting !== undefined;
    return this.lookahead.take(index);
  }

  canDivide(file: OpenFile): boolean {
    const { intake, crew } = this;
    const { documents, plan } = intake.consumer;
    const { source, raw, offset } = file;
    if (this.pace.takeNews() || this.owesBrief) this.recruit(file);
    if (crew.size === 0) return false;
    const task = this.dispatch.tasks.current();
    const hasRoomToCut = source.handle === undefined || offset + 2 * this.pace.partBytes < (source.size ?? 0);
    if (source.handle === undefined || !plan.format.divides || !hasRoomToCut) this.lookahead.topUp();
    if (task === undefined || !hasRoomToCut || documents.bytesRead < this.restsUntil || crew.poll() >= DEPTH)
      return false;
    return this.cut() !== undefined && (raw.size !== undefined || raw.unblock?.() === true);
  }

  *divide(file: OpenFile): Feeding<boolean> {
    const { intake, crew } = this;
    const { plan } = intake.consumer;
    let parts: Parts;
    if (file.source.handle === undefined) {
      this.buffers ??= streamBuffers(plan.tuning);
      parts = new StreamParts(file, crew, this.pace, this.buffers);
    } else {
      // Reading ahead in a stream is work enough while a new thread warms up.
      this.line.giveHeadStart(this.pace.headStart);
      parts = new FileParts(file, intake.hooks.onRead);
    }
    yield* this.workThrough(file, parts);
    for (let rest = yield* parts.rest(); rest !== undefined; rest = yield* parts.rest()) {
      if (rest === "ended") return false;
      yield intake.pouring(file, { read: bytesSource(rest).read, isEnough: () => false, mayWait: false });
    }
    return true;
  }

  close(): void {
    for (const { posted } of this.line.pieces.splice(0)) if (posted !== undefined) this.dispatch.drop(posted);
    this.crew.close();
    this.lookahead.close();
  }

  /** Starts the workers that would pay; or, while there are none, the scouts. */
  private recruit(file: OpenFile): void {
    const { intake, crew, pace } = this;
    const { documents, tally } = intake.consumer;
    const task = this.dispatch.tasks.current();
    this.owesBrief = false;
    const recordsPerByte = Math.max(intake.recordsRead, documents.childrenRead) / documents.bytesRead;
    const input = { bytesLeft: this.bytesLeft(file), recordsPerByte };
    const wanted = Math.max(pace.scoutsFor(input, tally.skipped / documents.bytesRead), crew.scouts);
    const scouts = wanted > 0 && crew.size === 0 && isScoutable(file, intake) ? Math.min(wanted, crew.most) : 0;
    if (task !== undefined) {
      const { uses, stage } = task;
      const share = shareOf(task);
      // Whole records are scanned again by this thread, which any number of scouts would spare it.
      const isRescanned = uses !== undefined && stage === undefined && new Projection(uses).isWhole;
      const displacesScout = scouts > 0 && (isRescanned || crew.most <= (share === "scan" ? MOST_SCOUTS : 1));
      const outlook: Outlook = { ...input, isPipe: file.raw.size === undefined, share, displacesScout };
      crew.grow(pace.workersFor(outlook), pace.leavesCore(outlook));
    }
    if (crew.size > 0) this.scouting = undefined;
    else if (scouts > 0) this.scout(file, scouts);
  }

  private scout(file: OpenFile, count: number): void {
    const cut = this.cut();
    if (cut === undefined) this.owesBrief = true;
    else {
      this.scouting ??= new Scouting(this.intake, this.crew);
      this.scouting.direct(file, cut, count);
    }
  }

  private bytesLeft({ source, raw, offset }: OpenFile): number | undefined {
    const { plan, documents } = this.intake.consumer;
    const isPacked = source.size === undefined;
    // What a decoder needs is known only once it has run for a while.
    if (isPacked && offset < plan.tuning.partBytes[1]) return undefined;
    const all =
      ((raw.size ?? Number.NaN) + this.bytesAfter[this.intake.index]) * (isPacked ? USUAL_COMPRESSION_RATIO : 1);
    if (Number.isNaN(all) || (isPacked && all <= offset)) return undefined;
    return Math.min(all - offset, this.mayStopEarly ? HOPE * documents.bytesRead : Number.POSITIVE_INFINITY);
  }

  private get isInArray(): boolean {
    return !this.dispatch.tasks.isAtTop || this.intake.pipeline.reader.isInArray === true;
  }

  /** Undefined if the input cannot be cut just now. */
  private cut(): Cut | undefined {
    const { pipeline, consumer } = this.intake;
    const { format, settings } = consumer.plan;
    if (!format.divides || !pipeline.isUtf8) return undefined;
    if (format.content === "text" || settings.skipInvalid || settings.stripPrefix) return "line";
    if (!this.isInArray) return "record";
    if (this.inArray === undefined || this.misses > 0) {
      this.inArray = pipeline.reader.lead?.() ?? this.inArray;
    }
    return this.inArray;
  }

  private *workThrough(file: OpenFile, parts: Parts): Feeding {
    const { dispatch, intake } = this;
    const line = this.line.pieces;
    this.misses = 0;
    for (yield* this.topUp(file, parts); line.length > 0; yield* this.topUp(file, parts)) {
      const { part, posted } = line[0];
      const isDone = posted !== undefined && (yield* this.settle(file, parts, part, posted));
      while (file.offset < part.to) {
        yield intake.pouring(file, {
          read: (into) => parts.read(part, file.offset, into),
          isEnough: () => file.offset === part.to || this.wantsMore(),
          mayWait: false,
        });
        if (file.offset < part.to) yield* this.topUp(file, parts);
      }
      line.shift();
      if (posted !== undefined || !part.isWhole) this.misses = isDone ? 0 : this.misses + 1;
      parts.release(part);
      if (posted !== undefined) dispatch.drop(posted);
    }
    const { bytesRead } = intake.consumer.documents;
    if (this.misses >= MAX_MISSES) this.restsUntil = 2 * bytesRead;
  }

  private wantsMore(): boolean {
    return this.misses < MAX_MISSES && this.line.wantsMore;
  }

  private *topUp(file: OpenFile, parts: Parts): Feeding {
    const { line, dispatch, intake } = this;
    while (this.wantsMore()) {
      const task = dispatch.tasks.current();
      const cut = task && this.cut();
      const part = cut && (yield* parts.next(this.pace.partBytes, cutterFor(cut)));
      if (task === undefined || part === undefined) return;
      const { from, to, bytes, isWhole } = part;
      const { name } = intake;
      const work = { task, name, handle: file.source.handle, bytes, stretch: { from, to }, isInArray: this.isInArray };
      line.pieces.push({ part, posted: isWhole && line.isForCrew ? dispatch.post(work, 1) : undefined });
      // Reading takes a while, and a result that is ready makes room.
      if (bytes !== undefined && line.pieces[0].posted?.ticket.result !== undefined) return;
    }
  }

  /** Waits for the part's result and uses it, if that can be done. */
  private *settle(file: OpenFile, parts: Parts, part: Part, { order, ticket }: Posted): Feeding<boolean> {
    const { intake, dispatch, crew, pace } = this;
    const { pipeline, consumer } = intake;
    const boundary = order.task === dispatch.tasks.current() ? pipeline.boundary() : undefined;
    if (boundary === undefined || boundary.isInArray !== order.isInArray) return false;
    crew.poll();
    this.line.noteTurn(ticket.result !== undefined);
    const length = part.to - part.from;
    for (const isOverdue = pace.deadlineFor(length); ticket.result === undefined; crew.poll()) {
      if (isOverdue()) {
        dispatch.cancel(order);
        dispatch.tasks.mayPreview = false;
        return false;
      }
      yield* this.topUp(file, parts);
      if (ticket.result === undefined) yield* wait(crew.wait());
    }
    const { result } = ticket;
    if (result.kind === "past-limit") dispatch.tasks.mayPreview = false;
    if (result.kind === "too-large") pace.noteResult(length, 2 * consumer.plan.tuning.resultBytes);
    if (result.kind !== "done" || !dispatch.isEnough(order, result, pipeline.reader.hasInvalidUtf8 === true))
      return false;
    pace.noteResult(length, result.length + result.parcelLength);
    const { line, column } = boundary.position;
    const { end } = result;
    yield* dispatch.deliver(order, result, line - 1);
    pipeline.reader.jumpTo?.({
      offset: part.to,
      line: line + end.line - 1,
      column: end.line > 1 ? end.column : column + end.column - 1,
    });
    file.offset = part.to;
    consumer.documents.bytesRead += length;
    return true;
  }
}
