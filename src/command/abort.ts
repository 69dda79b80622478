// How a caller's signal ends an embedded run.

import { type Eventually, isPromise } from "../formats/byte-source.ts";

/** Work is counted as well as timed, because the clock stands still while a Cloudflare worker computes. */
const TURN = { milliseconds: 10, pauses: 16 };

/** Gives up waiting at an abort, with its reason. */
export function unlessAborted<T>(pending: Eventually<T>, signal: AbortSignal | undefined): Eventually<T> {
  if (signal === undefined || !isPromise(pending)) return pending;
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal.reason);
    if (signal.aborted) onAbort();
    else signal.addEventListener("abort", onAbort);
    pending.then(resolve, reject).then(() => signal.removeEventListener("abort", onAbort));
  });
}

/** A function to await at each pause. It lets the event loop run now and then, and throws after an abort. */
export function breather(signal: AbortSignal): () => Promise<void> {
  let started = Date.now();
  let pauses = 0;
  return async () => {
    if (++pauses >= TURN.pauses || Date.now() - started >= TURN.milliseconds) {
      await new Promise((resolve) => setTimeout(resolve, 1));
      started = Date.now();
      pauses = 0;
    }
    signal.throwIfAborted();
  };
}
