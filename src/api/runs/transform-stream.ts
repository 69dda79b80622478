import { createInlet, type Inlet, type InletListener, type StreamEnd } from "./stream-inlets.ts";

/** Its results' `return(reason)` must take effect while a `next` is still waiting. */
type Transform = (chunks: AsyncIterable<Uint8Array>) => AsyncIterator<Uint8Array>;

/** How many chunks of output may lie unread for the sake of a write or a close that is being awaited. */
const CHUNKS_AHEAD = 16;
/** After a chunk of this size, more output is likely to follow from the same input. */
const FULL_CHUNK_BYTES = 65536;

/** Runs a query between the two ends of a stream, as far as either end is waiting for it. */
class Pump implements InletListener {
  readonly inlet: Inlet = createInlet(this);
  readonly readable: ReadableStream<Uint8Array>;
  private readonly outputs: AsyncIterator<Uint8Array>;
  private readonly signal: AbortSignal | undefined;
  /** Unset once the readable end has ended. */
  private controller: ReadableStreamDefaultController<Uint8Array> | undefined;
  /** Kept here because a stream that fails drops its own queue. */
  private readonly unread: Uint8Array[] = [];
  private ending: StreamEnd | undefined;
  private readerWaits = false;
  private lastWasFull = false;
  private running = false;

  constructor(transform: Transform, signal: AbortSignal | undefined) {
    this.signal = signal;
    this.readable = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.controller = controller;
        },
        pull: () => {
          this.readerWaits = true;
          this.deliver();
          this.wake();
        },
        cancel: (reason) => {
          this.detach();
          return this.end({ kind: "failed", reason });
        },
      },
      { highWaterMark: 0 },
    );
    this.outputs = transform({ [Symbol.asyncIterator]: () => ({ next: () => this.inlet.next() }) });
    if (signal?.aborted) this.onSignal();
    else signal?.addEventListener("abort", this.onSignal);
  }

  private readonly onSignal = (): void => {
    const reason = this.signal?.reason;
    this.detach()?.error(reason);
    this.end({ kind: "failed", reason });
  };

  abort(reason: unknown): void {
    if (this.ending !== undefined) return;
    this.end({ kind: "failed", reason });
    // A reader that is reading gets what is ready. One that is not must still learn of the abort.
    if (this.controller !== undefined) setTimeout(() => this.detach()?.error(reason));
  }

  async wake(): Promise<void> {
    if (this.running) return;
    this.running = true;
    try {
      while (this.ending === undefined && this.isWanted) {
        const { done, value } = await this.outputs.next();
        if (done) this.end({ kind: "done" });
        else if (this.ending === undefined) {
          this.lastWasFull = value.length >= FULL_CHUNK_BYTES;
          this.unread.push(value);
          this.deliver();
        }
      }
      this.inlet.heldUp();
    } catch (reason) {
      this.end({ kind: "failed", reason });
    }
    this.running = false;
  }

  /** Only by running on after a result does the query come to the end of a write, or to an error in it. */
  private get isWanted(): boolean {
    if (this.inlet.isAwaited) return this.unread.length < CHUNKS_AHEAD;
    return this.readerWaits || (this.unread.length === 0 && !this.lastWasFull);
  }

  private deliver(): void {
    const chunk = this.readerWaits ? this.unread.shift() : undefined;
    if (chunk !== undefined) {
      this.readerWaits = false;
      this.controller?.enqueue(chunk);
    }
    const { ending } = this;
    if (ending === undefined || this.unread.length > 0) return;
    if (ending.kind === "done") this.detach()?.close();
    else this.detach()?.error(ending.reason);
  }

  /** Gives the readable end's controller for the last time. */
  private detach(): ReadableStreamDefaultController<Uint8Array> | undefined {
    const { controller } = this;
    this.controller = undefined;
    this.unread.length = 0;
    this.signal?.removeEventListener("abort", this.onSignal);
    return controller;
  }

  private async end(ending: StreamEnd): Promise<void> {
    if (this.ending !== undefined) return;
    this.ending = ending;
    const returned = this.outputs.return?.(ending.kind === "failed" ? ending.reason : undefined);
    this.inlet.end(ending);
    this.deliver();
    // The first ending is the one to report.
    await returned?.catch(() => {});
  }
}

/**
 * A transformer cannot wait for its reader in the middle of a chunk, and one chunk may have any amount of output. So
 * both ends of this TransformStream are replaced.
 */
export function transformStream(transform: Transform, signal?: AbortSignal): TransformStream<Uint8Array, Uint8Array> {
  const { readable, inlet } = new Pump(transform, signal);
  const stream = new TransformStream();
  // A transfer would take the original ends, which pass input straight through. Locked, they make it throw.
  stream.readable.getReader();
  stream.writable.getWriter();
  return Object.defineProperties(stream, { readable: { value: readable }, writable: { value: inlet.writable } });
}
