// Divides the input files into jobs, in the order of their output.

import { looksLineDelimited, whyNotLines } from "../../command/lines.ts";
import type { Settings } from "../../command/options/arguments.ts";
import { compressionOf } from "../../formats/compression/unpack.ts";
import { openFile } from "../descriptors.ts";

export interface Tuning {
  readonly rangeBytes: number;
  /** A thread is started only for this much input: it takes a while to boot and to warm up. */
  readonly bytesPerThread: number;
  /** How far a thread's output may run ahead. A power of two. */
  readonly channelBytes: number;
}

export const TUNING: Tuning = { rangeBytes: 2 << 20, bytesPerThread: 48 << 20, channelBytes: 4 << 20 };

/** A whole file, or the lines of it that start in `start…end`. A file's last range has no end. */
export interface Job {
  readonly path: string;
  readonly range?: { readonly start: number; readonly end: number };
}

export interface Plan {
  readonly jobs: Job[];
  /** A guess at the bytes to be scanned. */
  readonly bytes: number;
}

const HEAD_BYTES = 1 << 18;
const USUAL_COMPRESSION_RATIO = 8;

function readHead(path: string, buffer: Uint8Array): Uint8Array {
  try {
    const file = openFile(path);
    try {
      return buffer.subarray(0, file.readAt?.(buffer, 0) ?? 0);
    } finally {
      file.close();
    }
  } catch {
    // The file's job will report it, in its turn.
    return buffer.subarray(0, 0);
  }
}

export function planJobs({ files, from, encoding }: Settings, sizes: readonly number[], { rangeBytes }: Tuning): Plan {
  const jobs: Job[] = [];
  const buffer = new Uint8Array(HEAD_BYTES);
  let bytes = 0;
  files.forEach((path, index) => {
    const size = sizes[index];
    const head = readHead(path, size > rangeBytes ? buffer : buffer.subarray(0, 4));
    bytes += compressionOf(head) === undefined ? size : size * USUAL_COMPRESSION_RATIO;
    const isText = from === "json" && encoding === undefined && whyNotLines(head) === undefined;
    if (size <= rangeBytes || !isText || !looksLineDelimited(head)) jobs.push({ path });
    else {
      for (let start = 0; start < size; start += rangeBytes) {
        const end = start + rangeBytes < size ? start + rangeBytes : Number.POSITIVE_INFINITY;
        jobs.push({ path, range: { start, end } });
      }
    }
  });
  return { jobs, bytes };
}
