import { encodeUtf8 } from "../../text/utf8.ts";
import type { Output } from "../output/output.ts";
import { OutputClosed } from "../output/output.ts";
import type { System } from "../system.ts";
import type { Progress } from "./progress.ts";

/** All that a run says beside its output. It writes to standard error, in step with the output. */
export class Reporter {
  progress: Progress | undefined;
  rejects: Output | undefined;
  private readonly stdout: Output;
  private readonly stderr: Output;
  private readonly system: System;

  constructor(stdout: Output, stderr: Output, system: System) {
    this.stdout = stdout;
    this.stderr = stderr;
    this.system = system;
  }

  notice(text: string): void {
    this.stdout.flush();
    if (text !== "") this.progress?.makeWay(encodeUtf8(text.slice(-1)));
    this.write(text);
  }

  say(message: string): void {
    this.notice(`bytejq: ${message}\n`);
  }

  /** A closed or full standard error is no reason to lose the output, if anybody still gets that. */
  write(text: string): void {
    try {
      this.stderr.buffer.append(encodeUtf8(text));
      this.stderr.flush();
    } catch (error) {
      if (error instanceof OutputClosed && this.system.isOutputLostWithMessages?.()) throw error;
    }
  }
}
