import type { Value } from "../../jq-subset/value/value.ts";
import { CHUNK_BYTES } from "../buffers.ts";
import type { Reader, ReaderOptions } from "../reader.ts";
import { MsgpackDecoder } from "./decoder.ts";

/** Reads MessagePack values, back to back. Damage is a MsgpackError. There are no lines, so each value counts as one. */
export function msgpackReader({ onInvalidUtf8 }: ReaderOptions): Reader {
  const chunk = new Uint8Array(CHUNK_BYTES);
  let count = 0;
  let valueStart = 0;
  let ended = false;
  let reported = false;
  const report = (): void => {
    if (!reported) onInvalidUtf8?.({ offset: valueStart, line: count + 1, column: 1 });
    reported = true;
  };
  let decoder = new MsgpackDecoder(report);
  return {
    space(): Uint8Array {
      if (ended) {
        decoder = new MsgpackDecoder(report);
        count = valueStart = 0;
        ended = reported = false;
      }
      return chunk;
    },
    commit: (length) => decoder.push(chunk.subarray(0, length)),
    end(): void {
      ended = true;
    },
    next(): Value | undefined {
      const value = decoder.next();
      if (value !== undefined) {
        count++;
        valueStart = decoder.offset;
      } else if (ended) decoder.end();
      return value;
    },
    lineNumber: () => count,
  };
}
