// `.. | f`, where `f` looks at an object's members. A huge object comes before its children, but its members are known
// only after them. So `f` runs on it last, and the outputs for its children wait. They are what the query keeps.

import type { Large } from "../large.ts";
import { checkArrayLength } from "../limits.ts";
import { raise } from "../operations/raise.ts";
import type { Value } from "../value.ts";
import { Lazy } from "../value.ts";
import type { StartPull } from "./pulls.ts";
import { Descent, isOpen } from "./pulls.ts";
import type { Pass } from "./uses.ts";

/** The outputs for one value, and the error that ended them. */
interface Slot {
  readonly outputs: Value[];
  error: Value | undefined;
  isDone: boolean;
}

/** Takes outputs in the order in which they are made, and gives them in that of `..`. */
export class Reordering extends Lazy {
  private readonly slots: Slot[] = [];
  private given = 0;
  /** Where `put` and `fail` go. */
  private target: Slot | undefined;

  get kind(): "array" {
    return "array";
  }

  holds(): readonly unknown[] {
    return this.slots.map(({ outputs, error }) => (error === undefined ? outputs : [outputs, error]));
  }

  force(): never {
    throw new Error("a reordering was taken for a value");
  }

  reserve(): Slot {
    const slot = { outputs: [], error: undefined, isDone: false };
    this.slots.push(slot);
    return slot;
  }

  /** Outputs go to this slot from now on; without one, they go last. */
  aim(slot: Slot | undefined): void {
    const last = this.slots.at(-1);
    this.target = slot ?? (last?.isDone && last.error === undefined ? last : this.reserve());
    this.target.isDone = true;
  }

  put(value: Value): undefined {
    checkArrayLength(this.target?.outputs.push(value) ?? 0);
  }

  fail(error: Value): undefined {
    if (this.target !== undefined) this.target.error = error;
  }

  /** The next output that no longer has to wait. Raises an error in its turn. */
  take(): Value | undefined {
    for (let [slot] = this.slots; slot?.isDone; [slot] = this.slots) {
      if (this.given < slot.outputs.length) return slot.outputs[this.given++];
      if (slot.error !== undefined) raise(slot.error);
      this.slots.shift();
      this.given = 0;
    }
    return undefined;
  }
}

class Postorder extends Descent {
  private readonly order: Reordering;
  private readonly isLate: (container: Large) => boolean;
  private readonly reserved: (Slot | undefined)[] = [];

  constructor(root: Value, pass: Pass, isLive: () => boolean, order: Reordering, isLate: Postorder["isLate"]) {
    super(root, pass, isLive);
    this.order = order;
    this.isLate = isLate;
  }

  protected meet(): undefined {
    this.order.aim(undefined);
  }

  protected enter(container: Large): Value | undefined {
    const isLate = isOpen(container) && this.isLate(container);
    this.reserved.push(isLate ? this.order.reserve() : undefined);
    return isLate ? undefined : container;
  }

  protected leave(container: Large): Value | undefined {
    const slot = this.reserved.pop();
    if (slot === undefined) return undefined;
    this.order.aim(slot);
    return container;
  }
}

/** As `descend`, but a container that `isLate` follows its children. The argument is a Reordering. */
export function descendLate(pass: Pass, isLate: (container: Large) => boolean): StartPull {
  return (input, order, isLive) => new Postorder(input, pass, isLive, order as Reordering, isLate);
}

/** All that is ready in the Reordering that is its argument. */
export const takeReady: StartPull = (_, order) => ({
  ended: true,
  next: () => (order as Reordering).take(),
});
