import type { Delivery } from "./delivery.ts";

/** At least this many finished inputs are remembered, and at most twice as many. */
const REMEMBERED = 8192;

export interface HeldInput {
  /** From `inputNamer`. */
  readonly name: string;
  delivery: Delivery;
  /** Its consumer is gone. An answer holds only names and numbers, so a new one could take it for another input's. */
  isOrphan: boolean;
}

/**
 * The inputs that a worker has taken and not finished, and the names of those it finished last. No renewal is sent
 * while a query runs, so the server may deliver either kind again.
 */
export class Holdings {
  bytes = 0;
  private readonly inputs = new Map<string, HeldInput>();
  private finished = new Set<string>();
  private finishedEarlier = new Set<string>();

  get size(): number {
    return this.inputs.size;
  }

  /** Undefined if the input is held already; it is then answered through this delivery. */
  hold(name: string, delivery: Delivery): HeldInput | undefined {
    const held = this.inputs.get(name);
    if (held !== undefined) {
      held.delivery = delivery;
      held.isOrphan = false;
      return undefined;
    }
    const input = { name, delivery, isOrphan: false };
    this.inputs.set(name, input);
    this.bytes += delivery.body.length;
    return input;
  }

  release({ name, delivery }: HeldInput): void {
    this.inputs.delete(name);
    this.bytes -= delivery.body.length;
  }

  finish(input: HeldInput): void {
    this.release(input);
    if (this.finished.add(input.name).size < REMEMBERED) return;
    this.finishedEarlier = this.finished;
    this.finished = new Set();
  }

  hasFinished(name: string): boolean {
    return this.finished.has(name) || this.finishedEarlier.has(name);
  }

  renewAll(): void {
    for (const { delivery, isOrphan } of this.inputs.values()) if (!isOrphan) delivery.renew();
  }

  /** They are still worked on, since their stream may have gone with the consumer. */
  orphanAll(): void {
    for (const input of this.inputs.values()) input.isOrphan = true;
  }
}
