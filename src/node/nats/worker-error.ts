/** A worker cannot start, or cannot go on. The message holds no secret. */
export class WorkerError extends Error {
  override readonly name = "WorkerError";
}

/** Fatal at start; a running worker waits for the stream to come back. */
export class MissingStreamError extends WorkerError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
