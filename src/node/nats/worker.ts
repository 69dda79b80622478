import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { NatsConnection } from "@nats-io/transport-node";
import { Condition } from "./condition.ts";
import { deadLetters, sanitise } from "./dead-letter.ts";
import { type Delivery, NANOS_PER_MS } from "./delivery.ts";
import { type HeldInput, Holdings } from "./holdings.ts";
import { ID_HEADER, inputNamer, type Letter, sizeOf } from "./letter.ts";
import { DEFAULT_MAX_IN_FLIGHT, type WorkerCounts, type WorkerOptions } from "./options.ts";
import { Publisher, type Receipt } from "./publisher.ts";
import { Puller } from "./puller.ts";
import { advanced, inspect, type JetStream, limitOf, type Topology } from "./topology.ts";
import { Rejection, type Transform, tooLarge } from "./transform.ts";
import { MissingStreamError, messageOf, WorkerError } from "./worker-error.ts";

const DRAIN_MS = 20_000;
const RETRY_MS = 250;
/** Between two looks at the server's settings, and two reports of the counts. */
const REVIEW_MS = 30_000;
/** Between two readings of the consumer's position, while inputs are being finished. */
const POSITION_MS = 1000;
/** No pull starts while the bodies of the held inputs come to this. */
const HELD_BYTES = 32 * 2 ** 20;
/** The same trouble is logged no more often than this. */
const REPEAT_MS = 10_000;
/** Queries run this long before sockets and timers get a turn. */
const TURN_MS = 20;

export interface WorkerParts extends JetStream {
  readonly options: WorkerOptions;
  readonly transform: Transform;
  readonly connection: NatsConnection;
}

/** Pulls inputs, runs the query on each in turn, and acknowledges one when all that it gave is confirmed. */
export class Worker {
  private readonly parts: WorkerParts;
  private readonly publisher: Publisher;
  private readonly puller: Puller;
  private readonly nameOf: (sequence: number, storedAt: bigint) => string;
  private readonly totals = { received: 0, acknowledged: 0, published: 0, duplicates: 0, deadLetters: 0 };
  private readonly held = new Holdings();
  private readonly state = new Condition();
  private readonly lastLogged = new Map<string, number>();
  private topology: Topology;
  private maxPayload: number;
  /** Settles when every input so far has been handed to the publisher. */
  private queue: Promise<void> = Promise.resolve();
  private turnEnds = 0;
  private review: Promise<void> | undefined;
  private renewal: NodeJS.Timeout | undefined;
  private deadline: NodeJS.Timeout | undefined;
  /** Whether this worker made the consumer in place of a deleted one. Anyone else may have meant a replay. */
  private hasResumed = false;
  private isConnected = true;
  private isStopping = false;
  private fault: unknown;

  constructor(parts: WorkerParts, topology: Topology) {
    this.parts = parts;
    this.topology = topology;
    this.maxPayload = limitOf(parts.connection.info?.max_payload);
    this.nameOf = inputNamer(parts.options.stream, parts.options.consumer);
    this.publisher = new Publisher(parts.packages, parts.connection, (line) => void this.trouble(line));
    this.puller = new Puller(parts.packages, parts.connection);
  }

  /** Runs until the signal, or a fault that waiting cannot mend. The connection is closed at the end. */
  async run(): Promise<WorkerCounts> {
    const { connection, options } = this.parts;
    const { signal, stream, consumer } = options;
    this.log(`ready: reading "${stream}" as consumer "${consumer}" on ${connection.getServer()}`);

    const drain = (): void => this.drain();
    if (signal?.aborted) drain();
    else signal?.addEventListener("abort", drain, { once: true });
    const timers = [this.startReviews(), this.followPosition()];
    this.renewHeld();
    this.watchConnection().catch((error) => this.fail(error));
    this.work().catch((error) => this.fail(error));

    const cause = await connection.closed();
    if (cause) this.fault ??= new WorkerError(`the connection is lost for good: ${cause.message}`);
    const counts = this.counts();
    this.isStopping = true;
    this.state.changed();
    signal?.removeEventListener("abort", drain);
    for (const timer of [...timers, this.deadline, this.renewal]) clearTimeout(timer);
    this.log(`stopped: ${JSON.stringify(counts)}`);
    if (this.fault !== undefined) throw this.fault;
    return counts;
  }

  private drain(): void {
    if (this.isStopping) return;
    this.isStopping = true;
    this.state.changed();
    this.deadline = setTimeout(() => void this.parts.connection.close(), DRAIN_MS);
  }

  private async work(): Promise<void> {
    const { connection, options } = this.parts;
    const maxInFlight = options.maxInFlight ?? DEFAULT_MAX_IN_FLIGHT;
    const hasRoom = (): boolean => this.held.size <= maxInFlight / 2 && this.held.bytes < HELD_BYTES;
    for (;;) {
      await this.state.until(() => this.isStopping || (this.isConnected && hasRoom()));
      if (this.isStopping) break;
      try {
        // A stop never cuts a pull short: inputs already on their way would be stuck until `ack_wait` had passed.
        await this.puller.pull(this.topology.consumer, maxInFlight - this.held.size, (delivery) => this.take(delivery));
      } catch (error) {
        if (this.isStopping) break;
        await this.trouble(`cannot read "${options.stream}": ${messageOf(error)}; retrying`);
        await sleep(RETRY_MS);
      }
    }
    await this.state.until(() => this.held.size === 0 || connection.isClosed());
    // If the last acknowledgements are lost, their inputs come again and double nothing.
    if (this.isConnected) await connection.flush().catch(() => undefined);
    await connection.close();
  }

  private take(delivery: Delivery): void {
    this.totals.received++;
    const name = this.nameOf(delivery.sequence, delivery.storedAt);
    if ((delivery.isRepeat || this.hasResumed) && this.held.hasFinished(name)) {
      delivery.acknowledge();
      return;
    }
    const input = this.held.hold(name, delivery);
    if (input !== undefined)
      this.queue = this.queue.then(() => this.dispatch(input)).catch((error) => this.fail(error));
  }

  private async dispatch(input: HeldInput): Promise<void> {
    if (performance.now() > this.turnEnds) {
      await nextTurn();
      this.turnEnds = performance.now() + TURN_MS;
    }
    if (this.parts.connection.isClosed()) return;
    this.maxPayload = this.parts.connection.info?.max_payload ?? this.maxPayload;
    const outputs = this.outputsOf(input);
    const isDead = outputs instanceof Rejection;
    const { subject } = isDead ? this.topology.deadLetters : this.topology.outputs;
    const receipts: Promise<Receipt>[] = [];
    for (const letter of isDead ? this.deadLettersOf(input, outputs.message) : outputs) {
      if (this.publisher.isFull) await this.publisher.room();
      receipts.push(this.publisher.send(subject, letter));
    }
    Promise.all(receipts)
      .then((all) => this.settle(input, all, isDead))
      .catch((error) => this.fail(error));
  }

  private outputsOf({ name, delivery }: HeldInput): Letter[] | Rejection {
    const maxBytes = Math.min(this.maxPayload, this.topology.outputs.maxBytes);
    const bodies = this.parts.transform.apply(delivery.body, maxBytes);
    if (bodies instanceof Rejection) return bodies;
    const letters = bodies.map((body, index): Letter => ({ body, headers: [[ID_HEADER, `${name}.${index}`]] }));
    return letters.some((letter) => sizeOf(letter) > maxBytes) ? tooLarge(maxBytes) : letters;
  }

  private deadLettersOf({ name, delivery }: HeldInput, reason: string): Letter[] {
    const { stream } = this.parts.options;
    const { sequence, subject, body } = delivery;
    const maxBytes = Math.min(this.maxPayload, this.topology.deadLetters.maxBytes);
    const letters = deadLetters(
      { name, reason, stream, sequence, subject, body, headers: delivery.headers() },
      maxBytes,
    );
    if (!letters[0].headers.some(([, value]) => value === sanitise(reason))) {
      this.log(`the dead letter of message ${sequence} has no room for its whole reason: ${sanitise(reason)}`);
    }
    return letters;
  }

  private async settle(input: HeldInput, receipts: readonly Receipt[], isDead: boolean): Promise<void> {
    const { totals } = this;
    for (const receipt of isDead ? [] : receipts) {
      if (receipt === "stored") totals.published++;
      else if (receipt === "duplicate") totals.duplicates++;
    }
    const isRefused = receipts.includes("too-large");
    if (isRefused) await this.trouble("a size limit has been lowered; reading the new one");
    if (this.parts.connection.isClosed()) return;
    if (isRefused) {
      this.held.release(input);
      if (!input.isOrphan) input.delivery.giveBack(RETRY_MS);
    } else {
      this.held.finish(input);
      if (!input.isOrphan) input.delivery.acknowledge();
      totals.acknowledged++;
      if (isDead) totals.deadLetters++;
    }
    this.state.changed();
  }

  /** Tells the server that the held inputs are still being worked on. */
  private renewHeld(): void {
    if (this.parts.connection.isClosed()) return;
    if (this.isConnected) this.held.renewAll();
    const ackWait = (this.topology.consumer.config.ack_wait ?? 0) / NANOS_PER_MS;
    this.renewal = setTimeout(() => this.renewHeld(), Math.min(Math.max(ackWait / 3, RETRY_MS), REVIEW_MS));
  }

  private async watchConnection(): Promise<void> {
    for await (const status of this.parts.connection.status()) {
      if (status.type === "disconnect") {
        this.isConnected = false;
        this.log(`disconnected from ${status.server}; reconnecting`);
        this.puller.cancel();
      } else if (status.type === "reconnect") {
        this.isConnected = true;
        this.log(`reconnected to ${status.server}`);
        this.state.changed();
      } else if (status.type === "error" && status.error instanceof this.parts.packages.core.PermissionViolationError) {
        this.fail(new WorkerError(status.error.message));
      }
    }
  }

  private startReviews(): NodeJS.Timeout {
    let reported = JSON.stringify(this.counts());
    return setInterval(() => {
      const counts = JSON.stringify(this.counts());
      if (counts !== reported) this.log(`running: ${counts}`);
      reported = counts;
      void this.reviewTopology();
    }, REVIEW_MS);
  }

  /** A deleted consumer takes its position with it, and what was done since the last reading is delivered again. */
  private followPosition(): NodeJS.Timeout {
    // A reading can overtake an acknowledgement, so one more follows the last change.
    let [older, newer] = [0, 0];
    return setInterval(() => {
      const { topology, totals } = this;
      if (totals.acknowledged === older || !this.isConnected) return;
      [older, newer] = [newer, totals.acknowledged];
      advanced(this.parts, topology).then(
        (next) => {
          if (next === undefined) void this.reviewTopology();
          else if (this.topology === topology) this.topology = next;
        },
        () => void this.reviewTopology(),
      );
    }, POSITION_MS);
  }

  /** Whatever went wrong, a stream or the consumer may have been changed or deleted. */
  private trouble(line: string): Promise<void> {
    if (this.isConnected) this.logSparingly(line);
    return this.reviewTopology();
  }

  /** Never rejects. */
  private reviewTopology(): Promise<void> {
    if (!this.isConnected) return Promise.resolve();
    this.review ??= inspect(this.parts, this.parts.options, this.topology)
      .then((topology) => this.adopt(topology))
      .catch((error) => {
        if (error instanceof MissingStreamError) this.logSparingly(`waiting: ${error.message}`);
        else if (error instanceof WorkerError) this.fail(error);
        else if (!this.isStopping) this.logSparingly(`cannot check the streams and the consumer: ${messageOf(error)}`);
      })
      .finally(() => {
        this.review = undefined;
      });
    return this.review;
  }

  private adopt(topology: Topology): void {
    const { consumer, isConsumerNew, position, loss } = topology;
    if (consumer.created !== this.topology.consumer.created) {
      this.held.orphanAll();
      this.hasResumed = isConsumerNew;
    }
    this.topology = topology;
    if (isConsumerNew) {
      this.log(`consumer "${consumer.name}" was gone, and is created again from message ${position.done + 1}`);
    }
    if (loss === undefined) return;
    this.fault ??= new WorkerError(loss);
    this.drain();
  }

  private fail(error: unknown): void {
    if (this.parts.connection.isClosed()) return;
    this.fault ??= error;
    void this.parts.connection.close();
  }

  private counts(): WorkerCounts {
    return { ...this.totals, unfinished: this.held.size };
  }

  private log(line: string): void {
    this.parts.options.log?.(line);
  }

  private logSparingly(line: string): void {
    const now = performance.now();
    if (now - (this.lastLogged.get(line) ?? -REPEAT_MS) < REPEAT_MS) return;
    this.lastLogged.set(line, now);
    this.log(line);
  }
}
