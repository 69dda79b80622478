// What the server has: the input stream, its consumer, and the streams that store what the worker publishes.
import type { ConsumerConfig, ConsumerInfo, JetStreamManager, StreamConfig } from "@nats-io/jetstream";
import { MIN_DEAD_LETTER_BYTES } from "./dead-letter.ts";
import type { WorkerOptions } from "./options.ts";
import { mapSubject, overlaps } from "./subjects.ts";
import { MissingStreamError, WorkerError } from "./worker-error.ts";

export const NANOS_PER_MS = 1e6;
/** How long one pull waits for messages. The client allows no less. */
export const PULL_MS = 1000;
/** Short, so that a dead worker's inputs come round well inside a duplicate window. Live workers renew theirs. */
const ACK_WAIT_MS = 10_000;
/** More than a store adds to a message and its subject, when it counts towards `max_bytes`. */
const RECORD_BYTES = 64;
/** Streams that republish into one another are followed this far. */
const MAX_HOPS = 8;

export interface Destination {
  readonly subject: string;
  readonly stream: StreamConfig;
  /** The largest message that the stream takes, headers included. */
  readonly maxBytes: number;
}

export interface Topology {
  readonly consumer: ConsumerInfo;
  readonly isConsumerNew: boolean;
  readonly outputs: Destination;
  readonly deadLetters: Destination;
}

/** Checks everything, and only then creates the consumer if it is missing: with the `previous` settings, if any. */
export async function inspect(
  manager: JetStreamManager,
  options: WorkerOptions,
  previous?: ConsumerConfig,
): Promise<Topology> {
  const { stream, consumer: name } = options;
  const input = await streamNamed(manager, stream);
  if (input === undefined) throw new MissingStreamError(`stream "${stream}" not found; create it first`);
  const existing = await unlessMissing(manager.consumers.info(stream, name));
  if (existing !== undefined) checkConsumer(name, existing.config);
  const fresh = { durable_name: name, ack_policy: "explicit", ack_wait: ACK_WAIT_MS * NANOS_PER_MS } as const;
  const config: Partial<ConsumerConfig> = existing?.config ?? previous ?? fresh;
  const filters = config.filter_subjects?.length ? config.filter_subjects : [config.filter_subject];

  const destination = async (role: string, subject: string): Promise<Destination> => {
    const store = await streamStoring(manager, subject);
    const what = `the ${role} subject "${subject}"`;
    if (store === undefined) throw new MissingStreamError(`no stream stores ${what}; create one first`);
    if (await feeds(manager, subject, store, input, filters)) {
      throw new WorkerError(`${what} feeds the worker's own input: consumer "${name}" of "${stream}" would loop on it`);
    }
    if (store.no_ack || store.sealed) {
      throw new WorkerError(`stream "${store.name}", which stores ${what}, is ${store.sealed ? "sealed" : "no_ack"}`);
    }
    const capacity = limitOf(store.max_bytes) - Buffer.byteLength(subject) - RECORD_BYTES;
    return { subject, stream: store, maxBytes: Math.min(limitOf(store.max_msg_size), capacity) };
  };
  const outputs = await destination("output", options.publish);
  const deadLetters = await destination("dead-letter", options.deadLetter);
  if (deadLetters.maxBytes < MIN_DEAD_LETTER_BYTES) {
    throw new WorkerError(
      `stream "${deadLetters.stream.name}" must take messages of ${MIN_DEAD_LETTER_BYTES} bytes to hold dead letters`,
    );
  }
  const consumer = existing ?? (await manager.consumers.add(stream, config));
  return { consumer, isConsumerNew: existing === undefined, outputs, deadLetters };
}

/** Settings that work, but weaken what the worker promises. */
export function warningsAbout({ consumer, outputs, deadLetters }: Topology): string[] {
  const { max_deliver, ack_wait = 0 } = consumer.config;
  const warnings = new Set<string>();
  if (limitOf(max_deliver) !== Number.POSITIVE_INFINITY) {
    warnings.add(
      `the consumer has max_deliver ${max_deliver}: an input interrupted that often is never delivered again`,
    );
  }
  for (const { name, duplicate_window } of [outputs.stream, deadLetters.stream]) {
    if (duplicate_window < 2 * ack_wait) {
      warnings.add(`the duplicate window of "${name}" is under twice the consumer's ack_wait: a redelivery may double`);
    }
  }
  return [...warnings];
}

/** The server writes "no limit" as 0 or -1, or leaves it out. */
export function limitOf(setting: number | undefined): number {
  return setting !== undefined && setting > 0 ? setting : Number.POSITIVE_INFINITY;
}

function checkConsumer(name: string, config: ConsumerConfig): void {
  const refuse = (fault: string): never => {
    throw new WorkerError(`consumer "${name}" ${fault}; give another name, and the worker creates one that fits`);
  };
  if (config.deliver_subject) refuse("is a push consumer, not a pull consumer");
  if (config.ack_policy !== "explicit") refuse(`has the ack policy "${config.ack_policy}", not "explicit"`);
  if (config.headers_only) refuse("delivers only headers");
  if (limitOf(config.max_expires) < PULL_MS * NANOS_PER_MS) refuse(`has a max_expires under ${PULL_MS} ms`);
}

/** Whether a message on `subject`, which `store` keeps, comes to the consumer: at once, or by way of other streams. */
async function feeds(
  manager: JetStreamManager,
  subject: string,
  store: StreamConfig,
  input: StreamConfig,
  filters: readonly (string | undefined)[],
  hops = 0,
): Promise<boolean> {
  const isWanted = filters.some((filter) => overlaps(subject, filter));
  if (isWanted && (await copiesFrom(manager, input, store.name, subject, new Set()))) return true;
  const { republish } = store;
  if (!republish || !overlaps(subject, republish.src) || hops === MAX_HOPS) return false;
  const echo = mapSubject(subject, republish.src, republish.dest);
  const next = await streamStoring(manager, echo);
  return next !== undefined && feeds(manager, echo, next, input, filters, hops + 1);
}

/** Whether `stream` is `origin`, or gets its messages on `subject` through mirrors and sources. */
async function copiesFrom(
  manager: JetStreamManager,
  stream: StreamConfig,
  origin: string,
  subject: string,
  seen: Set<string>,
): Promise<boolean> {
  if (stream.name === origin) return true;
  seen.add(stream.name);
  for (const source of [stream.mirror, ...(stream.sources ?? [])]) {
    if (!source || source.external || seen.has(source.name) || !overlaps(subject, source.filter_subject)) continue;
    const upstream = await streamNamed(manager, source.name);
    if (upstream !== undefined && (await copiesFrom(manager, upstream, origin, subject, seen))) return true;
  }
  return false;
}

async function streamNamed(manager: JetStreamManager, name: string): Promise<StreamConfig | undefined> {
  return (await unlessMissing(manager.streams.info(name)))?.config;
}

/** The server's search also offers streams that have no subjects of their own, so each answer is checked. */
async function streamStoring(manager: JetStreamManager, subject: string): Promise<StreamConfig | undefined> {
  for await (const name of manager.streams.names(subject)) {
    const stream = await streamNamed(manager, name);
    if (stream?.subjects?.some((pattern) => overlaps(subject, pattern))) return stream;
  }
  return undefined;
}

async function unlessMissing<Info>(request: Promise<Info>): Promise<Info | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof Error && /^(Stream|Consumer)NotFoundError$/.test(error.name)) return undefined;
    throw error;
  }
}
