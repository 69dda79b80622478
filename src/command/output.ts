import { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import { causeOf, codeOf, Failure, Status } from "./failure.ts";
import type { ByteSink } from "./system.ts";

const BATCH_BYTES = 1 << 18;

/** Nobody reads the output any more. The command ends, and says nothing. */
export class OutputClosed extends Error {}

/** Batches bytes for a sink. However long one value is, no more than a batch is held. */
export class Output {
  readonly buffer = new ByteWriter(BATCH_BYTES);
  /** Set while an asynchronous sink is behind: make no more output until `settle` is done. */
  backlog: Promise<void> | undefined = undefined;
  private readonly sink: ByteSink;
  private readonly name: string;
  private failed = false;

  constructor(sink: ByteSink, name = "output") {
    this.sink = sink;
    this.name = name;
    this.buffer.spill = (bytes) => this.send(bytes);
  }

  /** For bytes that are already a batch. */
  write(bytes: Uint8Array): void {
    if (bytes.length < BATCH_BYTES / 2) this.buffer.append(bytes);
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

  finish(): Promise<void> {
    this.flush();
    return this.settle();
  }

  private send(bytes: Uint8Array): void {
    if (bytes.length === 0 || this.failed) return;
    if (this.backlog !== undefined) {
      const copy = new Uint8Array(bytes);
      this.backlog = this.backlog.then(() => this.sink.write(copy));
    } else {
      try {
        this.backlog = this.sink.write(bytes) ?? undefined;
      } catch (error) {
        throw this.fail(error);
      }
    }
    // `settle` reports a rejection, but perhaps only after the runtime would have called it unhandled.
    this.backlog?.catch(() => {});
  }

  private fail(error: unknown): Error {
    this.failed = true;
    if (error instanceof Failure || error instanceof OutputClosed) return error;
    if (codeOf(error) === "EPIPE") return new OutputClosed();
    return new Failure(Status.System, `error: writing ${this.name} failed: ${causeOf(error)}`);
  }
}
