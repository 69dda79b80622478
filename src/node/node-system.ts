// The command's view of a Node process.
import { fstatSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import type { Outcome } from "../command/outcome.ts";
import type { System } from "../command/system.ts";
import { nodeDecoders } from "./decoders.ts";
import { descriptorSink, descriptorSource, isTerminal, openFile } from "./descriptors.ts";
import { createFile, replaceFile } from "./file-sinks.ts";
import { isOutOfMemory } from "./heap.ts";

/** Below this, even compressed files are not worth loading the code for threads. */
const SMALL_INPUT_BYTES = 4 << 20;

function statsOf(path: string): Stats | undefined {
  try {
    return path === "-" ? fstatSync(0) : statSync(path);
  } catch {
    return undefined;
  }
}

function sizeOf(path: string): number | undefined {
  const stats = statsOf(path);
  return stats?.isFile() ? stats.size : undefined;
}

function realPath(path: string): string {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFIFO() === false ? realpathSync.native(path) : path;
  } catch {
    return path;
  }
}

function readFile(path: string): Uint8Array {
  // A plain Uint8Array, as a Buffer would make every function that meets it polymorphic.
  const { buffer, byteOffset, length } = readFileSync(path === "/dev/stdin" ? 0 : path);
  return new Uint8Array(buffer, byteOffset, length);
}

/** `origin` is the executable's folder. Without a script for workers, there are no threads. */
export function nodeSystem(origin: string, workerScript?: string): System {
  return {
    env: process.env,
    stdout: descriptorSink(1),
    stderr: descriptorSink(2),
    get stdinIsTerminal(): boolean {
      return isTerminal(0);
    },
    openStdin: () => descriptorSource(0),
    open: openFile,
    readFile,
    create: createFile,
    replace: replaceFile,
    origin,
    realPath,
    sizeOf,
    isSameFile(path, other): boolean {
      const [a, b] = [statsOf(path), statsOf(other)];
      return a?.isFile() === true && a.dev === b?.dev && a.ino === b.ino;
    },
    isOutOfMemory,
    decoders: nodeDecoders,
    async runOnThreads(run): Promise<Outcome | undefined> {
      if (workerScript === undefined || run.settings.threads === 1) return undefined;
      // A pipe or a missing file makes the total NaN.
      const sizes = run.settings.files.map((path) => sizeOf(path) ?? Number.NaN);
      const isLarge = sizes.reduce((sum, size) => sum + size, 0) >= SMALL_INPUT_BYTES;
      return isLarge ? (await import("./threads/index.ts")).runOnThreads(run, sizes, workerScript) : undefined;
    },
  };
}
