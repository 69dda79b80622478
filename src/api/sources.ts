import { encodeUtf8 } from "../text/utf8.ts";
import { bytesOf } from "./feeds.ts";
import type { AsyncInput } from "./options.ts";

export type Pieces = Iterable<unknown> | AsyncIterable<unknown> | ReadableStream<unknown>;

/** An input, in whichever form it was given. */
export type Source =
  | { readonly kind: "bytes"; readonly bytes: Uint8Array }
  | { readonly kind: "chunks" | "values"; readonly pieces: Pieces };

function isPieces(input: unknown): input is Pieces {
  if (typeof input !== "object" || input === null) return false;
  return Symbol.iterator in input || Symbol.asyncIterator in input || input instanceof ReadableStream;
}

export function sourceOf(input: AsyncInput): Source {
  const bytes = bytesOf(input);
  if (bytes !== undefined) return { kind: "bytes", bytes };
  if (isPieces(input)) return { kind: "chunks", pieces: input };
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
    "the input must be bytes, { text }, { value } or { values }; only runAsync and transform take chunks or streams",
  );
}
