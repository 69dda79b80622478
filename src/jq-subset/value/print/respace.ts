import {
  BACKSLASH,
  CASE_BIT,
  CLOSE_BRACE,
  COLON,
  COMMA,
  LINE_FEED,
  OPEN_BRACE,
  QUOTE,
  SPACE,
} from "../../../text/ascii.ts";
import { bytesBefore, bytesEqualTo } from "../../../text/four-bytes.ts";
import type { Source } from "../bytes/source.ts";
import type { ByteWriter } from "./byte-writer.ts";

/** A longer container is printed a child at a time, so that the room reserved for it stays small. */
export const MAX_RESPACED_BYTES = 1 << 15;

export interface Spacing {
  readonly pretty: boolean;
  readonly indentByte: number;
  readonly indentWidth: number;
}

/**
 * Copies a container with new white space, in one pass over its bytes. Every token in it must be spelt as jq spells
 * it, no object may repeat a key, and four more bytes must follow it in the source.
 */
export function respace(
  out: ByteWriter,
  source: Source,
  start: number,
  end: number,
  outerDepth: number,
  spacing: Spacing,
): void {
  const { bytes: input, view: from } = source;
  const { pretty, indentWidth } = spacing;
  const indentWord = spacing.indentByte * 0x01010101;
  let indent = outerDepth * indentWidth;
  // A colon gains a space; and a word may be written past the end of what counts.
  out.reserve(2 * (end - start) + 8);
  let { bytes, view, length: to } = out;
  for (let at = start; at < end; ) {
    const byte = input[at++];
    if (byte === QUOTE) {
      bytes[to++] = QUOTE;
      for (;;) {
        const word = from.getInt32(at, true);
        const special = bytesEqualTo(word, QUOTE) | bytesEqualTo(word, BACKSLASH);
        view.setInt32(to, word, true);
        if (special === 0) {
          // With this branch predicted, the next load need not wait for this one.
          to += 4;
          at += 4;
          continue;
        }
        const count = bytesBefore(special) + 1;
        to += count;
        at += count;
        if (input[at - 1] === QUOTE) break;
        bytes[to++] = input[at++];
      }
      continue;
    }
    if (byte <= SPACE) continue;
    const isClosing = (byte | CASE_BIT) === CLOSE_BRACE;
    if (!isClosing || !pretty) bytes[to++] = byte;
    if (!pretty) continue;
    if ((byte | CASE_BIT) === OPEN_BRACE) {
      while (input[at] <= SPACE) at++;
      if ((input[at] | CASE_BIT) === CLOSE_BRACE) {
        bytes[to++] = input[at++];
        continue;
      }
      indent += indentWidth;
    } else if (isClosing) indent -= indentWidth;
    else if (byte !== COMMA) {
      if (byte === COLON) bytes[to++] = SPACE;
      continue;
    }
    if (to + indent + 2 * (end - at) + 12 > bytes.length) {
      out.length = to;
      out.reserve(indent + 2 * (end - at) + 12);
      ({ bytes, view, length: to } = out);
    }
    bytes[to++] = LINE_FEED;
    for (let filled = 0; filled < indent; filled += 4) view.setInt32(to + filled, indentWord, true);
    to += indent;
    if (isClosing) bytes[to++] = byte;
  }
  out.length = to;
}
