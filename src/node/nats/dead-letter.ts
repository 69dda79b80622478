import { BLOCK_BYTES, type Header, headerBytes, ID_HEADER, type Letter, lineBytes } from "./letter.ts";

export interface WayOut {
  /** The input's name, from `inputNamer`. */
  readonly name: string;
  readonly reason: string;
  readonly stream: string;
  readonly sequence: number;
  readonly subject: string;
  readonly body: Uint8Array;
  readonly headers: readonly Header[];
}

/** Leaves room for a part's headers and some of the body. */
export const MIN_DEAD_LETTER_BYTES = 256;
/** The server refuses a longer block of headers. */
const MAX_HEADER_BYTES = 0xffff;
const MAX_REASON_LENGTH = 512;
const PART_REASON_LENGTH = 64;
const REASON_HEADER = "Bytejq-Error";

/** One line of printable ASCII. */
export function sanitise(text: string): string {
  const escaped = text
    .slice(0, MAX_REASON_LENGTH)
    .replace(/\s+/g, " ")
    .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return escaped.slice(0, MAX_REASON_LENGTH).trim();
}

/**
 * One letter with the whole body, and as many of the headers as fit beside it in `maxBytes`, the most needed first.
 * Only a body that is itself too long is sent in parts.
 */
export function deadLetters(failure: WayOut, maxBytes: number): Letter[] {
  const { body } = failure;
  if (body.length > maxBytes) return parts(failure, maxBytes);
  const room = Math.min(maxBytes - body.length, MAX_HEADER_BYTES);
  const headers: Header[] = [];
  let used = BLOCK_BYTES;
  const add = (header: Header): void => {
    if (used + lineBytes(header) > room) return;
    used += lineBytes(header);
    headers.push(header);
  };
  // The id goes first: the server looks only at the first place where its name appears, even inside a value.
  add([ID_HEADER, `${failure.name}.dead`]);
  const reasonRoom = room - used - lineBytes([REASON_HEADER, ""]);
  if (reasonRoom > 0) add([REASON_HEADER, sanitise(failure.reason).slice(0, reasonRoom).trim()]);
  add(["Bytejq-Stream", sanitise(failure.stream)]);
  add(["Bytejq-Sequence", String(failure.sequence)]);
  add(["Bytejq-Subject", sanitise(failure.subject)]);
  for (const [name, value] of failure.headers) {
    // Under their own names, `Nats-Rollup` would purge the dead letters, and `Nats-Expected-…` have this one refused.
    add([/^(Nats|Bytejq)-/i.test(name) ? `Bytejq-Input-${name}` : name, value]);
  }
  return [{ body, headers }];
}

function parts({ name, reason, body }: WayOut, maxBytes: number): Letter[] {
  // The count is in the id, so that parts cut for another limit are not taken for these.
  const headersOf = (part: number, count: number): Header[] => [
    [ID_HEADER, `${name}.dead.${part}.${count}`],
    [REASON_HEADER, sanitise(reason).slice(0, PART_REASON_LENGTH).trim()],
    ["Bytejq-Part", `${part}/${count}`],
  ];
  const count = Math.ceil(body.length / Math.max(maxBytes - headerBytes(headersOf(body.length, body.length)), 1));
  const size = Math.ceil(body.length / count);
  return Array.from({ length: count }, (_, index) => ({
    body: body.subarray(index * size, (index + 1) * size),
    headers: headersOf(index + 1, count),
  }));
}
