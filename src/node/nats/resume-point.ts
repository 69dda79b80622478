// How far a consumer has come, so that one made in its place skips nothing.
import type { ConsumerConfig, ConsumerInfo, StreamInfo } from "@nats-io/jetstream";

export interface ResumePoint {
  /** When the stream was made. Sequence numbers mean nothing in another stream of the same name. */
  readonly streamCreated: string;
  /** Every input up to this sequence number is done, or came before the consumer's start. */
  readonly done: number;
}

/** What the server knows to be done. */
export function doneBy({ num_ack_pending, delivered, ack_floor }: ConsumerInfo): number {
  // Until a consumer's first acknowledgement, its floor may lie before its start.
  return num_ack_pending === 0 ? delivered.stream_seq : ack_floor.stream_seq;
}

/** What an earlier position says about the stream as it is now. */
export function doneIn({ created, state }: StreamInfo, { streamCreated, done }: ResumePoint): number {
  return created === streamCreated && done <= state.last_seq ? done : 0;
}

/** The same settings, but starting after `done`. */
export function resumedConfig(config: ConsumerConfig, stream: StreamInfo, done: number): Partial<ConsumerConfig> {
  const { opt_start_seq: _sequence, opt_start_time: _time, ...settings } = config;
  // A work queue allows no other policy, and holds only what is not done.
  if (done === 0 || stream.config.retention === "workqueue") return { ...settings, deliver_policy: "all" };
  return { ...settings, deliver_policy: "by_start_sequence", opt_start_seq: done + 1 };
}

/** Why a consumer that replaces a deleted one may never deliver some input after `done`, if there is a reason. */
export function gapBefore(
  consumer: ConsumerInfo,
  stream: StreamInfo,
  { streamCreated, done }: ResumePoint,
): string | undefined {
  const { created, config, state } = stream;
  if (created !== streamCreated && done > 0) return "the stream was replaced while the consumer was being made";
  const hasDropped = state.first_seq > done + 1 || (state.num_deleted > 0 && state.last_seq > done);
  if (config.retention === "interest" && hasDropped) return "an interest stream keeps nothing for a deleted consumer";
  // Another worker resumes by sequence number, and may know of more that is done.
  const policy = consumer.config.deliver_policy;
  if (policy === "all" || policy === "by_start_sequence" || doneBy(consumer) <= done) return undefined;
  return `it was made again with the deliver policy "${policy}"`;
}
