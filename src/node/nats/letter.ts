import { createHash } from "node:crypto";

export type Header = readonly [name: string, value: string];

/** A message to publish. */
export interface Letter {
  readonly body: Uint8Array;
  readonly headers: readonly Header[];
}

export const ID_HEADER = "Nats-Msg-Id";

// On the wire, `NATS/1.0\r\n`, then `name: value\r\n` for each header, then `\r\n`; or nothing, if there are none.
export const BLOCK_BYTES = 12;
const LINE_BYTES = 4;

export function lineBytes([name, value]: Header): number {
  return name.length + Buffer.byteLength(value) + LINE_BYTES;
}

export function headerBytes(headers: readonly Header[]): number {
  let size = headers.length > 0 ? BLOCK_BYTES : 0;
  for (const header of headers) size += lineBytes(header);
  return size;
}

/** What `max_payload` and a stream's `max_msg_size` are compared with. */
export function sizeOf({ body, headers }: Letter): number {
  return body.length + headerBytes(headers);
}

/**
 * Names each input of one consumer, alike in every worker and on every delivery. Sequence numbers start again when a
 * stream is deleted and made again, so the time at which the input was stored is part of the name.
 */
export function inputNamer(stream: string, consumer: string): (sequence: number, storedAt: bigint) => string {
  const origin = createHash("sha256").update(`${stream}.${consumer}`).digest("hex").slice(0, 16);
  return (sequence, storedAt) => `${origin}.${storedAt.toString(36)}.${sequence}`;
}
