// Gives whole files to other threads, ahead of their turn: small ones, and those that cannot be cut by offset.
import type { ByteSource } from "../../formats/byte-source.ts";
import { wait } from "../../formats/byte-source.ts";
import { USUAL_COMPRESSION_RATIO } from "../../formats/compression/limit.ts";
import { compressionOf, HEAD_BYTES } from "../../formats/compression/signatures.ts";
import type { FileIntake } from "../input/file-intake.ts";
import type { InputFile } from "../input/input-file.ts";
import type { Feeding } from "../input/intake.ts";
import type { Crew, Task } from "./crew.ts";
import type { Dispatch, Posted } from "./dispatch.ts";
import { DEPTH, Line } from "./line.ts";
import type { Pace } from "./pace.ts";

/** A plain file of up to this many parts is not worth cutting. */
const FEW_PARTS = 4;

interface Ahead {
  readonly source: ByteSource | undefined;
  readonly posted: Posted | undefined;
}

export class Lookahead {
  private readonly intake: FileIntake;
  private readonly crew: Crew;
  private readonly dispatch: Dispatch;
  private readonly pace: Pace;
  /** The files just before `next`. */
  private readonly line: Line<Ahead>;
  private next = 1;

  constructor(intake: FileIntake, crew: Crew, dispatch: Dispatch, pace: Pace) {
    this.pace = pace;
    this.intake = intake;
    this.crew = crew;
    this.dispatch = dispatch;
    this.line = new Line(crew);
  }

  topUp(): void {
    const { intake, crew, line, dispatch } = this;
    this.next = Math.max(this.next, intake.index + 1);
    // The last file is this thread's own, as a message may name it and its last line.
    while (this.next < intake.files.length - 1 && !intake.consumer.plan.format.runsOn) {
      if (crew.poll() >= DEPTH || !line.wantsMore) return;
      const task = dispatch.tasks.isAtTop ? dispatch.tasks.current() : undefined;
      const file = intake.files[this.next];
      if (task === undefined || file.size?.() === undefined) return;
      line.pieces.push(line.isForCrew ? this.post(task, file) : { source: undefined, posted: undefined });
      this.next++;
    }
  }

  private post(task: Task, file: InputFile): Ahead {
    const { tuning, format } = this.intake.consumer.plan;
    let source: ByteSource | undefined;
    try {
      // Only the files of a real system have a size, and those open at once.
      source = file.open() as ByteSource;
      const { handle, size = 0 } = source;
      const head = new Uint8Array(HEAD_BYTES);
      const isPacked = compressionOf(head.subarray(0, source.readAt?.(head, 0))) !== undefined;
      const parts = (size * (isPacked ? USUAL_COMPRESSION_RATIO : 1)) / tuning.partBytes[1];
      if (handle === undefined || (format.divides && !isPacked && parts > FEW_PARTS))
        return { source, posted: undefined };
      const work = { task, name: file.name, handle, bytes: undefined, stretch: undefined, isInArray: false };
      return { source, posted: this.dispatch.post(work, parts > 1 ? DEPTH : 1) };
    } catch {
      // The file's own turn is the time to say so.
      return { source, posted: undefined };
    }
  }

  /** See `Division.whole`. */
  *take(index: number): Feeding<ByteSource | "done" | undefined> {
    const { intake, dispatch } = this;
    const { pieces } = this.line;
    const entry = index === this.next - pieces.length ? pieces.at(0) : undefined;
    if (entry?.posted === undefined) {
      if (entry !== undefined) pieces.shift();
      return entry?.source;
    }
    const { source, posted } = entry;
    const { order, ticket } = posted;
    const isSameTask = (): boolean => order.task === dispatch.tasks.current();
    const isOverdue = this.pace.deadlineFor((source?.size ?? 0) * USUAL_COMPRESSION_RATIO);
    for (this.crew.poll(); ticket.result === undefined && isSameTask() && !isOverdue(); this.crew.poll()) {
      this.topUp();
      if (ticket.result === undefined) yield* wait(this.crew.wait());
    }
    const { result } = ticket;
    if (result === undefined ? isOverdue() : result.kind === "past-limit") dispatch.tasks.mayPreview = false;
    intake.enter(intake.files[index]);
    const isDone = result?.kind === "done" && isSameTask() && dispatch.isEnough(order, result, false);
    if (isDone) {
      yield* dispatch.deliver(order, result, 0);
      intake.hooks.onRead?.(source?.size ?? 0);
      source?.close();
    }
    pieces.shift();
    dispatch.drop(posted);
    return isDone ? "done" : source;
  }

  close(): void {
    for (const { source } of this.line.pieces.splice(0)) source?.close();
  }
}
