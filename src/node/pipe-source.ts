// Reads what cannot be read by offset: a pipe, a socket or a terminal.
import { closeSync, constants, openSync, readSync, type Stats } from "node:fs";
import type { ByteSource, Eventually } from "../formats/byte-source.ts";
import { LONGEST_PAUSE_MS, NOT_READY, SHORTEST_PAUSE_MS, whenReady } from "./descriptors.ts";

/** A pipe that is read without blocking is waited for about twice this long, before the thread turns to other things. */
const BRIEF_PAUSE_MS = 1;
/** What a pipe holds on Linux. */
const PIPE_BYTES = 1 << 16;

/** A descriptor for the same pipe that does not block. Only Linux has the means. */
export function reopened(fd: number): number | undefined {
  try {
    return openSync(`/proc/self/fd/${fd}`, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
}

/** Node has no `poll`, so the only way to learn that a pipe has bytes is to take them. */
class Probe {
  private readonly fd: number | undefined;
  private readonly buffer = new Uint8Array(PIPE_BYTES);
  private taken = 0;
  private filled = 0;

  constructor(pipe: number) {
    this.fd = reopened(pipe);
  }

  get hasBytes(): boolean {
    return this.taken < this.filled;
  }

  fill(): void {
    if (this.hasBytes || this.fd === undefined) return;
    try {
      this.filled = readSync(this.fd, this.buffer, 0, PIPE_BYTES, null);
      this.taken = 0;
    } catch {
      // The pipe is empty; or else the next read meets the same error.
    }
  }

  take(into: Uint8Array): number {
    const count = Math.min(into.length, this.filled - this.taken);
    into.set(this.buffer.subarray(this.taken, this.taken + count));
    this.taken += count;
    return count;
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
  }
}

/** `unblocked` gives a descriptor for the same pipe that does not block, if it can. */
export function pipeSource(blocking: number, stats: Stats, unblocked: () => number | undefined): ByteSource {
  let fd = blocking;
  let isUnblocked: boolean | undefined;
  let probe: Probe | undefined;
  let lastCount = 0;
  const attempt = (into: Uint8Array, patienceMs?: number): number =>
    whenReady(() => readSync(fd, into, 0, into.length, null), patienceMs);
  const later = async (into: Uint8Array): Promise<number> => {
    for (let pause = 1; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      await new Promise((resolve) => setTimeout(resolve, pause));
      const count = isUnblocked ? attempt(into, SHORTEST_PAUSE_MS) : 0;
      if (count !== NOT_READY) return count;
    }
  };
  return {
    size: stats.isFile() ? stats.size : undefined,
    read(into): Eventually<number> {
      lastCount = probe?.hasBytes ? probe.take(into) : attempt(into, isUnblocked ? BRIEF_PAUSE_MS : undefined);
      return lastCount === NOT_READY ? later(into) : lastCount;
    },
    isReady(): boolean {
      // Finding a pipe empty is slow, so it is tried only behind a writer that keeps it full.
      if (lastCount < PIPE_BYTES / 2 || !stats.isFIFO()) return false;
      probe ??= new Probe(blocking);
      probe.fill();
      return probe.hasBytes;
    },
    unblock(): boolean {
      if (isUnblocked !== undefined) return isUnblocked;
      const other = process.platform === "win32" ? undefined : unblocked();
      fd = other ?? fd;
      isUnblocked = other !== undefined;
      return isUnblocked;
    },
    close(): void {
      if (fd !== blocking) closeSync(fd);
      probe?.close();
      probe = undefined;
      fd = blocking;
      isUnblocked = false;
    },
  };
}
