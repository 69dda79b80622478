// The terminal's last line, on which the progress bar is drawn.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { StatusLine } from "../command/system.ts";

/** The time that a signal which has just arrived is given to reach the watching thread. */
const SIGNAL_DELAY_MS = 25;

/**
 * A listener for SIGINT would run only when the event loop does, so Ctrl-C could not end a long computation or a read
 * that blocks. A script under `breakOnSigint` is stopped at once, on any thread. So a thread sleeps in one, then erases
 * the line and raises the signal again: the shell still sees a death by SIGINT.
 */
const WATCHER = `
const { isShown, isReady, isLeaving, mayLeave, erasure } = require("node:worker_threads").workerData;
globalThis.sleep = () => {
  Atomics.store(isReady, 0, 1);
  Atomics.notify(isReady, 0);
  Atomics.wait(isLeaving, 0, 0);
  Atomics.wait(isLeaving, 0, 1, ${SIGNAL_DELAY_MS});
};
try {
  require("node:vm").runInThisContext("sleep()", { breakOnSigint: true });
  Atomics.store(mayLeave, 0, 1);
  Atomics.notify(mayLeave, 0);
} catch (error) {
  if (error.code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
  try {
    if (Atomics.load(isShown, 0) === 1) require("node:fs").writeSync(2, erasure);
  } finally {
    process.kill(process.pid, "SIGINT");
  }
}`;

/** The first bar and the exit wait for that thread, but not for one that has failed. */
const LONGEST_WAIT_MS = 2000;

const sharedFlag = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

function watchForInterrupt(erasure: string): Int32Array {
  const [isShown, isReady, isLeaving, mayLeave] = [sharedFlag(), sharedFlag(), sharedFlag(), sharedFlag()];
  const workerData = { isShown, isReady, isLeaving, mayLeave, erasure };
  try {
    // Loading it takes milliseconds, and most runs end before a bar is drawn.
    const { Worker }: typeof import("node:worker_threads") = createRequire(process.execPath)("node:worker_threads");
    // Without streams of its own, it would open this process's.
    const options = { eval: true, stdout: true, stderr: true, execArgv: [], workerData };
    new Worker(WATCHER, options).on("error", () => {}).unref();
    Atomics.wait(isReady, 0, 0, LONGEST_WAIT_MS);
    // Ctrl-C also ends what writes the input. The run may then finish first, and must not pass for a success.
    process.once("exit", () => {
      Atomics.store(isLeaving, 0, 1);
      Atomics.notify(isLeaving, 0);
      if (Atomics.load(isReady, 0) === 1) Atomics.wait(mayLeave, 0, 0, LONGEST_WAIT_MS);
    });
  } catch {
    // Where no thread may start, Ctrl-C leaves the line as it is.
  }
  return isShown;
}

/** Only Linux tells. */
function isInBackground(): boolean {
  try {
    const stat = readFileSync("/proc/self/stat", "latin1");
    const [, , group, , , foreground] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return Number(foreground) > 0 && foreground !== group;
  } catch {
    return false;
  }
}

export function statusLine(erasure: string): StatusLine {
  let isShown: Int32Array | undefined;
  return {
    take(): boolean {
      if (isInBackground()) return false;
      isShown ??= watchForInterrupt(erasure);
      Atomics.store(isShown, 0, 1);
      return true;
    },
    release: () => void (isShown && Atomics.store(isShown, 0, 0)),
  };
}
