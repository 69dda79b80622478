import { bytesOf } from "./sources.ts";

/** Only workerd has it. */
declare const IdentityTransformStream: (new () => TransformStream<Uint8Array, Uint8Array>) | undefined;

const READ_BYTES = 65536;
const END = { done: true, value: undefined } as const;

export type StreamEnd = { readonly kind: "done" } | { readonly kind: "failed"; readonly reason: unknown };

/** The writable end of a query's stream. */
export interface Inlet {
  readonly writable: WritableStream<Uint8Array>;
  /** Whether the writing side may be waiting for something that it must have before it reads any output. */
  readonly isAwaited: boolean;
  /** The next chunk written, which is good until another is asked for. */
  next(): Promise<IteratorResult<Uint8Array>>;
  /** The query will do no more until its output is read. */
  heldUp(): void;
  /** Settles what the writer waits for, and refuses more input, which makes a pipe cancel its source. */
  end(ending: StreamEnd): void;
}

export interface InletListener {
  /** There is something new for the query to read. */
  wake(): void;
  abort(reason: unknown): void;
}

function refusal(ending: StreamEnd): unknown {
  return (ending.kind === "failed" ? ending.reason : undefined) ?? new TypeError("the query needs no more input");
}

export function createInlet(listener: InletListener): Inlet {
  if (typeof IdentityTransformStream !== "function") return new StandardInlet(listener);
  return nativeInlet(new IdentityTransformStream(), listener);
}

/**
 * workerd gives a JS sink a new buffer for every 4 KB of a body, and that garbage takes far more memory than a query.
 * Into its own kind of stream it pipes natively, and that can be read into one buffer over and over. The price is that
 * workerd itself settles a write or a close, as soon as it has been read.
 */
function nativeInlet({ readable, writable }: TransformStream<Uint8Array, Uint8Array>, listener: InletListener): Inlet {
  const reader = readable.getReader({ mode: "byob" });
  let buffer = new ArrayBuffer(READ_BYTES);
  reader.closed.catch(() => listener.wake());
  return {
    writable,
    isAwaited: false,
    async next() {
      const { done, value } = await reader.read(new Uint8Array(buffer));
      if (done) return END;
      buffer = value.buffer;
      return { done, value };
    },
    heldUp() {},
    end(ending) {
      reader.cancel(refusal(ending)).catch(() => {});
    },
  };
}

/** What is not bytes is left for the query to refuse. */
function copyOf(chunk: Uint8Array): Uint8Array {
  const bytes = bytesOf(chunk);
  return bytes === undefined ? chunk : new Uint8Array(bytes);
}

interface Waiter<T> {
  resolve(value: T): void;
  reject(reason: unknown): void;
}

/**
 * A pipe's write ends when the query has read through its chunk, so nothing is copied, and a source's error cannot
 * overtake results. A program that holds the writer may also be the reader, and await a write before it reads on. Its
 * chunks are copied, so that such a write can end while the query is held up in the middle of one.
 */
class StandardInlet implements Inlet {
  readonly writable: WritableStream<Uint8Array>;
  private controller: WritableStreamDefaultController | undefined;
  private byHand = false;
  private closing = false;
  /** The write or the close that is under way. */
  private writer: Waiter<void> | undefined;
  /** One of these two waits for the other. */
  private offered: IteratorResult<Uint8Array> | undefined;
  private asking: Waiter<IteratorResult<Uint8Array>> | undefined;
  /** Whether the query is in the middle of a chunk. */
  private inChunk = false;

  constructor(listener: InletListener) {
    const offer = (piece: IteratorResult<Uint8Array>): Promise<void> =>
      new Promise((resolve, reject) => {
        this.writer = { resolve, reject };
        this.offered = piece;
        this.closing = piece.done === true;
        this.handOver();
        listener.wake();
      });
    const writable = new WritableStream<Uint8Array>({
      start: (controller) => {
        this.controller = controller;
        // `abort` below is not called until the write that is under way has ended. Bun has no signal.
        controller.signal?.addEventListener("abort", () => listener.abort(controller.signal.reason));
      },
      write: (chunk) => offer({ value: this.byHand ? copyOf(chunk) : chunk }),
      close: () => offer(END),
      abort: (reason) => listener.abort(reason),
    });
    // A pipe takes its writer without calling this.
    const getWriter = (): WritableStreamDefaultWriter<Uint8Array> => {
      const writer = WritableStream.prototype.getWriter.call(writable);
      this.byHand = true;
      return writer;
    };
    this.writable = Object.defineProperty(writable, "getWriter", { value: getWriter, writable: true });
  }

  get isAwaited(): boolean {
    return this.writer !== undefined && (this.byHand || this.closing);
  }

  next(): Promise<IteratorResult<Uint8Array>> {
    this.inChunk = false;
    if (this.offered === undefined && !this.closing) this.release();
    return new Promise((resolve, reject) => {
      this.asking = { resolve, reject };
      this.handOver();
    });
  }

  heldUp(): void {
    // A close waits to learn whether the input was whole, but no longer than the query has input to read.
    if (this.closing ? !this.inChunk : this.byHand && this.offered === undefined) this.release();
  }

  end(ending: StreamEnd): void {
    const reason = refusal(ending);
    if (ending.kind === "failed") this.writer?.reject(reason);
    this.release();
    this.asking?.reject(reason);
    // Inside the listener of its own abort signal, a stream must not change state.
    if (!this.closing && !this.controller?.signal?.aborted) this.controller?.error(reason);
  }

  private handOver(): void {
    const { offered, asking } = this;
    if (offered === undefined || asking === undefined) return;
    if (!offered.done) this.offered = undefined;
    this.asking = undefined;
    this.inChunk = !offered.done;
    asking.resolve(offered);
  }

  private release(): void {
    this.writer?.resolve();
    this.writer = undefined;
  }
}
