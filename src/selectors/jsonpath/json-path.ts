import type { Locator } from "../../iterator/locator.ts";
import { Kind } from "../../tokenizer/kind.ts";
import { indexStep, keyStep } from "../path-steps.ts";
import { runSteps } from "../run-steps.ts";
import { Matcher, type Selector, type SelectorOptions, StepSelector } from "../selector.ts";
import type { Span } from "../values/match.ts";
import { keyOfChild } from "./compare.ts";
import type { Path } from "./expressions.ts";
import { parseJsonPath } from "./parse-json-path.ts";
import { type PathNode, rootNode, type Segment } from "./segments.ts";

export interface JsonPath extends Selector, Locator {
  /** The normalized path of every match, such as `$['a'][0]`, in the order of `all`. */
  paths(bytes: Uint8Array): IterableIterator<string>;
}

function quoteName(name: string): string {
  const escaped = JSON.stringify(name).slice(1, -1);
  return `'${escaped.replace(/\\.|'/g, (part) => (part === '\\"' ? '"' : part === "'" ? "\\'" : part))}'`;
}

function normalizedPath(node: PathNode): string {
  let path = "";
  for (let { parent, place } = node; parent !== undefined; { parent, place } = parent) {
    const container = parent.value;
    if (typeof place === "string") path = `[${quoteName(place)}]${path}`;
    else if (container.kind === Kind.Object) path = `[${quoteName(keyOfChild(container, place))}]${path}`;
    else path = `[${place < 0 ? place + container.count() : place}]${path}`;
  }
  return `$${path}`;
}

class JsonPathMatcher extends Matcher implements JsonPath {
  private readonly segments: readonly Segment[];
  /** A singular query is also a plain selector, whose `apply` is the quicker. */
  private readonly plain: Selector | undefined;

  constructor({ segments, hops }: Path, isTrusted: boolean) {
    super(isTrusted);
    this.segments = segments;
    const steps = hops?.map((hop) => (typeof hop === "string" ? keyStep(hop, true) : indexStep(hop, true)));
    this.plain = steps && new StepSelector(steps, isTrusted);
  }

  override apply(bytes: Uint8Array): Uint8Array | undefined {
    return this.plain === undefined ? super.apply(bytes) : this.plain.apply(bytes);
  }

  matches(root: Span): Iterable<Span> {
    return this.eachNode(root, (node) => node.value);
  }

  paths(bytes: Uint8Array): IterableIterator<string> {
    return this.eachNode(this.open(bytes), normalizedPath);
  }

  locate(bytes: Uint8Array): ReturnType<Locator["locate"]> {
    return this.eachNode(this.open(bytes), (node) => ({ offset: node.value.start, depth: node.depth }));
  }

  private *eachNode<Result>(root: Span, describe: (node: PathNode) => Result): Generator<Result> {
    for (const node of runSteps(this.segments, rootNode({ root, constants: undefined }))) yield describe(node);
  }
}

/** Compiles an RFC 9535 query. */
export function jsonPath(text: string, options: Pick<SelectorOptions, "trusted"> = {}): JsonPath {
  const path = parseJsonPath(text);
  // A search comes back to the same bytes many times, so it needs the tape that validation writes.
  return new JsonPathMatcher(path, options.trusted === true && !path.searches);
}
