// Divides the input files into jobs, in the order of their output.
import type { Settings } from "../../command/arguments.ts";
import { compressionOf } from "../../command/compression.ts";
import { looksLineDelimited, whyNotLines } from "../../command/lines.ts";
import { LINE_FEED } from "../../tokenizer/ascii.ts";
import { openFile } from "../descriptors.ts";

export interface Tuning {
  readonly rangeBytes: number;
  /** There is at most one thread for each this many bytes of input. */
  readonly bytesPerThread: number;
  /** A worker takes a while to boot and warm up, so by default it starts only if this much work seems to be left. */
  readonly worthMs: number;
  /** How far a thread's output may run ahead. A power of two. */
  readonly channelBytes: number;
}

export const TUNING: Tuning = { rangeBytes: 2 << 20, bytesPerThread: 8 << 20, worthMs: 250, channelBytes: 4 << 20 };

/** A whole file, or the lines of it that start in `start…end`. A file's last range has no end. */
export interface Job {
  readonly path: string;
  readonly range?: { readonly start: number; readonly end: number };
}

export interface Plan {
  readonly jobs: Job[];
  /** A guess at the bytes to be scanned. */
  readonly bytes: number;
  /** A guess at one thread's time for the lightest query. */
  readonly leastMs: number;
}

const HEAD_BYTES = 1 << 18;
const USUAL_COMPRESSION_RATIO = 8;
const MS_PER_BYTE = 0.3e-6;
const MS_PER_LINE = 200e-6;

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

function countLines(bytes: Uint8Array): number {
  const native = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let count = 0;
  for (let at = native.indexOf(LINE_FEED); at >= 0; at = native.indexOf(LINE_FEED, at + 1)) count++;
  return count;
}

export function planJobs({ files, from, encoding }: Settings, sizes: readonly number[], { rangeBytes }: Tuning): Plan {
  const jobs: Job[] = [];
  const buffer = new Uint8Array(HEAD_BYTES);
  let bytes = 0;
  let lines = 0;
  files.forEach((path, index) => {
    const size = sizes[index];
    const head = readHead(path, size > rangeBytes ? buffer : buffer.subarray(0, 4));
    bytes += compressionOf(head) === undefined ? size : size * USUAL_COMPRESSION_RATIO;
    const isText = from === "json" && encoding === undefined && whyNotLines(head) === undefined;
    if (size <= rangeBytes || !isText || !looksLineDelimited(head)) jobs.push({ path });
    else {
      lines += (countLines(head) * size) / head.length;
      for (let start = 0; start < size; start += rangeBytes) {
        const end = start + rangeBytes < size ? start + rangeBytes : Number.POSITIVE_INFINITY;
        jobs.push({ path, range: { start, end } });
      }
    }
  });
  // How a whole file's job is going is known only when it is over, which is too late to start a worker.
  const areRanges = jobs.every((job) => job.range !== undefined);
  return { jobs, bytes, leastMs: areRanges ? bytes * MS_PER_BYTE + lines * MS_PER_LINE : Number.POSITIVE_INFINITY };
}

/** The first ranges run on code that is not yet compiled, and say little of the rest. */
const WARM_UP_MS = 80;
const SAMPLE_MS = 30;

/** Watches the main thread work alone, to notice a query that is heavier than `leastMs` supposed. */
export class Pace {
  private warmUpMs = 0;
  private sampledMs = 0;
  private sampledJobs = 0;

  /** Takes the time of the job just done, and guesses that of the rest; 0 while it is too early to say. */
  msLeft(lastJobMs: number, jobsLeft: number): number {
    this.warmUpMs += lastJobMs;
    if (this.warmUpMs < WARM_UP_MS) return 0;
    this.sampledMs += lastJobMs;
    this.sampledJobs++;
    return this.sampledMs < SAMPLE_MS ? 0 : (this.sampledMs / this.sampledJobs) * jobsLeft;
  }
}
