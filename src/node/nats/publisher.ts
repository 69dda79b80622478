import { setTimeout as sleep } from "node:timers/promises";
import type { JetStreamClient } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/transport-node";
import { Condition } from "./condition.ts";
import { type Letter, sizeOf } from "./letter.ts";
import type { Packages } from "./packages.ts";
import { messageOf } from "./worker-error.ts";

/** Publishes that may await confirmation at once. */
const WINDOW_LETTERS = 1024;
const WINDOW_BYTES = 8 * 2 ** 20;
const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 2000;
/** JetStream's code for a message over the stream's `max_msg_size`. */
const MESSAGE_TOO_LARGE = 10054;

/** "abandoned": the connection was closed first. */
export type Receipt = "stored" | "duplicate" | "too-large" | "abandoned";

/** Sends letters without waiting for one another, and repeats each until the server answers for it. */
export class Publisher {
  private readonly packages: Packages;
  private readonly connection: NatsConnection;
  private readonly client: JetStreamClient;
  private readonly onTrouble: (line: string) => void;
  private readonly window = new Condition();
  private letters = 0;
  private bytes = 0;

  constructor(packages: Packages, connection: NatsConnection, onTrouble: (line: string) => void) {
    this.packages = packages;
    this.connection = connection;
    this.client = packages.jetstream.jetstream(connection);
    this.onTrouble = onTrouble;
  }

  get isFull(): boolean {
    return this.letters >= WINDOW_LETTERS || this.bytes >= WINDOW_BYTES;
  }

  room(): Promise<void> {
    return this.window.until(() => !this.isFull);
  }

  /** Never rejects. */
  async send(subject: string, letter: Letter): Promise<Receipt> {
    const size = sizeOf(letter);
    this.letters++;
    this.bytes += size;
    try {
      for (let wait = FIRST_RETRY_MS; !this.connection.isClosed(); wait = Math.min(wait * 2, LAST_RETRY_MS)) {
        if (size > (this.connection.info?.max_payload ?? size)) return "too-large";
        try {
          return await this.attempt(subject, letter);
        } catch (error) {
          const { JetStreamApiError } = this.packages.jetstream;
          if (error instanceof JetStreamApiError && error.code === MESSAGE_TOO_LARGE) return "too-large";
          if (this.connection.isClosed()) break;
          this.onTrouble(`cannot publish to "${subject}": ${this.describe(error)}; retrying`);
          // Unreferenced, so that it does not keep a stopped worker's process alive.
          await sleep(wait, undefined, { ref: false });
        }
      }
      return "abandoned";
    } finally {
      this.letters--;
      this.bytes -= size;
      this.window.changed();
    }
  }

  private async attempt(subject: string, letter: Letter): Promise<Receipt> {
    const headers = this.packages.core.headers();
    for (const [name, value] of letter.headers) headers.append(name, value);
    const { stream, seq, duplicate } = await this.client.publish(subject, letter.body, { headers });
    // The client takes any JSON reply for a confirmation, even a plain subscriber's.
    if (typeof stream !== "string" || !(seq > 0)) throw new Error("the reply does not confirm that it is stored");
    return duplicate ? "duplicate" : "stored";
  }

  /** The client reports every request that nobody answers as "jetstream is not enabled". */
  private describe(error: unknown): string {
    const cause = error instanceof Error ? error.cause : undefined;
    const isUnanswered = cause instanceof this.packages.core.RequestError && cause.isNoResponders();
    return isUnanswered ? "no stream answers" : messageOf(error);
  }
}
