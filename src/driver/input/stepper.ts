import { isPromise } from "../../formats/byte-source.ts";
import type { Feeding, Pump, Turn } from "./intake.ts";

/** Runs a Feeding, one step for each `fill`. */
export class Stepper {
  isDone = false;
  private readonly steps: Feeding;
  private pump: Pump | undefined;
  private reply: { readonly value: unknown } | { readonly error: unknown } = { value: undefined };

  constructor(steps: Feeding) {
    this.steps = steps;
  }

  step(): Turn {
    return this.pump?.turn() ?? this.resume();
  }

  private resume(): Turn {
    const { reply, steps } = this;
    this.pump = undefined;
    if ("error" in reply) this.reply = { value: undefined };
    const { done, value: turn } = "error" in reply ? steps.throw(reply.error) : steps.next(reply.value);
    this.isDone = done === true;
    if (done) return "fed";
    if (typeof turn === "object" && "turn" in turn) {
      this.pump = turn;
      return turn.turn() ?? "fed";
    }
    if (!isPromise(turn)) return turn;
    return turn.then(
      (value) => (this.reply = { value }),
      (error) => (this.reply = { error }),
    );
  }

  close(): void {
    this.steps.return();
  }
}
