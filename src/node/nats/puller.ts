// The client's `fetch` takes a count or a number of bytes, and refuses both together. So pulls are made here.
import type { ConsumerInfo } from "@nats-io/jetstream";
import type { Msg, NatsConnection, Subscription } from "@nats-io/transport-node";
import { Delivery, NANOS_PER_MS } from "./delivery.ts";
import type { Packages } from "./packages.ts";
import { limitOf, PULL_MS } from "./topology.ts";

/** The server queues a whole pull at once, and drops a client for which it has queued `max_pending`: 64 MiB. */
const PULL_BYTES = 8 * 2 ** 20;
/** The subject and the reply subject count towards a pull's bytes. */
const ENVELOPE_BYTES = 8192;
/** A consumer that is gone, or has no leader, may not answer at all. */
const SILENCE_MS = PULL_MS + 500;
/** "Conflict" is also how the server says that the next message would pass the pull's bytes. */
const PullStatus = { Expired: 408, Conflict: 409 } as const;

/** Asks a consumer for inputs, one bounded pull at a time. */
export class Puller {
  private readonly packages: Packages;
  private readonly connection: NatsConnection;
  private subscription: Subscription | undefined;
  private wasRefused = false;

  constructor(packages: Packages, connection: NatsConnection) {
    this.packages = packages;
    this.connection = connection;
  }

  /** Gives `take` at most `room` deliveries. Rejects if the server refuses, or does not answer. */
  async pull(consumer: ConsumerInfo, room: number, take: (delivery: Delivery) => void): Promise<void> {
    const bounds = this.boundsFor(consumer, room);
    const reply = this.packages.core.createInbox();
    let taken = 0;
    let status: Msg["headers"];
    const subscription = this.connection.subscribe(reply, {
      callback: (error, message) => {
        if (error) return;
        if (message.reply) take(new Delivery(message, message.reply));
        else status = message.headers;
        if (!message.reply || ++taken === bounds.batch) subscription.unsubscribe();
      },
    });
    this.subscription = subscription;
    const request = JSON.stringify({ ...bounds, expires: PULL_MS * NANOS_PER_MS });
    this.connection.publish(`$JS.API.CONSUMER.MSG.NEXT.${consumer.stream_name}.${consumer.name}`, request, { reply });
    // After a long query this fires before the socket is read. Draining keeps what is already on its way.
    const silence = setTimeout(() => subscription.drain().catch(() => undefined), SILENCE_MS);
    const error = await subscription.closed;
    clearTimeout(silence);
    if (error) throw error;
    this.wasRefused = taken === 0 && status?.code === PullStatus.Conflict;
    if (taken > 0 || status?.code === PullStatus.Expired) return;
    throw new Error(status?.description.toLowerCase() || "the consumer does not answer");
  }

  /** Ends the pull at once. What is on its way comes again after `ack_wait`. */
  cancel(): void {
    this.subscription?.unsubscribe();
  }

  private boundsFor({ config }: ConsumerInfo, room: number): { batch: number; max_bytes?: number } {
    // The next message may have been stored under a higher `max_payload`, and fit no pull that counts bytes.
    if (this.wasRefused) return { batch: 1 };
    const batch = Math.min(room, limitOf(config.max_batch));
    const bytes = Math.min(PULL_BYTES, limitOf(config.max_bytes));
    const largest = limitOf(this.connection.info?.max_payload) + ENVELOPE_BYTES;
    if (largest <= bytes) return { batch, max_bytes: bytes };
    return { batch: Math.min(batch, Math.max(Math.floor(PULL_BYTES / largest), 1)) };
  }
}
