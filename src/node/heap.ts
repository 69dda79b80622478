import { createRequire } from "node:module";

/** No heap that V8 would be given by default is near its limit below this. */
const SMALL_PROCESS_BYTES = 128 << 20;
/** V8's limit counts the young generation, which cannot hold what lasts. */
const YOUNG_BYTES = 48 << 20;
/** Growing one large array or table takes as much again, and V8 gives up if collections free little above 80%. */
const USABLE_SHARE = 0.75;

/** Asking costs a system call. */
const PAUSE_MS = 30;

let lastAsked = 0;
let v8: typeof import("node:v8") | undefined;

/** Whether V8 is close to aborting the process. node:v8 is slow to load, so a small process does not ask it. */
export function isOutOfMemory(): boolean {
  const now = Date.now();
  if (Math.abs(now - lastAsked) < PAUSE_MS) return false;
  lastAsked = now;
  if (v8 === undefined && process.memoryUsage.rss() < SMALL_PROCESS_BYTES) return false;
  const engine: typeof import("node:v8") = v8 ?? createRequire(process.execPath)("node:v8");
  v8 = engine;
  const { used_heap_size: used, heap_size_limit: limit } = engine.getHeapStatistics();
  return used > (limit - YOUNG_BYTES) * USABLE_SHARE + YOUNG_BYTES / 3;
}
