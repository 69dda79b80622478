import type { AsyncResults } from "./async-results.ts";

/** Only workerd has it. */
declare const IdentityTransformStream: (new () => TransformStream<Uint8Array, Uint8Array>) | undefined;

const READ_BYTES = 65536;

/** What is written to `writable`, a chunk at a time. A chunk is good until the next is asked for. */
interface Inlet extends AsyncIterableIterator<Uint8Array> {
  readonly writable: WritableStream<Uint8Array>;
}

const noMoreInput = (): TypeError => new TypeError("the query needs no more input");

/**
 * workerd gives a JS sink a new buffer for every 4 KB of a body, and that garbage takes far more memory than a query.
 * Into its own kind of stream it pipes natively, and that can be read into one buffer over and over.
 */
function nativeInlet({ readable, writable }: TransformStream<Uint8Array, Uint8Array>): Inlet {
  const reader = readable.getReader({ mode: "byob" });
  let buffer = new ArrayBuffer(READ_BYTES);
  return {
    writable,
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      const { done, value } = await reader.read(new Uint8Array(buffer));
      if (done) return { done, value: undefined };
      buffer = value.buffer;
      return { done, value };
    },
    async return(reason) {
      await reader.cancel(reason ?? noMoreInput());
      return { done: true, value: undefined };
    },
  };
}

class StandardInlet implements Inlet {
  readonly writable: WritableStream<Uint8Array>;
  private controller: WritableStreamDefaultController | undefined;
  /** One of these two waits for the other. */
  private offered: (() => Promise<IteratorResult<Uint8Array>> | IteratorResult<Uint8Array>) | undefined;
  private asking: ((piece: Promise<IteratorResult<Uint8Array>> | IteratorResult<Uint8Array>) => void) | undefined;
  /** A write ends once its chunk has been read through, so that the writer may then reuse the buffer. */
  private endWrite: (() => void) | undefined;

  constructor() {
    this.writable = new WritableStream({
      start: (controller) => {
        this.controller = controller;
      },
      write: (value) =>
        new Promise((resolve) => {
          this.endWrite = resolve;
          this.offer(() => ({ done: false, value }));
        }),
      close: () => this.offer(() => ({ done: true, value: undefined })),
      abort: (reason) => this.offer(() => Promise.reject(reason)),
    });
  }

  private offer(piece: NonNullable<StandardInlet["offered"]>): void {
    const { asking } = this;
    this.asking = undefined;
    if (asking === undefined) this.offered = piece;
    else asking(piece());
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Uint8Array>> {
    return new Promise((resolve) => {
      const { offered } = this;
      this.offered = undefined;
      if (offered !== undefined) return resolve(offered());
      this.asking = resolve;
      this.endWrite?.();
    });
  }

  /** Failing the writable is what makes a pipe cancel its source. */
  async return(reason?: unknown): Promise<IteratorResult<Uint8Array>> {
    this.controller?.error(reason ?? noMoreInput());
    this.endWrite?.();
    return { done: true, value: undefined };
  }
}

/**
 * A transformer cannot wait for its reader in the middle of a chunk, and one chunk may have any amount of output. So
 * both ends of this TransformStream are replaced, and the query runs only when the readable end is pulled.
 */
export function transformStream(
  transform: (chunks: AsyncIterable<Uint8Array>) => AsyncResults<Uint8Array>,
): TransformStream<Uint8Array, Uint8Array> {
  const inlet =
    typeof IdentityTransformStream === "function" ? nativeInlet(new IdentityTransformStream()) : new StandardInlet();
  const outputs = transform(inlet);
  let cancelled = false;
  const readable = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await outputs.next();
        if (cancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      async cancel(reason) {
        cancelled = true;
        await outputs.return(reason);
      },
    },
    { highWaterMark: 0 },
  );
  const ends = { readable: { value: readable }, writable: { value: inlet.writable } };
  return Object.defineProperties(new TransformStream(), ends);
}
