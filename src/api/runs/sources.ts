import { encodeUtf8 } from "../../text/utf8.ts";
import type { AsyncInput } from "../options.ts";

export type Pieces = Iterable<unknown> | AsyncIterable<unknown> | ReadableStream<unknown>;

/** An input, in whichever form it was given. */
export type GivenInput =
  | { readonly kind: "bytes"; readonly bytes: Uint8Array }
  | { readonly kind: "chunks" | "values"; readonly pieces: Pieces };

function isPieces(input: unknown): input is Pieces {
  if (typeof input !== "object" || input === null) return false;
  return Symbol.iterator in input || Symbol.asyncIterator in input || input instanceof ReadableStream;
}

/** Any view or buffer, from any realm, as bytes. */
export function bytesOf(input: unknown): Uint8Array | undefined {
  if (input instanceof Uint8Array) return input;
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  // `instanceof` would miss the buffers of another realm; the tag shows what the casts claim.
  const isBuffer = (input as ArrayBuffer | undefined)?.[Symbol.toStringTag] === "ArrayBuffer";
  return isBuffer ? new Uint8Array(input as ArrayBuffer) : undefined;
}

/** Of a Blob, a File or a Response. They are known by their members, as each library has classes of its own. */
function bodyOf(input: object): unknown {
  if ("bodyUsed" in input && "body" in input) {
    if (input.bodyUsed) throw new TypeError("the body of the response has already been read");
    return input.body ?? [];
  }
  return "size" in input && "stream" in input && typeof input.stream === "function" ? input.stream() : undefined;
}

export function givenInput(input: AsyncInput): GivenInput {
  const bytes = bytesOf(input);
  if (bytes !== undefined) return { kind: "bytes", bytes };
  if (isPieces(input)) return { kind: "chunks", pieces: input };
  const body = typeof input === "object" && input !== null ? bodyOf(input) : undefined;
  if (isPieces(body)) return { kind: "chunks", pieces: body };
  // With one key only, a record that was passed bare is refused even if it has a `value` or a `text`.
  if (typeof input === "object" && input !== null && Object.keys(input).length === 1) {
    if ("value" in input) return { kind: "values", pieces: [input.value] };
    if ("values" in input && isPieces(input.values)) return { kind: "values", pieces: input.values };
    if ("text" in input && typeof input.text === "string") return { kind: "bytes", bytes: encodeUtf8(input.text) };
  }
  throw badInput();
}

export function badInput(): TypeError {
  return new TypeError(
    "the input must be bytes, { text }, { value } or { values }; only runAsync and transform take chunks, streams, a Blob or a Response",
  );
}
