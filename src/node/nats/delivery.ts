import type { Msg } from "@nats-io/transport-node";
import type { Header } from "./letter.ts";

export const NANOS_PER_MS = 1e6;
const SHORT_REPLY_TOKENS = 9;

/**
 * One delivery of an input. The server describes it in the subject that takes the answer:
 * `$JS.ACK.[DOMAIN.ACCOUNT.]STREAM.CONSUMER.DELIVERIES.STREAM_SEQUENCE.CONSUMER_SEQUENCE.TIME.PENDING[.…]`
 */
export class Delivery {
  /** In the stream. */
  readonly sequence: number;
  readonly storedAt: bigint;
  readonly isRepeat: boolean;
  private readonly message: Msg;

  constructor(message: Msg, reply: string) {
    const tokens = reply.split(".");
    const [deliveries, sequence, , storedAt] = tokens.slice(tokens.length === SHORT_REPLY_TOKENS ? 4 : 6);
    this.sequence = Number(sequence);
    this.storedAt = BigInt(storedAt);
    this.isRepeat = Number(deliveries) > 1;
    this.message = message;
  }

  get subject(): string {
    return this.message.subject;
  }

  get body(): Uint8Array {
    return this.message.data;
  }

  /** None if the client cannot read them, which other clients' header names can cause. */
  headers(): Header[] {
    try {
      return [...(this.message.headers ?? [])].flatMap(([name, values]) => values.map((text): Header => [name, text]));
    } catch {
      return [];
    }
  }

  acknowledge(): void {
    this.message.respond("+ACK");
  }

  /** Starts `ack_wait` again. */
  renew(): void {
    this.message.respond("+WPI");
  }

  giveBack(delayMs: number): void {
    this.message.respond(`-NAK ${JSON.stringify({ delay: delayMs * NANOS_PER_MS })}`);
  }
}
