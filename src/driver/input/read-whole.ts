import { CHUNK_BYTES, contentsOf } from "../../formats/buffers.ts";
import type { Eventually, Steps } from "../../formats/byte-source.ts";
import { bytesSource, run, wait, whenDone } from "../../formats/byte-source.ts";
import { UnpackLimitError } from "../../formats/compression/limit.ts";
import type { Content } from "../../formats/compression/signatures.ts";
import type { Decoders } from "../../formats/compression/unpack.ts";
import { unpack } from "../../formats/compression/unpack.ts";
import { detect, encodingNamed, transcoder, UTF8 } from "../../formats/encodings/encodings.ts";
import { isUtf8 } from "../../formats/encodings/invalid-utf8.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { MAX_VALUE_BYTES } from "../../tokenizer/tape-builder.ts";

/**
 * A small file's contents as UTF-8, whatever compression and encoding it has as main input. `encoding` is tried only
 * for bytes that are not UTF-8, as it names the code page of the main input. Throws FormatError or UnpackLimitError.
 */
export function readWhole(
  bytes: Uint8Array,
  decoders: Decoders,
  content: Content,
  options: WholeOptions = {},
): Eventually<Uint8Array> {
  return whenDone(unpackWhole(bytes, decoders, content, options.unpackLimit), (plain) =>
    content === "binary" ? plain : asUtf8(plain, content, options.encoding),
  );
}

export interface WholeOptions {
  readonly encoding?: string | undefined;
  readonly unpackLimit?: number | undefined;
}

/** As `readWhole`, but the encoding is left as it is. */
export function unpackWhole(
  bytes: Uint8Array,
  decoders: Decoders,
  content: Content,
  limit = MAX_VALUE_BYTES,
): Eventually<Uint8Array> {
  return run(unpackAll(bytes, decoders, content, limit));
}

function* unpackAll(bytes: Uint8Array, decoders: Decoders, content: Content, limit: number): Steps<Uint8Array> {
  const { source, layers } = yield* wait(unpack(bytesSource(bytes), decoders, content));
  if (layers.length === 0) return bytes;
  const whole = new ByteWriter();
  try {
    for (;;) {
      whole.reserve(CHUNK_BYTES);
      const count = yield* wait(source.read(whole.bytes.subarray(whole.length, whole.length + CHUNK_BYTES)));
      if (count === 0) return contentsOf(whole);
      whole.length += count;
      if (whole.length > limit) throw new UnpackLimitError(limit);
    }
  } finally {
    source.close();
  }
}

function asUtf8(bytes: Uint8Array, content: Content, named: string | undefined): Uint8Array {
  const fallback = named === undefined || isUtf8(bytes) ? undefined : encodingNamed(named);
  const { encoding = UTF8, mark = 0 } = detect(bytes, true, fallback, content === "json") ?? {};
  return encoding === UTF8 ? bytes.subarray(mark) : transcoder(encoding)(bytes.subarray(mark), true);
}
