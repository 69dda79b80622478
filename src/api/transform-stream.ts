import type { AsyncResults } from "./async-results.ts";

/**
 * A transformer cannot wait for its reader in the middle of a chunk, and one chunk may have any amount of output. So
 * this TransformStream only hands chunks over, and its `readable` is replaced by one that runs the query when pulled.
 */
export function transformStream(
  transform: (chunks: ReadableStream<Uint8Array>) => AsyncResults<Uint8Array>,
): TransformStream<Uint8Array, Uint8Array> {
  // A write ends once its chunk has been read through, so that the writer may then reuse the buffer.
  let endWrite: (() => void) | undefined;
  const stream = new TransformStream<Uint8Array, Uint8Array>({
    transform: (chunk, controller) =>
      new Promise((resolve) => {
        endWrite = resolve;
        controller.enqueue(chunk);
      }),
  });
  const written = stream.readable.getReader();
  const onDemand = { highWaterMark: 0 };
  const chunks = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        endWrite?.();
        const { done, value } = await written.read();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel(reason) {
        endWrite?.();
        return written.cancel(reason ?? new TypeError("the query needs no more input"));
      },
    },
    onDemand,
  );
  const outputs = transform(chunks);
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
    onDemand,
  );
  return Object.defineProperty(stream, "readable", { value: readable });
}
