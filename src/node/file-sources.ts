// Files that the command reads.

import { closeSync, fstatSync, openSync, readFileSync, readSync, type Stats } from "node:fs";
import { CHUNK_BYTES, contentsOf } from "../formats/buffers.ts";
import type { ByteSource } from "../formats/byte-source.ts";
import { SHRUNK } from "../formats/byte-source.ts";
import { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import { whenReady } from "./descriptors.ts";
import { pipeSource, reopened } from "./pipe-source.ts";

const SAMPLE_BYTES = 4096;

/** Where a regular file's bytes are, for any thread of this process. */
export interface FileHandle {
  readonly fd: number;
  readonly origin: number;
  readonly size: number;
}

/** A descriptor that was inherited may have been read from already. Only Linux tells how far. */
function offsetOf(fd: number): number | undefined {
  try {
    const offset = /^pos:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${fd}`, "latin1"))?.[1];
    return offset === undefined ? undefined : Number(offset);
  } catch {
    return undefined;
  }
}

/** Reads by position, and leaves the descriptor as it is. */
export function sourceOfHandle(handle: unknown): ByteSource {
  // Handles are made only in this file.
  return regularSource(handle as FileHandle, undefined);
}

/** With `stats`, it moves the descriptor along until the first `seek`, as a shell's next command would expect. */
function regularSource(handle: FileHandle, stats: Stats | undefined): ByteSource {
  const { fd, origin, size } = handle;
  let position = 0;
  let movesDescriptor = stats !== undefined;
  const readAt = (into: Uint8Array, at: number): number => readSync(fd, into, 0, into.length, origin + at);
  const sample = (): Buffer => {
    const bytes = Buffer.alloc(2 * SAMPLE_BYTES);
    readAt(bytes.subarray(0, Math.min(size, SAMPLE_BYTES)), 0);
    readAt(bytes.subarray(SAMPLE_BYTES, SAMPLE_BYTES + Math.min(size, SAMPLE_BYTES)), Math.max(size - SAMPLE_BYTES, 0));
    return bytes;
  };
  const ends = stats !== undefined && size > SAMPLE_BYTES ? sample() : undefined;
  return {
    size,
    handle,
    readAt,
    read(into): number {
      const count = movesDescriptor ? readSync(fd, into, 0, into.length, null) : readAt(into, position);
      position += count;
      // The files of /sys claim a size that they do not have, and keep claiming it.
      if (count === 0 && position < size && fstatSync(fd).size !== origin + size) throw new Error(SHRUNK);
      if (count === 0 && position > size && fstatSync(fd).size < origin + position && size > 0) throw new Error(SHRUNK);
      return count;
    },
    seek(to): void {
      movesDescriptor &&= to === position;
      position = to;
    },
    hasChanged(): boolean {
      const now = fstatSync(fd);
      // A log that has only grown is the same, as far as can be told.
      return now.size > origin + size
        ? ends?.equals(sample()) === false
        : now.mtimeMs !== stats?.mtimeMs || now.size < origin + size;
    },
    close() {},
  };
}

function sourceOf(
  fd: number,
  origin: () => number | undefined,
  unblocked: (stats: Stats) => number | undefined,
): ByteSource {
  const stats = fstatSync(fd);
  if (stats.isDirectory()) throw Object.assign(new Error("Is a directory"), { code: "EISDIR" });
  const start = stats.isFile() ? origin() : undefined;
  if (start === undefined) return pipeSource(fd, stats, () => unblocked(stats));
  return regularSource({ fd, origin: start, size: Math.max(stats.size - start, 0) }, stats);
}

export function openStdin(): ByteSource {
  // Making `process.stdin` is Node's one way to stop the descriptor from blocking. It reads nothing, and is undone at exit.
  return sourceOf(
    0,
    () => offsetOf(0),
    (stats) => (stats.isFIFO() || stats.isSocket() ? process.stdin.fd : undefined),
  );
}

export function openFile(path: string): ByteSource {
  // A socket, which is what some programs give a child as standard input, cannot be opened by name.
  if (path === "/dev/stdin") return openStdin();
  const fd = openSync(path, "r");
  try {
    const source = sourceOf(
      fd,
      () => 0,
      (stats) => (stats.isFIFO() ? reopened(fd) : undefined),
    );
    const close = (): void => {
      source.close();
      closeSync(fd);
    };
    return { ...source, close };
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

export function readFile(path: string): Uint8Array {
  if (path !== "/dev/stdin") {
    // A plain Uint8Array, as a Buffer would make every function that meets it polymorphic.
    const { buffer, byteOffset, length } = readFileSync(path);
    return new Uint8Array(buffer, byteOffset, length);
  }
  const whole = new ByteWriter();
  for (let count = 1; count > 0; whole.length += count) {
    whole.reserve(CHUNK_BYTES);
    count = whenReady(() => readSync(0, whole.bytes, whole.length, CHUNK_BYTES, null));
  }
  return contentsOf(whole);
}
