export type { WorkerCounts, WorkerOptions } from "./options.ts";
export { runWorker } from "./run-worker.ts";
export { WorkerError } from "./worker-error.ts";
