// The steps that look inside a value, with jq's meanings. Where jq makes up a null, they give nothing.
import { Needle } from "../iterator/needle.ts";
import { decodeUtf8, encodeUtf8, repairUtf8 } from "../text/utf8.ts";
import { describeKind, Kind } from "../tokenizer/kind.ts";
import { type Mapping, runSteps } from "./run-steps.ts";
import { SelectorError } from "./selector-error.ts";
import { ArrayRange } from "./values/array-range.ts";
import { DecodedText } from "./values/decoded-text.ts";
import { Container, type Match, Span } from "./values/match.ts";

export interface PathStep {
  readonly map: Mapping<Match>;
  /** For a plain key or index, which can be looked up on a tape without making a Match. */
  readonly hop?: Needle | number;
  /** Its results do not lie in the input. */
  readonly decodes?: boolean;
}

export function wrongType(action: string, value: Match): SelectorError {
  return new SelectorError("wrong-type", `cannot ${action} ${describeKind(value.kind)}`, value.offset);
}

/** Null has nothing at any key, index or range. Any other value of the wrong type is an error, unless `optional`. */
function refuse(action: string, value: Match, optional: boolean): undefined {
  if (optional || value.kind === Kind.Null) return undefined;
  throw wrongType(action, value);
}

export function keyStep(name: string, optional: boolean): PathStep {
  // The round trip turns a lone surrogate into U+FFFD, as decoding a key does.
  const encoded = encodeUtf8(name);
  const hop = new Needle(decodeUtf8(encoded, 0, encoded.length));
  const action = `take the key ${JSON.stringify(name)} of`;
  const map: Mapping<Match> = (input) => {
    const value = input.structure();
    return value.kind === Kind.Object && value instanceof Span ? value.member(hop) : refuse(action, value, optional);
  };
  return { map, hop };
}

function isArray(value: Match): value is Container {
  return value.kind === Kind.Array;
}

export function indexStep(index: number, optional: boolean): PathStep {
  const hop = Math.trunc(index) + 0;
  const action = `take index ${index} of`;
  const map: Mapping<Match> = (input) => {
    const value = input.structure();
    return isArray(value) ? value.element(hop) : refuse(action, value, optional);
  };
  return { map, hop };
}

/** jq's bounds: a negative one counts from the end, and fractions widen the range. */
function bounds(from: number, to: number, length: number): [number, number] {
  const clamp = (bound: number): number => Math.min(Math.max(bound < 0 ? bound + length : bound, 0), length);
  const start = Math.floor(clamp(from));
  return [start, Math.max(start, Math.ceil(clamp(to)))];
}

function sliceArray(array: Container, from: number, to: number): Match {
  // If the array reaches both bounds, its length does not matter, and a trusted one need not be read to its end.
  const reach = Math.ceil(Math.max(from, to));
  const isReached = from >= 0 && to >= 0 && array.child(reach) !== undefined;
  return new ArrayRange(array, ...bounds(from, to, isReached ? reach : array.count()));
}

function startsCodePoint(byte: number): boolean {
  return (byte & 0xc0) !== 0x80;
}

export function countCodePoints(text: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) if (startsCodePoint(text[at])) count++;
  return count;
}

function offsetOfCodePoint(text: Uint8Array, index: number): number {
  let at = 0;
  for (let left = index; at < text.length; at++) if (startsCodePoint(text[at]) && left-- === 0) break;
  return at;
}

function sliceString(string: Match, from: number, to: number): Match {
  const text = repairUtf8(string.text());
  const [start, end] = bounds(from, to, countCodePoints(text));
  return new DecodedText(text.subarray(offsetOfCodePoint(text, start), offsetOfCodePoint(text, end)), string.offset);
}

/** From `from` up to `to`, which is left out. */
export function sliceStep(from: number, to: number, optional: boolean): PathStep {
  const map: Mapping<Match> = (input) => {
    const value = input.structure();
    if (value.kind === Kind.String) return sliceString(value, from, to);
    return isArray(value) ? sliceArray(value, from, to) : refuse("take a range of", value, optional);
  };
  return { map };
}

/** The exclusive bound that takes in the element at `last`. */
export function boundAfter(last: number): number {
  return Math.trunc(last) === -1 ? Infinity : Math.trunc(last) + 1;
}

function* childrenOf(container: Container): Generator<Match> {
  for (let index = 0, child = container.child(0); child !== undefined; child = container.child(++index)) yield child;
}

export function eachStep(optional: boolean): PathStep {
  const map: Mapping<Match> = (input) => {
    const value = input.structure();
    if ((value.kind === Kind.Array || value.kind === Kind.Object) && value instanceof Container) {
      return childrenOf(value);
    }
    if (optional) return undefined;
    throw wrongType("iterate over", value);
  };
  return { map };
}

/** jq's `try`: the results up to the first error. */
export function attemptStep(steps: readonly PathStep[]): PathStep {
  const mappings = steps.map((step) => step.map);
  function* map(value: Match): Generator<Match> {
    try {
      yield* runSteps(mappings, value);
    } catch (error) {
      if (!(error instanceof SelectorError)) throw error;
    }
  }
  return { map, decodes: steps.some((step) => step.decodes) };
}
