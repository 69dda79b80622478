import type { Writer } from "../formats/writer.ts";

/** Where outputs go. */
export interface Outlet {
  readonly writer: Writer;
  /** Takes what the writer of another thread has written. */
  append?(bytes: Uint8Array): void;
  /** Whether the evaluation must stop, and let the outputs so far be taken. */
  isFull(): boolean;
}
