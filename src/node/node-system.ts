// The command's view of a Node process.

import { fstatSync, realpathSync, type Stats, statSync } from "node:fs";
import type { System } from "../command/system.ts";
import type { Tuning } from "../driver/settings.ts";
import { nodeDecoders } from "./decoders.ts";
import { descriptorSink, isTerminal } from "./descriptors.ts";
import { createFile, replaceFile } from "./file-sinks.ts";
import { openFile, openStdin, readFile } from "./file-sources.ts";
import { isOutOfMemory } from "./heap.ts";
import { temporaryStorage } from "./temporary-storage.ts";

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

function isOutputLostWithMessages(): boolean {
  const [output, messages, nothing] = [fstatSync(1), fstatSync(2), statsOf("/dev/null")];
  return (
    (output.dev === messages.dev && output.ino === messages.ino) ||
    (output.isCharacterDevice() && output.rdev === nothing?.rdev)
  );
}

function isOutputPiped(): boolean {
  const output = fstatSync(1);
  return !output.isFile() && !output.isCharacterDevice() && !output.isBlockDevice();
}

/** `origin` is the executable's folder. Without the folder of the scripts that they run, there are no threads. */
export function nodeSystem(origin: string, threadsFolder?: string, tuning?: Tuning): System {
  const loadThreads = (): Promise<typeof import("./threads/crew.ts")> => import("./threads/crew.ts");
  return {
    env: process.env,
    stdout: descriptorSink(1),
    stderr: descriptorSink(2),
    terminalWidth: () => process.stdout.columns,
    get stdinIsTerminal(): boolean {
      return isTerminal(0);
    },
    openStdin,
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
    isOutputLostWithMessages,
    isOutputPiped,
    statusLine: async (erasure) => (await import("./status-line.ts")).statusLine(erasure),
    temporaryStorage,
    tuning,
    threads:
      threadsFolder === undefined
        ? undefined
        : {
            available: async () => (await loadThreads()).availableThreads(),
            divide: async (intake, setup) =>
              (await loadThreads()).divide(intake, threadsFolder, { ...setup, origin, tuning }),
          },
  };
}
