import type { Eventually } from "../../formats/byte-source.ts";
import { wait } from "../../formats/byte-source.ts";
import type { Reader } from "../../formats/reader.ts";
import { Unwrapping } from "../../formats/unwrapping.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { Unreadable } from "../failure.ts";
import type { Feeding, Intake, Turn } from "./intake.ts";
import { Stepper } from "./stepper.ts";

/** Records that are values already. */
export class ValueIntake implements Intake {
  recordsRead = 0;
  private readonly stepper: Stepper;
  private readonly values: Pick<Reader, "next">;
  private waiting: Value | undefined = undefined;

  /** `pull` gives undefined at the end. */
  constructor(pull: () => Eventually<Value | undefined>, unwraps: boolean) {
    const values = { next: () => this.take() };
    this.values = unwraps ? new Unwrapping(values) : values;
    this.stepper = new Stepper(this.pullAll(pull));
  }

  private *pullAll(pull: () => Eventually<Value | undefined>): Feeding {
    for (;;) {
      yield "idle";
      try {
        this.waiting = yield* wait(pull());
      } catch (error) {
        throw new Unreadable(error);
      }
      if (this.waiting === undefined) return;
      yield "fed";
    }
  }

  private take(): Value | undefined {
    const value = this.waiting;
    this.waiting = undefined;
    return value;
  }

  get hasEnded(): boolean {
    return this.stepper.isDone;
  }

  next(): Value | undefined {
    const record = this.values.next();
    if (record !== undefined) this.recordsRead++;
    return record;
  }

  fill(): Turn {
    return this.stepper.step();
  }

  close(): void {}
}
