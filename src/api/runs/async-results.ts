import type { NextPiece } from "./intakes.ts";
import type { QueryRun } from "./query-run.ts";
import type { Pieces } from "./sources.ts";

export interface AsyncResults<T> extends AsyncIterableIterator<T> {
  /** Cancels the source with this reason. */
  return(reason?: unknown): Promise<IteratorResult<T>>;
}

/**
 * How long a run may keep the event loop from its timers and I/O. The work is counted as well as timed, because the
 * clock stands still while a Cloudflare worker computes.
 */
const TURN = { milliseconds: 100, work: 1024 };
const TURN_WITH_SIGNAL = { milliseconds: 10, work: 16 };

function iteratorOf(pieces: Iterable<unknown> | AsyncIterable<unknown>): Iterator<unknown> | AsyncIterator<unknown> {
  return Symbol.asyncIterator in pieces ? pieces[Symbol.asyncIterator]() : pieces[Symbol.iterator]();
}

/** Reads a source only when asked, and can give up a read that is under way. */
class PieceReader {
  private readonly pieces: Pieces;
  private reader: ReadableStreamDefaultReader<unknown> | undefined;
  private iterator: Iterator<unknown> | AsyncIterator<unknown> | undefined;
  private ended = false;
  /** Set while a read is under way. */
  private giveUp: ((end: IteratorResult<unknown>) => void) | undefined;

  constructor(pieces: Pieces) {
    this.pieces = pieces;
  }

  async read(): Promise<IteratorResult<unknown>> {
    // A source that has thrown has ended too.
    let isLast = true;
    try {
      const piece = await new Promise<IteratorResult<unknown>>((resolve, reject) => {
        this.giveUp = resolve;
        Promise.resolve(this.request()).then(resolve, reject);
      });
      isLast = piece.done === true;
      return piece;
    } finally {
      this.giveUp = undefined;
      this.ended ||= isLast;
      if (isLast) this.reader?.releaseLock();
    }
  }

  private request(): IteratorResult<unknown> | Promise<IteratorResult<unknown>> {
    const { pieces } = this;
    if (pieces instanceof ReadableStream) {
      this.reader ??= pieces.getReader();
      // The two types differ only in whether an end has a `value`.
      return this.reader.read() as Promise<IteratorResult<unknown>>;
    }
    this.iterator ??= iteratorOf(pieces);
    return this.iterator.next();
  }

  /** Tells a source that has not ended that no more of it is wanted. It never fails, nor waits on a stalled source. */
  async cancel(reason: unknown): Promise<void> {
    if (this.ended) return;
    this.ended = true;
    const { pieces, iterator, giveUp } = this;
    giveUp?.({ done: true, value: undefined });
    try {
      if (pieces instanceof ReadableStream) {
        (this.reader ?? pieces).cancel(reason).catch(() => {});
        this.reader?.releaseLock();
        return;
      }
      // A Node stream's iterator lets go of it only between two reads.
      const isBetweenReads = iterator !== undefined && giveUp === undefined;
      if (!isBetweenReads && "destroy" in pieces && typeof pieces.destroy === "function") pieces.destroy();
      await (iterator ?? iteratorOf(pieces)).return?.(reason);
    } catch {
      // The run's own outcome is the one to report.
    }
  }

  get isReading(): boolean {
    return this.giveUp !== undefined;
  }
}

/** An asynchronous run. Unlike a bare generator's, its `return` takes effect while a `next` is still waiting. */
export function asyncResults<T>(
  pieces: Pieces,
  signal: AbortSignal | undefined,
  start: (nextPiece: NextPiece) => QueryRun<T>,
): AsyncResults<T> {
  const reader = new PieceReader(pieces);
  const run = start(() => reader.read());
  const turn = signal === undefined ? TURN : TURN_WITH_SIGNAL;
  const onAbort = (): unknown => reader.cancel(signal?.reason);

  async function close(reason: unknown): Promise<void> {
    signal?.removeEventListener("abort", onAbort);
    run.close();
    const { isReading } = reader;
    const cancelled = reader.cancel(reason);
    if (!isReading) await cancelled;
  }

  async function* drive(): AsyncGenerator<T> {
    let failure: unknown;
    let turnStart = Date.now();
    try {
      for (;;) {
        const item = run.next();
        if (item !== undefined) yield item;
        if (run.stop === "done") return;
        if (run.stop === "waiting") await run.waiting;
        if (run.work >= turn.work || Date.now() - turnStart >= turn.milliseconds) {
          // With a delay of 0, a worker's clock would never reach a timer such as AbortSignal.timeout's.
          await new Promise((resolve) => setTimeout(resolve, 1));
          run.work = 0;
          turnStart = Date.now();
        }
      }
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      await close(failure);
    }
  }

  // An abort cancels the source even if no result is ever asked for.
  if (signal?.aborted) onAbort();
  else signal?.addEventListener("abort", onAbort);
  const generator = drive();
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () => generator.next(),
    async return(reason) {
      await close(reason);
      return generator.return(undefined);
    },
  };
}
