import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { ConsumerMessages, JetStreamManager, JsMsg } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/transport-node";
import { Condition } from "./condition.ts";
import { deadLetters, sanitise } from "./dead-letter.ts";
import { type Header, ID_HEADER, inputNamer, type Letter, sizeOf } from "./letter.ts";
import { DEFAULT_MAX_IN_FLIGHT, type WorkerCounts, type WorkerOptions } from "./options.ts";
import type { Packages } from "./packages.ts";
import { type Outcome, Publisher } from "./publisher.ts";
import { inspect, limitOf, NANOS_PER_MS, PULL_MS, type Topology, warningsAbout } from "./topology.ts";
import { Rejection, type Transform, tooLarge } from "./transform.ts";
import { MissingStreamError, messageOf, WorkerError } from "./worker-error.ts";

const DRAIN_MS = 20_000;
const RETRY_MS = 250;
/** Between two looks at the server's settings, and two reports of the counts. */
const REVIEW_MS = 30_000;
/** The same trouble is logged no more often than this. */
const REPEAT_MS = 10_000;
/** Queries run this long before sockets and timers get a turn. */
const TURN_MS = 20;

export interface WorkerParts {
  readonly options: WorkerOptions;
  readonly transform: Transform;
  readonly packages: Packages;
  readonly connection: NatsConnection;
  readonly manager: JetStreamManager;
}

/** Pulls inputs, runs the query on each in turn, and acknowledges one when all that it gave is confirmed. */
export class Worker {
  private readonly parts: WorkerParts;
  private readonly publisher: Publisher;
  private readonly nameOf: (sequence: number, storedAt: bigint) => string;
  private readonly totals = { received: 0, acknowledged: 0, published: 0, duplicates: 0, deadLetters: 0 };
  /** The inputs that this worker owes an acknowledgement. One that is not here must never get one. */
  private readonly held = new Set<JsMsg>();
  private readonly state = new Condition();
  private readonly lastLogged = new Map<string, number>();
  private topology: Topology;
  private maxPayload: number;
  /** Settles when every input so far has been handed to the publisher. */
  private queue: Promise<void> = Promise.resolve();
  private turnEnds = 0;
  private pull: ConsumerMessages | undefined;
  private review: Promise<void> | undefined;
  private renewal: NodeJS.Timeout | undefined;
  private isConnected = true;
  private isStopping = false;
  private fault: unknown;

  constructor(parts: WorkerParts, topology: Topology) {
    this.parts = parts;
    this.topology = topology;
    this.maxPayload = limitOf(parts.connection.info?.max_payload);
    this.nameOf = inputNamer(parts.options.stream, parts.options.consumer);
    this.publisher = new Publisher(parts.packages, parts.connection, (line) => void this.trouble(line));
  }

  /** Runs until the signal, or a fault that waiting cannot mend. The connection is closed at the end. */
  async run(): Promise<WorkerCounts> {
    const { connection, options } = this.parts;
    const { signal, stream, consumer } = options;
    for (const warning of warningsAbout(this.topology)) this.log(`warning: ${warning}`);
    this.log(`ready: reading "${stream}" as consumer "${consumer}" on ${connection.getServer()}`);

    let deadline: NodeJS.Timeout | undefined;
    const drain = (): void => {
      this.isStopping = true;
      this.state.changed();
      deadline = setTimeout(() => void connection.close(), DRAIN_MS);
    };
    if (signal?.aborted) drain();
    else signal?.addEventListener("abort", drain, { once: true });
    const reviews = this.startReviews();
    this.renewHeld();
    this.watchConnection().catch((error) => this.fail(error));
    this.work().catch((error) => this.fail(error));

    const cause = await connection.closed();
    if (cause) this.fault ??= new WorkerError(`the connection is lost for good: ${cause.message}`);
    const counts = this.counts();
    this.isStopping = true;
    this.release();
    signal?.removeEventListener("abort", drain);
    for (const timer of [deadline, reviews, this.renewal]) clearTimeout(timer);
    this.log(`stopped: ${JSON.stringify(counts)}`);
    if (this.fault !== undefined) throw this.fault;
    return counts;
  }

  private async work(): Promise<void> {
    const { connection, options } = this.parts;
    const maxInFlight = options.maxInFlight ?? DEFAULT_MAX_IN_FLIGHT;
    for (;;) {
      await this.state.until(() => this.isStopping || this.held.size <= maxInFlight / 2);
      if (this.isStopping) break;
      try {
        await this.pullOnce(maxInFlight - this.held.size);
      } catch (error) {
        if (this.isStopping) break;
        await this.trouble(`cannot read "${options.stream}": ${messageOf(error)}; retrying`);
        await sleep(RETRY_MS);
      }
    }
    await this.state.until(() => this.held.size === 0);
    // If the last acknowledgements are lost, their inputs come again and double nothing.
    if (this.isConnected) await connection.flush().catch(() => undefined);
    await connection.close();
  }

  /** A pull is never cut short by a stop: inputs already on their way would be stuck until `ack_wait` had passed. */
  private async pullOnce(room: number): Promise<void> {
    const { consumer } = this.topology;
    const max_messages = Math.min(room, limitOf(consumer.config.max_batch));
    const source = this.parts.manager.jetstream().consumers.getConsumerFromInfo(consumer);
    this.pull = await source.fetch({ max_messages, expires: PULL_MS });
    for await (const input of this.pull) {
      this.totals.received++;
      this.held.add(input);
      this.queue = this.queue.then(() => this.dispatch(input)).catch((error) => this.fail(error));
    }
  }

  private async dispatch(input: JsMsg): Promise<void> {
    if (performance.now() > this.turnEnds) {
      await nextTurn();
      this.turnEnds = performance.now() + TURN_MS;
    }
    if (!this.held.has(input)) return;
    this.maxPayload = this.parts.connection.info?.max_payload ?? this.maxPayload;
    const name = this.nameOf(input.seq, input.timestampNanos);
    const outputs = this.outputsOf(input, name);
    const isDead = outputs instanceof Rejection;
    const { subject } = isDead ? this.topology.deadLetters : this.topology.outputs;
    const outcomes: Promise<Outcome>[] = [];
    for (const letter of isDead ? this.deadLettersOf(input, name, outputs.message) : outputs) {
      if (this.publisher.isFull) await this.publisher.room();
      outcomes.push(this.publisher.send(subject, letter));
    }
    Promise.all(outcomes)
      .then((all) => this.settle(input, all, isDead))
      .catch((error) => this.fail(error));
  }

  private outputsOf(input: JsMsg, name: string): Letter[] | Rejection {
    const maxBytes = Math.min(this.maxPayload, this.topology.outputs.maxBytes);
    const bodies = this.parts.transform.apply(input.data, maxBytes);
    if (bodies instanceof Rejection) return bodies;
    const letters = bodies.map((body, index): Letter => ({ body, headers: [[ID_HEADER, `${name}.${index}`]] }));
    return letters.some((letter) => sizeOf(letter) > maxBytes) ? tooLarge(maxBytes) : letters;
  }

  private deadLettersOf(input: JsMsg, name: string, reason: string): Letter[] {
    const { stream } = this.parts.options;
    const { seq: sequence, subject, data: body } = input;
    const maxBytes = Math.min(this.maxPayload, this.topology.deadLetters.maxBytes);
    const letters = deadLetters({ name, reason, stream, sequence, subject, body, headers: headersOf(input) }, maxBytes);
    if (!letters[0].headers.some(([, value]) => value === sanitise(reason))) {
      this.log(`the dead letter of message ${sequence} has no room for its whole reason: ${sanitise(reason)}`);
    }
    return letters;
  }

  private async settle(input: JsMsg, outcomes: readonly Outcome[], isDead: boolean): Promise<void> {
    const { totals } = this;
    for (const outcome of isDead ? [] : outcomes) {
      if (outcome === "stored") totals.published++;
      else if (outcome === "duplicate") totals.duplicates++;
    }
    const isRefused = outcomes.includes("too-large");
    if (isRefused) await this.trouble("a size limit has been lowered; reading the new one");
    if (this.parts.connection.isClosed() || !this.held.delete(input)) return;
    if (isRefused) input.nak(RETRY_MS);
    else {
      input.ack();
      totals.acknowledged++;
      if (isDead) totals.deadLetters++;
    }
    this.state.changed();
  }

  /** Tells the server that the held inputs are still being worked on. */
  private renewHeld(): void {
    if (this.parts.connection.isClosed()) return;
    if (this.isConnected) for (const input of this.held) input.working();
    const ackWait = (this.topology.consumer.config.ack_wait ?? 0) / NANOS_PER_MS;
    this.renewal = setTimeout(() => this.renewHeld(), Math.min(Math.max(ackWait / 3, RETRY_MS), REVIEW_MS));
  }

  private async watchConnection(): Promise<void> {
    for await (const status of this.parts.connection.status()) {
      if (status.type === "disconnect") {
        this.isConnected = false;
        this.log(`disconnected from ${status.server}; reconnecting`);
        // Left alone, the pull would wait for the connection, and then ask for a whole batch again.
        this.pull?.stop();
      } else if (status.type === "reconnect") {
        this.isConnected = true;
        this.log(`reconnected to ${status.server}`);
      } else if (status.type === "error" && status.error.name === "PermissionViolationError") {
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

  /** Whatever went wrong, a stream or the consumer may have been changed or deleted. */
  private trouble(line: string): Promise<void> {
    if (this.isConnected) this.logSparingly(line);
    return this.reviewTopology();
  }

  /** Never rejects. */
  private reviewTopology(): Promise<void> {
    if (!this.isConnected) return Promise.resolve();
    const { manager, options } = this.parts;
    this.review ??= inspect(manager, options, this.topology.consumer.config)
      .then((topology) => {
        if (topology.isConsumerNew) this.log(`consumer "${options.consumer}" was gone, and is created again`);
        // An acknowledgement holds only names and a sequence number, so a new consumer would take it for another input.
        if (topology.consumer.created !== this.topology.consumer.created) this.release();
        this.topology = topology;
      })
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

  /** Lets go of the held inputs without acknowledging them. */
  private release(): void {
    this.held.clear();
    this.state.changed();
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

/** None if the client cannot read them, which other clients' header names can cause. */
function headersOf(input: JsMsg): Header[] {
  try {
    return [...(input.headers ?? [])].flatMap(([name, values]) => values.map((value): Header => [name, value]));
  } catch {
    return [];
  }
}
