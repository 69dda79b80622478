// Gives orders to the crew, and puts their results where this thread's own would have gone.

import { BufferValues } from "../../jq-subset/value/bytes/buffer-values.ts";
import { Raised } from "../../jq-subset/value/operations/raise.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { FileIntake } from "../input/file-intake.ts";
import type { Feeding } from "../input/intake.ts";
import type { Crew, Order, PartDone, Ticket } from "./crew.ts";
import { CANCELLED, SLOT_HEADER_BYTES } from "./crew.ts";
import { HandedValues } from "./handed-values.ts";
import { Tasks } from "./tasks.ts";

/** An order that is under way. */
export interface Posted {
  readonly order: Order;
  readonly ticket: Ticket;
}

export class Dispatch {
  readonly tasks: Tasks;
  private readonly intake: FileIntake;
  private readonly crew: Crew;
  /** Their slots are free once their threads are done with them. */
  private readonly dropped: Posted[] = [];
  private handed: HandedValues | undefined;

  constructor(intake: FileIntake, crew: Crew) {
    this.intake = intake;
    this.crew = crew;
    this.tasks = new Tasks(intake.consumer);
  }

  post(work: Omit<Order, "shared" | "slot">, weight: number): Posted {
    const { outlet } = this.intake.consumer;
    const slot = this.freeSlot();
    const order = { ...work, shared: outlet.writer.share?.(), slot };
    return { order, ticket: this.crew.post(order, weight) };
  }

  cancel({ slot }: Order): void {
    Atomics.store(slot, CANCELLED, 1);
  }

  /** Its result has been used, or never will be. */
  drop(posted: Posted): void {
    this.cancel(posted.order);
    this.dropped.push(posted);
  }

  private freeSlot(): Uint8Array {
    const at = this.dropped.findIndex(({ ticket }) => ticket.result !== undefined);
    if (at < 0) return this.crew.allocate(SLOT_HEADER_BYTES + this.intake.consumer.plan.tuning.resultBytes);
    return this.dropped.splice(at, 1)[0].order.slot.fill(0, 0, SLOT_HEADER_BYTES);
  }

  /** Whether the result is all that this thread would have made of the part. */
  isEnough({ task }: Order, result: PartDone, hasMetInvalidUtf8: boolean): boolean {
    const { intake } = this;
    // The first skipped line, and the first invalid UTF-8, are described to the user.
    if (result.skipped > 0 && intake.consumer.tally.firstSkipped === undefined) return false;
    if (result.invalidUtf8 === "none" || intake.hasWarned) return true;
    return result.invalidUtf8 === "met" && hasMetInvalidUtf8 && task.uses === undefined;
  }

  /** `linesBefore` is the number of the file's lines before the part. */
  *deliver(order: Order, result: PartDone, linesBefore: number): Feeding {
    const { intake } = this;
    const { consumer } = intake;
    const { tally, outlet } = consumer;
    const { task, slot } = order;
    const bytes = slot.subarray(SLOT_HEADER_BYTES, SLOT_HEADER_BYTES + result.length);
    tally.skipped += result.skipped;
    const rejectedAt = SLOT_HEADER_BYTES + result.length;
    const parcelAt = rejectedAt + result.rejectedLength;
    if (result.rejectedLength > 0) intake.hooks.onRejected?.(slot.subarray(rejectedAt, parcelAt));
    if (task.uses !== undefined) {
      this.handed ??= new HandedValues(intake, this.crew);
      const parcel = slot.subarray(parcelAt, parcelAt + result.parcelLength);
      yield* this.handed.feed(order, bytes, parcel, result, linesBefore, !this.tasks.isAtTop);
      return;
    }
    let written = 0;
    for (const { at, line, error, note } of result.notes) {
      outlet.append?.(bytes.subarray(written, at));
      written = at;
      const raised = new Raised(new BufferValues(encodeUtf8(error)).next() ?? null, note);
      yield { kind: "query", error: raised, file: intake.name, line: linesBefore + line, isFinal: false };
    }
    outlet.append?.(bytes.subarray(written));
    tally.add(result);
    if (result.lastTruthy !== undefined) consumer.noteOutput();
    yield "fed";
  }
}
