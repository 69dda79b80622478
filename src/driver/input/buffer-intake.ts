import { packingOf } from "../../formats/compression/signatures.ts";
import { jsonInput } from "../../formats/json/index.ts";
import { BufferValues } from "../../jq-subset/value/bytes/buffer-values.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { DELETE, OPEN_BRACE } from "../../text/ascii.ts";
import type { Plan } from "../plan.ts";
import type { Intake, Turn } from "./intake.ts";

/** A byte-order mark is not ASCII, and JSON in UTF-16 or UTF-32 without one has a 0 in its first two bytes. */
function isUnmarkedUtf8(bytes: Uint8Array): boolean {
  return !(bytes[0] > DELETE) && bytes[0] !== 0 && bytes[1] !== 0;
}

/** Whether these bytes can be read where they lie, with no pipeline to set up. That is most of a small query's time. */
export function isPlainJson(bytes: Uint8Array, { format, settings, countsLines, tuning }: Plan): boolean {
  const { encoding, stripPrefix, skipInvalid, unwrap } = settings;
  if (format !== jsonInput || countsLines || encoding !== undefined || stripPrefix || skipInvalid || unwrap)
    return false;
  return (
    bytes.length <= tuning.hugeBytes &&
    isUnmarkedUtf8(bytes) &&
    (bytes[0] === OPEN_BRACE || packingOf(bytes, "json") === undefined)
  );
}

/** The records of bytes for which `isPlainJson` holds. */
export class BufferIntake extends BufferValues implements Intake {
  recordsRead = 0;

  override next(): Value | undefined {
    const record = super.next();
    if (record !== undefined) this.recordsRead++;
    return record;
  }

  get hasEnded(): boolean {
    return true;
  }

  fill(): Turn {
    return "fed";
  }

  close(): void {}
}
