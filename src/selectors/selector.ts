import { OPEN_BRACE, OPEN_BRACKET } from "../text/ascii.ts";
import { END, ENTRY_WORDS, START } from "../tokenizer/tape.ts";
import { findElement } from "../tokenizer/tape-children.ts";
import { skipSpaces } from "../tokenizer/token-ends.ts";
import { requireBytes, scanInPlace } from "../tokenizer/validate.ts";
import { parseSelector } from "./parse-selector.ts";
import type { PathStep } from "./path-steps.ts";
import { type Mapping, runSteps } from "./run-steps.ts";
import { Match, type Span } from "./values/match.ts";
import { findMember, ScannedSpan } from "./values/scanned-span.ts";
import { skipTrusted, startReading } from "./values/trusted-skip.ts";
import { findTrustedMember, TrustedSpan } from "./values/trusted-span.ts";

/** Finds values in one JSON text. It holds no state between calls. */
export interface Selector {
  /** The first match, or undefined. */
  apply(bytes: Uint8Array): Uint8Array | undefined;
  /** Every match, lazily. The input is validated before this returns. */
  all(bytes: Uint8Array): IterableIterator<Uint8Array>;
}

export interface SelectorOptions {
  /** Take the input to be valid JSON without duplicate keys: validate nothing, and stop reading at the match. */
  readonly trusted?: boolean;
  /** Read `[1:3]` in the text as elements 1, 2 and 3, as savaki/jq does. */
  readonly inclusiveRanges?: boolean;
}

/** What selectors and JSONPaths share. */
export abstract class Matcher implements Selector {
  protected readonly isTrusted: boolean;

  constructor(isTrusted: boolean) {
    this.isTrusted = isTrusted;
  }

  abstract matches(root: Span): Iterable<Match>;

  first(root: Span): Match | undefined {
    for (const value of this.matches(root)) return value;
    return undefined;
  }

  apply(bytes: Uint8Array): Uint8Array | undefined {
    return this.first(this.open(bytes))?.view();
  }

  all(bytes: Uint8Array): IterableIterator<Uint8Array> {
    return viewsOf(this.matches(this.open(bytes)));
  }

  protected open(bytes: Uint8Array): Span {
    requireBytes(bytes);
    return this.isTrusted ? TrustedSpan.of(bytes) : ScannedSpan.of(bytes);
  }
}

function* viewsOf(values: Iterable<Match>): Generator<Uint8Array> {
  for (const value of values) yield value.view();
}

export class StepSelector extends Matcher {
  readonly steps: readonly PathStep[];
  private readonly mappings: readonly Mapping<Match>[];
  private readonly hops: readonly PathStep["hop"][];

  constructor(steps: readonly PathStep[], isTrusted = false) {
    super(isTrusted);
    this.steps = steps;
    this.mappings = steps.map((step) => step.map);
    this.hops = steps.map((step) => step.hop);
  }

  matches(root: Span): Iterable<Match> {
    return runSteps(this.mappings, root);
  }

  /** Runs the steps from `from` on. It starts a generator only at a step with several results. */
  override first(input: Match, from = 0): Match | undefined {
    const { mappings } = this;
    let value = input;
    for (let at = from; at < mappings.length; at++) {
      const result = mappings[at](value);
      if (result === undefined) return undefined;
      if (!(result instanceof Match)) return runSteps([() => result, ...mappings.slice(at + 1)], value).next().value;
      value = result;
    }
    return value;
  }

  /** Follows leading keys and indices on the shared scanner's own tape, so that a plain path allocates only its view. */
  override apply(bytes: Uint8Array): Uint8Array | undefined {
    requireBytes(bytes);
    if (this.isTrusted) return this.applyTrusted(bytes);
    const { hops } = this;
    const scanner = hops[0] === undefined ? undefined : scanInPlace(bytes, 0, bytes.length);
    if (scanner === undefined) return super.apply(bytes);
    const { tape } = scanner;
    let entry = scanner.tapeWords - ENTRY_WORDS;
    for (let at = 0; at < hops.length; at++) {
      const hop = hops[at];
      const start = tape[entry + START];
      if (typeof hop === "object" && bytes[start] === OPEN_BRACE) entry = findMember(bytes, tape, entry, hop);
      else if (typeof hop === "number" && bytes[start] === OPEN_BRACKET) entry = findElement(tape, entry, hop);
      else return this.first(new ScannedSpan(bytes, start, tape[entry + END]), at)?.view();
      if (entry < 0) return undefined;
    }
    return bytes.subarray(tape[entry + START], tape[entry + END]);
  }

  private applyTrusted(bytes: Uint8Array): Uint8Array | undefined {
    const { hops } = this;
    const reading = startReading();
    let start = skipSpaces(bytes, 0);
    for (let at = 0; at < hops.length; at++) {
      const hop = hops[at];
      if (typeof hop !== "object" || bytes[start] !== OPEN_BRACE) {
        return this.first(new TrustedSpan(bytes, start, reading), at)?.view();
      }
      start = findTrustedMember(bytes, start, hop.text, reading);
      if (start < 0) return undefined;
    }
    return bytes.subarray(start, skipTrusted(bytes, start, reading));
  }
}

/** The steps of a selector, or of its text. */
export function stepsOf(source: string | Selector, isInclusive = false): readonly PathStep[] {
  if (typeof source === "string") return parseSelector(source, isInclusive);
  if (source instanceof StepSelector) return source.steps;
  throw new TypeError("expected a selector's text, or the result of selector() or of a combinator");
}

/** Any selector or JSONPath. A string is a selector's text. */
export function matcherOf(source: string | Selector): Matcher {
  return source instanceof Matcher ? source : new StepSelector(stepsOf(source));
}

/** Compiles a path in jq's syntax, or gives options to a selector that combinators have built. */
export function selector(source: string | Selector, options: SelectorOptions = {}): Selector {
  return new StepSelector(stepsOf(source, options.inclusiveRanges), options.trusted === true);
}
