// Runs jobs on one thread, and sends all that comes of them down that thread's channel.
import { type Context, Evaluation } from "../../command/evaluation.ts";
import { LineRange, lineStart } from "../../command/lines.ts";
import type { Notice, Report } from "../../command/messages/report.ts";
import type { Outcome } from "../../command/outcome.ts";
import { Output, OutputClosed } from "../../command/output.ts";
import { watched } from "../../command/watched-source.ts";
import { createReader } from "../../formats/readers.ts";
import { TrustQuota } from "../../jq-subset/value/bytes/trust-quota.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { Scanner } from "../../tokenizer/scanner.ts";
import type { Board } from "./board.ts";
import { type Channel, FrameKind } from "./channel.ts";
import type { Job } from "./plan.ts";

export type Message =
  | { readonly kind: "notice"; readonly notice: Notice }
  | { readonly kind: "advance"; readonly count: number }
  /** The job ran on through the ranges before `next`, so what their own threads made of them does not count. */
  | { readonly kind: "done"; readonly outcome: Outcome; readonly next: number }
  | { readonly kind: "crash"; readonly text: string };

export interface Post {
  readonly jobs: readonly Job[];
  readonly board: Board;
  readonly channel: Channel;
  readonly showsProgress: boolean;
  /** For the main thread, which must keep the output moving while it works, and must not wait for room. */
  readonly deliver?: () => void;
}

/** Unwinds a job whose output is not wanted, or has nowhere to go. */
class Abandoned extends OutputClosed {}

const PATIENCE_MS = 50;

export class JobRunner {
  private readonly shared: Omit<Context, "output" | "report">;
  private readonly post: Post;
  private readonly scanner = new Scanner();
  private readonly quota = new TrustQuota();
  private job = 0;
  private output = this.outputFor(FrameKind.Output);
  private rejects = this.outputFor(FrameKind.Rejects);

  constructor(shared: JobRunner["shared"], post: Post) {
    this.shared = shared;
    this.post = post;
  }

  /** False if the job was abandoned. */
  async run(job: number): Promise<boolean> {
    this.job = job;
    try {
      const done = await this.evaluate({ ...this.shared, output: this.output, report: this.report() }).catch(
        (error) => {
          if (error instanceof OutputClosed || this.post.deliver !== undefined) throw error;
          return { kind: "crash", text: error instanceof Error ? error.message : String(error) } as const;
        },
      );
      this.output.flush();
      this.rejects.flush();
      this.tell(done);
      return true;
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error;
      this.output = this.outputFor(FrameKind.Output);
      this.rejects = this.outputFor(FrameKind.Rejects);
      return false;
    }
  }

  private async evaluate(context: Context): Promise<Message> {
    const { jobs } = this.post;
    const { path, range } = jobs[this.job];
    let next = this.job + 1;
    const file = range && (await context.system.open(path));
    try {
      const start = range && file?.readAt ? lineStart(file.readAt, range.start, range.end) : 0;
      const evaluation = new Evaluation(context, {
        start: start > 0 ? { offset: start, line: 1, column: 1 } : undefined,
        createReader: (options) => createReader({ ...options, scanner: this.scanner, quota: this.quota }),
        poll: () => this.poll(),
      });
      if (range === undefined || file?.readAt === undefined) await evaluation.readFile(path);
      else if (start < range.end) {
        const lines = new LineRange(file.readAt, start, range.end);
        const source = watched({ ...file, read: (into) => lines.read(into) }, context.report);
        evaluation.enter(path);
        // A range that ends inside a record takes in the next one.
        for (;;) {
          await evaluation.feed(source, false).catch((error) => evaluation.failToRead(error));
          const following = jobs[next]?.range;
          if (evaluation.isOver || !following?.start || evaluation.isBetweenRecords(lines.position)) break;
          lines.extend(following.end);
          next++;
        }
        await evaluation.endFile();
      }
      await evaluation.end();
      return { kind: "done", outcome: evaluation.outcome, next };
    } finally {
      file?.close();
    }
  }

  private poll(): void {
    this.post.deliver?.();
    if (this.post.board.head > this.job) throw new Abandoned();
  }

  private report(): Report {
    return {
      nextFile() {},
      notice: (notice) => {
        this.output.flush();
        this.tell({ kind: "notice", notice });
      },
      reject: (bytes) => this.rejects.buffer.append(bytes),
      advance: (count) => {
        if (this.post.showsProgress) this.tell({ kind: "advance", count });
        this.poll();
      },
    };
  }

  private outputFor(kind: FrameKind): Output {
    return new Output({ write: (bytes) => this.send(bytes, kind, kind) });
  }

  private tell(message: Message): void {
    this.send(encodeUtf8(JSON.stringify(message)), FrameKind.MessagePart, FrameKind.MessageEnd);
  }

  private send(bytes: Uint8Array, kind: FrameKind, lastKind: FrameKind): void {
    const { channel, deliver } = this.post;
    for (let at = 0; at < bytes.length; at += channel.maxPayload) {
      const payload = bytes.subarray(at, at + channel.maxPayload);
      const frameKind = at + payload.length === bytes.length ? lastKind : kind;
      for (let tries = 0; !channel.send(this.job, frameKind, payload, deliver ? 0 : PATIENCE_MS); tries++) {
        if (deliver !== undefined && tries > 0) throw new Abandoned();
        this.poll();
      }
    }
  }
}
