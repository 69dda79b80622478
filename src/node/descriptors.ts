// Synchronous reads and writes. Node's streams are slower, and merely touching one makes a shared pipe non-blocking.
import { closeSync, fstatSync, openSync, readSync, statSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { codeOf } from "../command/failure.ts";
import type { ByteSink } from "../command/system.ts";
import type { ByteSource } from "../formats/byte-source.ts";

const SHORTEST_PAUSE_MS = 0.05;
const LONGEST_PAUSE_MS = 20;

/** Another process may have made a descriptor non-blocking. Node has no `poll`, so this sleeps, longer each time. */
function whenReady(transfer: () => number): number {
  for (let pause = SHORTEST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    try {
      return transfer();
    } catch (error) {
      // On Windows, the end of a pipe is an error.
      if (codeOf(error) === "EOF") return 0;
      if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "EINTR") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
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

export function descriptorSource(fd: number): ByteSource {
  const stats = fstatSync(fd);
  if (stats.isDirectory()) throw Object.assign(new Error("Is a directory"), { code: "EISDIR" });
  return {
    read: (into) => whenReady(() => readSync(fd, into, 0, into.length, null)),
    size: stats.isFile() ? stats.size : undefined,
    close() {},
  };
}

export function openFile(path: string): ByteSource {
  // A socket, which is what some programs give a child as standard input, cannot be opened by name.
  if (path === "/dev/stdin") return descriptorSource(0);
  const fd = openSync(path, "r");
  try {
    const source = descriptorSource(fd);
    const readAt: ByteSource["readAt"] = (into, position) => readSync(fd, into, 0, into.length, position);
    return { ...source, readAt: source.size === undefined ? undefined : readAt, close: () => closeSync(fd) };
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}
