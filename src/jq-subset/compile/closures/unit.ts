import type { Variable } from "../ir.ts";

/** Numbers the slots of one routine's frames while its code is generated. */
export class Unit {
  size = 0;
  private readonly slots = new Map<Variable, number>();

  /** `given` take the first slots, in order. */
  constructor(given: readonly Variable[]) {
    for (const variable of given) this.slotOf(variable);
  }

  slotOf(variable: Variable): number {
    const slot = this.slots.get(variable) ?? this.temporary();
    this.slots.set(variable, slot);
    return slot;
  }

  temporary(): number {
    return this.size++;
  }
}
