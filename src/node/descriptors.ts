// Synchronous reads and writes. Node's streams are slower, and merely touching one makes a shared pipe non-blocking.

import { fstatSync, statSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { codeOf } from "../command/messages/exit.ts";
import type { ByteSink } from "../command/system.ts";

export const SHORTEST_PAUSE_MS = 0.05;
export const LONGEST_PAUSE_MS = 20;
export const NOT_READY = -1;

let sleeper: Int32Array | undefined;

/** Another process may have made a descriptor non-blocking. Node has no `poll`, so this sleeps, longer each time; past `longestPauseMs` it gives NOT_READY. */
export function whenReady(transfer: () => number, longestPauseMs = Number.POSITIVE_INFINITY): number {
  for (let pause = SHORTEST_PAUSE_MS; pause <= longestPauseMs; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    try {
      return transfer();
    } catch (error) {
      // On Windows, the end of a pipe is an error.
      if (codeOf(error) === "EOF") return 0;
      if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "EINTR") throw error;
      sleeper ??= new Int32Array(new SharedArrayBuffer(4));
      Atomics.wait(sleeper, 0, 0, pause);
    }
  }
  return NOT_READY;
}

export function isTerminal(fd: number): boolean {
  try {
    // Loading node:tty loads all of Node's streams and sockets, so it is asked only about a device that may be one.
    const stats = fstatSync(fd);
    if (!stats.isCharacterDevice()) return false;
    if (process.platform !== "win32" && stats.rdev === statSync("/dev/null").rdev) return false;
    const tty: typeof import("node:tty") = createRequire(process.execPath)("node:tty");
    return tty.isatty(fd);
  } catch {
    return false;
  }
}

export function descriptorSink(fd: number): ByteSink {
  let terminal: boolean | undefined;
  return {
    write(bytes): void {
      for (let at = 0; at < bytes.length; )
        at += whenReady(() => writeSync(fd, bytes, at, Math.min(bytes.length - at, 2 ** 30)));
    },
    get isTerminal(): boolean {
      terminal ??= isTerminal(fd);
      return terminal;
    },
  };
}
