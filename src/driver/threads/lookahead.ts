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
import { DEPTH, isForCrew, wantsMore } from "./dispatch.ts";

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
  /** By the file's index. */
  private readonly ahead = new Map<number, Ahead>();
  private next = 1;
  private ownWaiting = 0;

  constructor(intake: FileIntake, crew: Crew, dispatch: Dispatch) {
    this.intake = intake;
    this.crew = crew;
    this.dispatch = dispatch;
  }

  topUp(): void {
    const { intake, crew, ahead, dispatch } = this;
    this.next = Math.max(this.next, intake.index + 1);
    // The last file is this thread's own, as a message may name it and its last line.
    while (this.next < intake.files.length - 1 && !intake.consumer.plan.format.runsOn) {
      const load = crew.poll();
      if (load >= DEPTH || !wantsMore(crew, load, this.ownWaiting, ahead.size)) return;
      const task = dispatch.tasks.isAtTop ? dispatch.tasks.current() : undefined;
      const file = intake.files[this.next];
      if (task === undefined || file.size?.() === undefined) return;
      const entry = isForCrew(load, this.ownWaiting) ? this.post(task, file) : { source: undefined, posted: undefined };
      if (entry.posted === undefined) this.ownWaiting++;
      ahead.set(this.next++, entry);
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
    const entry = this.ahead.get(index);
    if (entry?.posted === undefined) {
      if (this.ahead.delete(index)) this.ownWaiting--;
      return entry?.source;
    }
    const { source, posted } = entry;
    const { order, ticket } = posted;
    const isSameTask = (): boolean => order.task === dispatch.tasks.current();
    for (this.crew.poll(); ticket.result === undefined && isSameTask(); this.crew.poll()) {
      this.topUp();
      if (ticket.result === undefined) yield* wait(this.crew.wait());
    }
    const { result } = ticket;
    intake.enter(intake.files[index]);
    const isDone = result?.kind === "done" && isSameTask() && dispatch.isEnough(order, result, false);
    if (result?.kind === "inexact") dispatch.tasks.mayStage = false;
    if (isDone) {
      yield* dispatch.deliver(order, result, 0);
      intake.hooks.onRead?.(source?.size ?? 0);
      source?.close();
    }
    this.ahead.delete(index);
    dispatch.drop(posted);
    return isDone ? "done" : source;
  }

  close(): void {
    for (const { source } of this.ahead.values()) source?.close();
    this.ahead.clear();
  }
}
