import { COMMA } from "../text/ascii.ts";
import { encodeUtf8 } from "../text/utf8.ts";
import { JsonError } from "../tokenizer/json-error.ts";
import { describeKind, Kind } from "../tokenizer/kind.ts";
import { requireBytes, validate } from "../tokenizer/validate.ts";
import { matcherOf, type Selector, StepSelector } from "./selector.ts";
import { SelectorError } from "./selector-error.ts";
import { ArrayRange } from "./values/array-range.ts";
import { type Match, Span } from "./values/match.ts";
import { ScannedSpan } from "./values/scanned-span.ts";

export interface Patched {
  /** A new buffer. */
  readonly bytes: Uint8Array;
  /** How many matches were replaced. */
  readonly count: number;
}

/** The input from `start` to `end` gives way to `pieces`. */
interface Edit {
  readonly start: number;
  readonly end: number;
  readonly pieces: readonly Uint8Array[];
}

function toJson(replacement: Uint8Array | string, offset: number): Uint8Array {
  if (typeof replacement !== "string") requireBytes(replacement);
  // A copy, because the callback may write its next answer into the same buffer.
  const json = typeof replacement === "string" ? encodeUtf8(replacement) : new Uint8Array(replacement);
  try {
    validate(json);
  } catch (cause) {
    if (!(cause instanceof JsonError)) throw cause;
    throw new SelectorError("bad-json", `the replacement is not JSON: ${cause.reason}`, offset, { cause });
  }
  return json;
}

/** As in jq, an array's elements take the range's place, so a comma may have to come or go. */
function spliceRange(range: ArrayRange, json: Uint8Array): Edit {
  const replacement = ScannedSpan.of(json);
  if (replacement.kind !== Kind.Array) {
    const reason = `only an array can replace a range, not ${describeKind(replacement.kind)}`;
    throw new SelectorError("wrong-type", reason, range.offset);
  }
  const pieces = replacement.count() > 0 ? [json.subarray(replacement.start + 1, replacement.end - 1)] : [];
  const previous = range.from > 0 ? range.array.child(range.from - 1) : undefined;
  const following = range.array.child(range.to);
  const first = range.child(0);
  const last = range.element(-1);
  if (first !== undefined && last !== undefined) {
    if (pieces.length > 0) return { start: first.start, end: last.end, pieces };
    if (following !== undefined) return { start: first.start, end: following.start, pieces };
    return { start: previous?.end ?? first.start, end: last.end, pieces };
  }
  const at = previous?.end ?? following?.start ?? range.offset + 1;
  if (pieces.length > 0 && previous !== undefined) pieces.unshift(Uint8Array.of(COMMA));
  else if (pieces.length > 0 && following !== undefined) pieces.push(Uint8Array.of(COMMA));
  return { start: at, end: at, pieces };
}

function requireInPlace(match: Match): Span | ArrayRange {
  if (match instanceof Span || match instanceof ArrayRange) return match;
  throw new SelectorError("not-patchable", "cannot patch a range of a string", match.offset);
}

function concatenate(pieces: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/**
 * Calls `replace` for each match, in the order of the input, and puts the JSON that it returns in the match's place;
 * undefined leaves the match alone. A match inside one that was replaced is passed over. Every other byte is kept.
 */
export function patch(
  bytes: Uint8Array,
  target: string | Selector,
  replace: (match: Uint8Array) => Uint8Array | string | undefined,
): Patched {
  requireBytes(bytes);
  const query = matcherOf(target);
  if (query instanceof StepSelector && query.steps.some((step) => step.decodes)) {
    throw new SelectorError("not-patchable", "cannot patch through a decode step: patch the string that holds it", 0);
  }
  const matches = Array.from(query.matches(ScannedSpan.of(bytes)), requireInPlace).sort((a, b) => a.offset - b.offset);
  const pieces: Uint8Array[] = [];
  let copied = 0;
  let count = 0;
  for (const [at, match] of matches.entries()) {
    if (match.offset < copied || (at > 0 && match.offset === matches[at - 1].offset)) continue;
    const replacement = replace(match.view());
    if (replacement === undefined) continue;
    const json = toJson(replacement, match.offset);
    const edit =
      match instanceof Span ? { start: match.start, end: match.end, pieces: [json] } : spliceRange(match, json);
    pieces.push(bytes.subarray(copied, edit.start), ...edit.pieces);
    copied = edit.end;
    count++;
  }
  pieces.push(bytes.subarray(copied));
  return { bytes: concatenate(pieces), count };
}
