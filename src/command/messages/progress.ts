// The progress bar. It is drawn between reads, with no timer, as the record loop never yields.

const FIRST_DRAW_MS = 1000;
const REDRAW_MS = 200;
const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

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
  const rate = `${formatBytes(done / seconds)}/s`;
  if (total === undefined || done === 0 || done > total) return `${formatBytes(done)}  ${rate}`;
  const bar = "#".repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, "-");
  const left = formatTime((seconds * (total - done)) / done);
  return `[${bar}] ${formatBytes(done)} of ${formatBytes(total)}  ${rate}  ${left} left`;
}

export class Progress {
  private readonly write: (text: string) => void;
  private readonly total: number | undefined;
  private readonly started = Date.now();
  private nextDraw = this.started + FIRST_DRAW_MS;
  private done = 0;
  private isShown = false;

  constructor(write: (text: string) => void, total: number | undefined) {
    this.write = write;
    this.total = total;
  }

  advance(count: number): void {
    this.done += count;
    const now = Date.now();
    if (now < this.nextDraw) return;
    this.nextDraw = now + REDRAW_MS;
    this.isShown = true;
    this.write(CLEAR_LINE + describeProgress(this.done, this.total, (now - this.started) / 1000));
  }

  clear(): void {
    if (this.isShown) this.write(CLEAR_LINE);
    this.isShown = false;
  }
}
