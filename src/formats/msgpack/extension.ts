import { decodeTimestampToTimeSpec, EXT_TIMESTAMP } from "@msgpack/msgpack";
import { checkStringLength } from "../../jq-subset/value/limits.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { JqObject } from "../../jq-subset/value/value.ts";
import { base64Length, encodeBase64 } from "../../text/base64.ts";

const TIMESTAMP_SIZES = [4, 8, 12];
// RFC 3339 spells the years 0000 to 9999.
const FIRST_SECOND = -62167219200;
const LAST_SECOND = 253402300799;

/** A timestamp as RFC 3339 text; anything else as `{type, data}`, with the data in base64. */
export function extensionValue(data: Uint8Array, type: number): Value {
  if (type === EXT_TIMESTAMP && TIMESTAMP_SIZES.includes(data.length)) {
    const { sec, nsec } = decodeTimestampToTimeSpec(data);
    if (sec >= FIRST_SECOND && sec <= LAST_SECOND && nsec < 1e9) {
      const fraction = `.${String(nsec).padStart(9, "0")}`.replace(/\.?0*$/, "");
      return new Date(sec * 1000).toISOString().replace(".000", fraction);
    }
  }
  checkStringLength(base64Length(data.length));
  return new JqObject().set("type", type).set("data", encodeBase64(data, 0, data.length));
}
