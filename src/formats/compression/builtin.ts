import type { Family } from "../../jq-subset/builtins/family.ts";
import type { Host } from "../../jq-subset/run/host.ts";
import { asBytes, stringAt } from "../../jq-subset/value/bytes/byte-string.ts";
import { Source } from "../../jq-subset/value/bytes/source.ts";
import { MAX_STRING_LENGTH } from "../../jq-subset/value/limits.ts";
import { raise, raiseAbout } from "../../jq-subset/value/operations/raise.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { Packed } from "./decompressor.ts";
import { CompressionError, cutShort } from "./errors.ts";
import { Inflater } from "./gzip.ts";
import { DEFAULT_GUNZIP_LIMIT, GunzipLimitError, USUAL_COMPRESSION_RATIO } from "./limit.ts";

const MAGIC = [0x1f, 0x8b];

function inflateAll(bytes: Uint8Array, limit: number): Uint8Array {
  const inflater = new Inflater();
  const packed: Packed = { bytes, at: 0, end: bytes.length, offset: 0 };
  let text = new Uint8Array(Math.min(USUAL_COMPRESSION_RATIO * bytes.length, limit + 1));
  let length = 0;
  for (let count = 1; count > 0; ) {
    if (length === text.length) {
      const full = text;
      text = new Uint8Array(Math.min(2 * length, limit + 1));
      text.set(full);
    }
    count = inflater.decompress(packed, text.subarray(length));
    length += count;
    if (length > limit) throw new GunzipLimitError(limit);
  }
  if (!inflater.isComplete) throw cutShort("gzip");
  return text.slice(0, length);
}

function decompress(host: Host, input: Value): Value {
  const { bytes } = asBytes(input) ?? raiseAbout(input, "cannot be gunzipped, only strings");
  if (MAGIC.some((byte, at) => bytes[at] !== byte)) raiseAbout(input, "is not gzip data");
  try {
    return stringAt(
      new Source(inflateAll(bytes, Math.min(host.gunzipLimit ?? DEFAULT_GUNZIP_LIMIT, MAX_STRING_LENGTH))),
    );
  } catch (error) {
    if (!(error instanceof CompressionError)) throw error;
    raise(`gzip data is cut or damaged: ${error.reason}`);
  }
}

export const gunzipFamily: Family = { hostNatives: { "gunzip/0": decompress } };
