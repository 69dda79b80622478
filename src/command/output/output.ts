import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { codeOf, Exit, reasonFor, Status } from "../messages/exit.ts";
import type { ByteSink } from "../system.ts";

const BATCH_BYTES = 1 << 18;
const FIRST_BYTES = 1 << 6;
const SMALL_BYTES = 1 << 14;

/** Nobody reads the output any more. The command ends, and says nothing. */
export class OutputClosed extends Error {}

/** Batches bytes for a sink. However long one value is, no more than a batch is held. */
export class Output {
  readonly buffer = new ByteWriter(FIRST_BYTES).spillingAt(BATCH_BYTES, (bytes) => this.send(bytes));
  /** Set while an asynchronous sink is behind: make no more output until `settle` is done. */
  backlog: Promise<void> | undefined = undefined;
  /** Whether the sink has been given anything. */
  hasSent = false;
  /** Sees each batch before the sink does. */
  beforeSend: ((bytes: Uint8Array) => void) | undefined = undefined;
  private readonly sink: ByteSink;
  private readonly name: string;
  private failed = false;

  constructor(sink: ByteSink, name = "output") {
    this.sink = sink;
    this.name = name;
  }

  /** For bytes that may be a batch already. */
  write(bytes: Uint8Array): void {
    if (bytes.length < SMALL_BYTES) this.buffer.append(bytes);
    else {
      this.flush();
      this.send(bytes);
    }
  }

  flush(): void {
    const { buffer } = this;
    const { length } = buffer;
    buffer.length = 0;
    if (length > 0) this.send(buffer.bytes.subarray(0, length));
  }

  /** Waits until the sink has taken all that was sent to it. */
  async settle(): Promise<void> {
    const { backlog } = this;
    try {
      await backlog;
    } catch (error) {
      throw this.fail(error);
    } finally {
      if (this.backlog === backlog) this.backlog = undefined;
    }
  }

  /** Returns once all that has been written would outlast a crash of the machine. */
  async secure(): Promise<void> {
    await this.finish();
    try {
      this.sink.sync?.();
    } catch (error) {
      throw this.fail(error);
    }
  }

  finish(): Promise<void> {
    this.flush();
    return this.settle();
  }

  private send(bytes: Uint8Array): void {
    if (bytes.length === 0 || this.failed) return;
    this.hasSent = true;
    this.beforeSend?.(bytes);
    if (this.backlog !== undefined) {
      const copy = new Uint8Array(bytes);
      this.backlog = this.backlog.then(() => this.sink.write(copy));
    } else {
      try {
        // A store of any kind would make V8 compile the evaluation's loop again.
        const pending = this.sink.write(bytes);
        if (pending) this.backlog = pending;
      } catch (error) {
        throw this.fail(error);
      }
    }
    // `settle` reports a rejection, but perhaps only after the runtime would have called it unhandled.
    this.backlog?.catch(() => {});
  }

  private fail(error: unknown): Error {
    this.failed = true;
    if (error instanceof Exit || error instanceof OutputClosed) return error;
    if (codeOf(error) === "EPIPE") return new OutputClosed();
    return new Exit(Status.System, `error: writing ${this.name} failed: ${reasonFor(error)}`);
  }
}
