// What the server has: the input stream, its consumer, and the streams that store what the worker publishes.
import type { ConsumerConfig, ConsumerInfo, JetStreamManager, StreamConfig, StreamInfo } from "@nats-io/jetstream";
import { MIN_DEAD_LETTER_BYTES } from "./dead-letter.ts";
import { NANOS_PER_MS } from "./delivery.ts";
import type { WorkerOptions } from "./options.ts";
import type { Packages } from "./packages.ts";
import { doneBy, doneIn, gapBefore, type ResumePoint, resumedConfig } from "./resume-point.ts";
import { mapSubject, overlaps } from "./subjects.ts";
import { MissingStreamError, WorkerError } from "./worker-error.ts";

/** How long one pull waits for messages. A stop waits for the pull to end. */
export const PULL_MS = 1000;
/** Short, so that a dead worker's inputs come round well inside a duplicate window. Live workers renew theirs. */
const ACK_WAIT_MS = 10_000;
/** More than a store adds to a message and its subject, when it counts towards `max_bytes`. */
const RECORD_BYTES = 64;
/** Streams that republish into one another are followed this far. */
const MAX_HOPS = 8;

export interface JetStream {
  readonly packages: Packages;
  readonly manager: JetStreamManager;
}

export interface Destination {
  readonly subject: string;
  readonly stream: StreamConfig;
  /** How many consumers the stream has. */
  readonly consumers: number;
  /** The largest message that the stream takes, headers included. */
  readonly maxBytes: number;
}

export interface Topology {
  readonly consumer: ConsumerInfo;
  readonly isConsumerNew: boolean;
  readonly position: ResumePoint;
  /** Says which inputs may have been lost with the consumer before this one. */
  readonly loss: string | undefined;
  readonly outputs: Destination;
  readonly deadLetters: Destination;
}

/** Checks everything, and only then creates the consumer if it is missing: to go on from the `previous` one, if any. */
export async function inspect(server: JetStream, options: WorkerOptions, previous?: Topology): Promise<Topology> {
  const { stream, consumer: name } = options;
  const input = await inputStream(server, stream);
  const existing = await unlessMissing(server, server.manager.consumers.info(stream, name));
  if (existing !== undefined) checkConsumer(name, existing.config);
  const done = previous ? doneIn(input, previous.position) : 0;
  const fresh = { durable_name: name, ack_policy: "explicit", ack_wait: ACK_WAIT_MS * NANOS_PER_MS } as const;
  const config = existing?.config ?? (previous ? resumedConfig(previous.consumer.config, input, done) : fresh);

  const destination = async (role: string, subject: string): Promise<Destination> => {
    const info = await streamStoring(server, subject);
    const what = `the ${role} subject "${subject}"`;
    if (info === undefined) throw new MissingStreamError(`no stream stores ${what}; create one first`);
    const store = info.config;
    if (await feeds(server, subject, store, input.config, filtersOf(config))) {
      throw new WorkerError(`${what} feeds the worker's own input: consumer "${name}" of "${stream}" would loop on it`);
    }
    if (store.no_ack || store.sealed) {
      throw new WorkerError(`stream "${store.name}", which stores ${what}, is ${store.sealed ? "sealed" : "no_ack"}`);
    }
    const capacity = limitOf(store.max_bytes) - Buffer.byteLength(subject) - RECORD_BYTES;
    const maxBytes = Math.min(limitOf(store.max_msg_size), capacity);
    return { subject, stream: store, consumers: info.state.consumer_count, maxBytes };
  };
  const outputs = await destination("output", options.publish);
  const deadLetters = await destination("dead-letter", options.deadLetter);
  if (deadLetters.maxBytes < MIN_DEAD_LETTER_BYTES) {
    throw new WorkerError(
      `stream "${deadLetters.stream.name}" must take messages of ${MIN_DEAD_LETTER_BYTES} bytes to hold dead letters`,
    );
  }
  const consumer = existing ?? (await server.manager.consumers.add(stream, config));
  const isReplaced = previous !== undefined && consumer.created !== previous.consumer.created;
  // The stream is read again, since it may have dropped inputs until the moment when the consumer was made.
  const start = { streamCreated: input.created, done };
  const gap = isReplaced ? gapBefore(consumer, await inputStream(server, stream), start) : undefined;
  return {
    consumer,
    isConsumerNew: existing === undefined,
    position: { ...start, done: Math.max(doneBy(consumer), isReplaced ? 0 : done) },
    loss: gap && `consumer "${name}" was deleted, and inputs of "${stream}" from ${done + 1} on may be missed: ${gap}`,
    outputs,
    deadLetters,
  };
}

/** With the position brought up to date, in one request. Undefined if the consumer is no longer the same. */
export async function advanced(server: JetStream, topology: Topology): Promise<Topology | undefined> {
  const { consumer, position } = topology;
  const now = await unlessMissing(server, server.manager.consumers.info(consumer.stream_name, consumer.name));
  if (now?.created !== consumer.created) return undefined;
  return { ...topology, position: { ...position, done: Math.max(doneBy(now), position.done) } };
}

export function filtersOf(config: Partial<ConsumerConfig>): readonly (string | undefined)[] {
  return config.filter_subjects?.length ? config.filter_subjects : [config.filter_subject];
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
  server: JetStream,
  subject: string,
  store: StreamConfig,
  input: StreamConfig,
  filters: readonly (string | undefined)[],
  hops = 0,
): Promise<boolean> {
  const isWanted = filters.some((filter) => overlaps(subject, filter));
  if (isWanted && (await copiesFrom(server, input, store.name, subject, new Set()))) return true;
  const { republish } = store;
  if (!republish || !overlaps(subject, republish.src) || hops === MAX_HOPS) return false;
  const echo = mapSubject(subject, republish.src, republish.dest);
  const next = await streamStoring(server, echo);
  return next !== undefined && feeds(server, echo, next.config, input, filters, hops + 1);
}

/** Whether `stream` is `origin`, or gets its messages on `subject` through mirrors and sources. */
async function copiesFrom(
  server: JetStream,
  stream: StreamConfig,
  origin: string,
  subject: string,
  seen: Set<string>,
): Promise<boolean> {
  if (stream.name === origin) return true;
  seen.add(stream.name);
  for (const source of [stream.mirror, ...(stream.sources ?? [])]) {
    if (!source || source.external || seen.has(source.name) || !overlaps(subject, source.filter_subject)) continue;
    const upstream = await streamNamed(server, source.name);
    if (upstream !== undefined && (await copiesFrom(server, upstream.config, origin, subject, seen))) return true;
  }
  return false;
}

async function inputStream(server: JetStream, name: string): Promise<StreamInfo> {
  const stream = await streamNamed(server, name);
  if (stream === undefined) throw new MissingStreamError(`stream "${name}" not found; create it first`);
  return stream;
}

function streamNamed(server: JetStream, name: string): Promise<StreamInfo | undefined> {
  return unlessMissing(server, server.manager.streams.info(name));
}

/** The server's search also offers streams that have no subjects of their own, so each answer is checked. */
async function streamStoring(server: JetStream, subject: string): Promise<StreamInfo | undefined> {
  for await (const name of server.manager.streams.names(subject)) {
    const stream = await streamNamed(server, name);
    if (stream?.config.subjects?.some((pattern) => overlaps(subject, pattern))) return stream;
  }
  return undefined;
}

async function unlessMissing<Info>({ packages }: JetStream, request: Promise<Info>): Promise<Info | undefined> {
  try {
    return await request;
  } catch (error) {
    const { JetStreamApiError, JetStreamApiCodes } = packages.jetstream;
    const code = error instanceof JetStreamApiError ? error.code : undefined;
    if (code === JetStreamApiCodes.StreamNotFound || code === JetStreamApiCodes.ConsumerNotFound) return undefined;
    throw error;
  }
}
