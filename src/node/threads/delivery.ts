// Puts what the threads send into the order of the input.
import { LineCounter } from "../../command/lines.ts";
import { combine, type Outcome } from "../../command/outcome.ts";
import type { Run } from "../../command/run.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { openFile } from "../descriptors.ts";
import type { Board } from "./board.ts";
import { type Channel, FrameKind } from "./channel.ts";
import type { Message } from "./job-runner.ts";
import type { Job } from "./plan.ts";

export class Delivery {
  outcome: Outcome = { skipped: 0 };
  private readonly run: Run;
  private readonly jobs: readonly Job[];
  private readonly board: Board;
  private readonly channels: readonly Channel[];
  private readonly message = new ByteWriter();
  private lines = new LineCounter();

  constructor(run: Run, jobs: readonly Job[], board: Board, channels: readonly Channel[]) {
    this.run = run;
    this.jobs = jobs;
    this.board = board;
    this.channels = channels;
    run.report.linesBefore = () => this.linesBeforeHead();
  }

  get isDone(): boolean {
    return this.board.head >= this.jobs.length;
  }

  /** The channel that the next output will come by, if that is known yet. */
  get awaited(): Channel | undefined {
    const owner = this.isDone ? undefined : this.board.ownerOf(this.board.head);
    return owner === undefined ? undefined : this.channels[owner];
  }

  /** Delivers all that is ready. */
  deliver(): void {
    while (this.awaited?.receive(this.board.head, this.use));
  }

  private readonly use = (kind: number, payload: Uint8Array): void => {
    const { output, report } = this.run;
    if (kind === FrameKind.Output) output.write(payload);
    else if (kind === FrameKind.Rejects) report.reject(payload);
    else this.message.append(payload);
    if (kind !== FrameKind.MessageEnd) return;
    const text = this.message.take();
    this.obey(JSON.parse(decodeUtf8(text, 0, text.length)));
  };

  private obey(message: Message): void {
    const { report, output } = this.run;
    if (message.kind === "notice") report.notice(message.notice);
    else if (message.kind === "advance") report.advance(message.count);
    else if (message.kind === "crash") throw new Error(message.text);
    else {
      output.flush();
      this.outcome = combine(this.outcome, message.outcome);
      this.board.head = this.outcome.stop === undefined ? message.next : this.jobs.length;
      if (this.jobs[message.next]?.range?.start) return;
      report.nextFile();
      this.lines = new LineCounter();
    }
  }

  private linesBeforeHead(): number {
    const { path, range } = this.jobs[this.board.head];
    if (range === undefined) return 0;
    const file = openFile(path);
    try {
      return file.readAt === undefined ? 0 : this.lines.before(file.readAt, range.start);
    } finally {
      file.close();
    }
  }
}
