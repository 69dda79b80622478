// All that a run says beside its output.
import { encodeUtf8 } from "../../text/utf8.ts";
import type { Output } from "../output.ts";
import type { Progress } from "./progress.ts";

/** Text for standard error. A line number in it stays a number, as a thread knows it only from its range's start. */
export interface Notice {
  readonly parts: readonly (string | number)[];
  /** Of the notices about one file, only the first with this mark is shown. */
  readonly oncePerFile?: boolean;
}

export interface Report {
  /** A file begins. */
  nextFile(): void;
  notice(notice: Notice): void;
  /** A line that `--skip-invalid` dropped. The bytes are good only during the call. */
  reject(bytes: Uint8Array): void;
  /** The next read may wait, and the run may be killed while it does. */
  idle?(): void;
  /** More bytes of the files have been read. */
  advance(count: number): void;
}

/** Writes to standard error, in step with the output. */
export class StreamReport implements Report {
  /** Gives what to add to the line numbers in notices. */
  linesBefore: () => number = () => 0;
  progress: Progress | undefined;
  rejects: Output | undefined;
  private readonly stdout: Output;
  private readonly stderr: Output;
  private toldOnce = false;

  constructor(stdout: Output, stderr: Output) {
    this.stdout = stdout;
    this.stderr = stderr;
  }

  nextFile(): void {
    this.toldOnce = false;
  }

  notice({ parts, oncePerFile = false }: Notice): void {
    if (oncePerFile && this.toldOnce) return;
    this.toldOnce ||= oncePerFile;
    this.stdout.flush();
    this.progress?.clear();
    this.write(parts.map((part) => (typeof part === "number" ? part + this.linesBefore() : part)).join(""));
  }

  say(message: string): void {
    this.notice({ parts: [`bytejq: ${message}\n`] });
  }

  /** A closed or full standard error is no reason to lose the output. */
  write(text: string): void {
    try {
      this.stderr.buffer.append(encodeUtf8(text));
      this.stderr.flush();
    } catch {}
  }

  reject(bytes: Uint8Array): void {
    this.rejects?.buffer.append(bytes);
  }

  idle(): void {
    this.rejects?.flush();
  }

  advance(count: number): void {
    this.progress?.advance(count);
  }
}
