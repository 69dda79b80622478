// The progress bar. It is drawn between reads and at the query's checkpoints, with no timer, as the loop never yields.

import { LINE_FEED } from "../../text/ascii.ts";
import type { StatusLine } from "../system.ts";

const SILENCE_MS = 1000;
const REDRAW_MS = 200;
const BAR_WIDTH = 24;
export const CLEAR_LINE = "\r\x1b[K";
/** A bar that wrapped on a narrow terminal could not be erased. */
const unwrapped = (text: string): string => `\x1b[?7l${text}\x1b[?7h`;

function formatBytes(count: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(count, 1)) / 3), 4);
  return `${(count / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

function formatTime(seconds: number): string {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** `total` is undefined for a pipe. */
export function describeProgress(done: number, total: number | undefined, seconds: number): string {
  if (done === 0 || done === total) {
    return `${done === 0 ? "" : `${formatBytes(done)} read  `}working  ${formatTime(seconds)}`;
  }
  const rate = `${formatBytes(done / seconds)}/s`;
  if (total === undefined || done > total) return `${formatBytes(done)}  ${rate}`;
  const bar = "#".repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, "-");
  const left = formatTime((seconds * (total - done)) / done);
  return `[${bar}] ${formatBytes(done)} of ${formatBytes(total)}  ${rate}  ${left} left`;
}

export class Progress {
  private readonly write: (text: string) => void;
  private readonly total: number | undefined;
  private readonly line: StatusLine | undefined;
  private readonly started = Date.now();
  private nextDraw = this.started + SILENCE_MS;
  private done = 0;
  private isShown = false;
  /** The bar would overwrite the start of a line. */
  private isInLine = false;

  constructor(write: (text: string) => void, total: number | undefined, line: StatusLine | undefined) {
    this.write = write;
    this.total = total;
    this.line = line;
  }

  /** `count` more bytes have been read. */
  advance(count: number): void {
    this.done += count;
    const now = Date.now();
    if (now < this.nextDraw || this.isInLine) return;
    this.nextDraw = now + REDRAW_MS;
    this.isShown = this.line?.take() ?? true;
    if (!this.isShown) this.line?.release();
    else this.write(CLEAR_LINE + unwrapped(describeProgress(this.done, this.total, (now - this.started) / 1000)));
  }

  /** The terminal is about to be given `bytes`. The bar comes back after another silence. */
  makeWay(bytes: Uint8Array): void {
    this.clear();
    this.nextDraw = Date.now() + SILENCE_MS;
    this.isInLine = bytes[bytes.length - 1] !== LINE_FEED;
  }

  clear(): void {
    if (!this.isShown) return;
    this.isShown = false;
    this.write(CLEAR_LINE);
    this.line?.release();
  }
}
