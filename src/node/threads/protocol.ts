// What passes between the first thread and the others.

import type { MessagePort } from "node:worker_threads";
import type { ThreadSetup } from "../../command/system.ts";
import type { Tuning } from "../../driver/settings.ts";
import type { Order } from "../../driver/threads/crew.ts";

export interface WorkerData extends ThreadSetup {
  readonly origin: string;
  readonly tuning: Tuning | undefined;
  /** Orders come by it, and results go back in the same order, after one message that says the thread is ready. */
  readonly port: MessagePort;
  /** Counts the messages that all threads have sent, so that the first can sleep until there is another. */
  readonly news: Int32Array;
}

export interface ScoutData {
  readonly ring: Uint8Array;
  readonly blockBytes: number;
  /** Briefs come by it. */
  readonly port: MessagePort;
  /** As a worker's. A scout's only news is that it is ready. */
  readonly news: Int32Array;
}

/**
 * Shared bytes, by the number of their buffer. The buffer itself goes to a thread only once: V8 counts each arrival as
 * new memory, and would soon collect garbage for nothing.
 */
export interface SharedBytes {
  readonly id: number;
  readonly buffer: ArrayBufferLike | undefined;
  readonly length: number;
}

export interface SentOrder extends Omit<Order, "slot" | "bytes"> {
  readonly slot: SharedBytes;
  readonly bytes: SharedBytes | undefined;
}

/** `set`, and a Buffer's `copy`, take shared memory a byte at a time unless it is aligned. `fill` is a plain memcpy. */
export function copyShared(from: ArrayBufferView, into: ArrayBufferView): void {
  const bytes = new Uint8Array(from.buffer, from.byteOffset, from.byteLength);
  if (bytes.length > 0) Buffer.from(into.buffer, into.byteOffset, into.byteLength).fill(bytes, 0, bytes.length);
}
