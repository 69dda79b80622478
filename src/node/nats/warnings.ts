// Settings that work, but weaken what the worker promises.
import type { ConsumerConfig, JetStreamManager, StreamConfig } from "@nats-io/jetstream";
import { overlaps } from "./subjects.ts";
import { type Destination, filtersOf, limitOf, type Topology } from "./topology.ts";

export async function warningsAbout(manager: JetStreamManager, topology: Topology): Promise<string[]> {
  const { consumer, outputs, deadLetters } = topology;
  const warnings = consumerWarnings(consumer.config);
  for (const destination of [outputs, deadLetters]) {
    const { subject, stream } = destination;
    warnings.push(...streamWarnings(stream, consumer.config));
    if (stream.retention === "interest" && !(await hasReader(manager, destination))) {
      warnings.push(
        `stream "${stream.name}" has interest retention and no consumer of "${subject}": ` +
          "it confirms what is published there, and keeps none of it",
      );
    }
  }
  return [...new Set(warnings)];
}

function consumerWarnings({ max_deliver, inactive_threshold }: ConsumerConfig): string[] {
  const warnings: string[] = [];
  if (isSet(max_deliver)) {
    warnings.push(
      `the consumer has max_deliver ${max_deliver}: an input interrupted that often is never delivered again`,
    );
  }
  if (isSet(inactive_threshold)) {
    warnings.push(
      "the consumer has an inactive_threshold: if no worker runs for that long, its settings and its place are lost",
    );
  }
  return warnings;
}

function streamWarnings(stream: StreamConfig, { ack_wait = 0 }: ConsumerConfig): string[] {
  const { name } = stream;
  const warnings: string[] = [];
  if (stream.duplicate_window < 2 * ack_wait) {
    warnings.push(`the duplicate window of "${name}" is under twice the consumer's ack_wait: a redelivery may double`);
  }
  for (const limit of ["max_msgs", "max_bytes", "max_msgs_per_subject"] as const) {
    const lacksOwnSwitch = limit === "max_msgs_per_subject" && !stream.discard_new_per_subject;
    if (!isSet(stream[limit]) || (stream.discard === "new" && !lacksOwnSwitch)) continue;
    const policy = stream.discard === "new" ? "without discard_new_per_subject" : "with discard: old";
    warnings.push(
      `stream "${name}" has ${limit} ${stream[limit]} ${policy}: at that limit it drops its oldest messages, read or not`,
    );
  }
  return warnings;
}

async function hasReader(manager: JetStreamManager, { subject, stream, consumers }: Destination): Promise<boolean> {
  if (consumers === 0) return false;
  try {
    for await (const { config } of manager.consumers.list(stream.name)) {
      if (filtersOf(config).some((filter) => overlaps(subject, filter))) return true;
    }
    return false;
  } catch {
    // A login need not be allowed to list consumers.
    return true;
  }
}

function isSet(limit: number | undefined): boolean {
  return Number.isFinite(limitOf(limit));
}
