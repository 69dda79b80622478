// The forms that a query takes for inputs that are too large to hold.

import type { Host } from "../../run/host.ts";
import type { Entry } from "../../run/machine.ts";
import type { Sieve } from "../../value/huge/sieves.ts";
import type { Pass, Use, UseStep } from "../../value/huge/uses.ts";
import { passOf } from "../../value/huge/uses.ts";
import type { Value } from "../../value/value.ts";
import { pipe, pipeAll, stagesOf } from "../build.ts";
import { entryOf } from "../closures/entry.ts";
import type { Node, Variable } from "../ir.ts";
import type { Terms } from "../terms/terms.ts";
import { ANY_NUMBER, traitsOf } from "../traits.ts";
import { withConstants } from "./constants.ts";
import { DemandAnalysis, usesOfElements } from "./demand.ts";
import { isPure, reachable, tellsCopiesApart } from "./facts.ts";
import { Fusion } from "./fusion.ts";
import type { Gathering } from "./gathering.ts";
import { gatheringsOf } from "./gathering.ts";
import { NULL, whenHandedOn, withParts } from "./nodes.ts";
import { onePathLength } from "./one-path.ts";
import type { Stage } from "./rewriter.ts";
import { Rewriter } from "./rewriter.ts";

/** What a query's code is made from. */
export interface Lowered {
  readonly node: Node;
  readonly globals: readonly Variable[];
  readonly pausable: boolean;
  /** Set where there may be other threads. */
  readonly findTerms: ((node: Node, globals: readonly Variable[]) => Terms) | undefined;
}

/** The work for each row of one loop, which other threads can take over. */
export interface RowWork {
  /** Its place among its program's. */
  readonly id: number;
  /** Whether its outputs are the program's. If not, they are handed on to the loop in place of the rows. */
  readonly isLast: boolean;
  /** Whether it is more than `.`. */
  readonly hasStages: boolean;
  /** Of each of its outputs. */
  readonly uses: readonly Use[];
  /** If set, `entry` gives each output with its key, as a pair. Only those whose keys pass need be handed on. */
  readonly sieve: (() => Sieve) | undefined;
  entry(): Entry;
}

/** A query for one huge container. */
export interface HugeProgram {
  readonly entry: Entry;
  readonly uses: readonly Use[];
  /** Objects this deep and deeper are worth reading to their end before they are used, to settle duplicate keys. */
  readonly settleDepth: number;
  /** Whether its first output should wait for the end of the document, so that it can still start again. */
  readonly waitsForEnd: boolean;
  readonly isPure: boolean;
  /** Whether a copy of a value would serve as the value does. */
  readonly mayCopy: boolean;
  gatherings(): ReadonlySet<Gathering>;
  readonly rowWork: ReadonlyMap<Pass, RowWork>;
  readonly terms: Terms | undefined;
}

export interface HugeOptions {
  readonly variables: readonly Value[];
  readonly host: Host;
  /** Whether the writer takes a large output in pieces. */
  readonly takesPieces: boolean;
  /** A collected array of up to this many elements is kept as it is. */
  readonly fewElements: number;
}

function rowWorkOf(
  { node, sieve, isLast, handOver }: Stage,
  id: number,
  demand: DemandAnalysis,
  lowered: Lowered,
): RowWork {
  const uses = demand.usesWhenHandedOn(handOver);
  return {
    id,
    isLast,
    hasStages: node.op !== "identity",
    uses,
    sieve,
    entry: () => entryOf(node, lowered.globals, false),
  };
}

/** How many constant keys all uses have in common at their start. */
function sharedKeys(uses: readonly Use[]): number {
  const paths = uses.map(({ path }) => path).filter((path) => path.some(({ to }) => to !== "object" && to !== "array"));
  const [longest = []] = paths.toSorted((a, b) => b.length - a.length);
  const isShared = (step: UseStep, at: number): boolean =>
    step.to === "member" &&
    step.key !== undefined &&
    uses.every(({ path, needs }) =>
      at >= path.length ? needs === "kind" : path[at].to === "member" && path[at].key === step.key,
    );
  const count = longest.findIndex((step, at) => !isShared(step, at));
  return count < 0 ? longest.length : count;
}

export function hugeProgram(lowered: Lowered, { variables, host, takesPieces, fewElements }: HugeOptions): HugeProgram {
  const { globals, pausable } = lowered;
  const plain = withConstants(lowered.node, new Map(globals.map((variable, at) => [variable, variables[at]])), host);
  const mayCopy = !tellsCopiesApart(plain);
  const rewriter = new Rewriter(new Fusion(new DemandAnalysis(plain), fewElements, mayCopy), globals, takesPieces);
  const node = rewriter.rewrite(plain, { input: true, variables: new Set() }, "output");
  const demand = new DemandAnalysis(node);
  const pure = isPure(plain);
  const onePath = onePathLength(lowered.node);
  // With one output, and all of it from one member, a later member of that name only means starting again.
  const canRestart = pure && traitsOf(node).outputs !== ANY_NUMBER;
  const terms = mayCopy ? lowered.findTerms?.(node, globals) : undefined;
  return {
    entry: entryOf(terms?.node ?? node, globals, pausable),
    terms,
    uses: demand.ofInput,
    settleDepth: Math.max(onePath, canRestart ? sharedKeys(demand.ofInput) : 0),
    waitsForEnd: canRestart && (onePath === 0 || sharedKeys(demand.ofInput) > onePath),
    isPure: pure,
    mayCopy,
    gatherings: () => gatheringsOf(node),
    rowWork: new Map([...rewriter.stages].map(([pass, stage], id) => [pass, rowWorkOf(stage, id, demand, lowered)])),
  };
}

/** What a query does with each of its inputs, if it takes them as they come. */
export interface InputsProgram {
  readonly node: Node;
  /** Of each value that `inputs` gives. */
  readonly uses: readonly Use[];
  /** Set if one loop, which runs once, takes them all. */
  readonly rowWork: RowWork | undefined;
  readonly terms: Terms | undefined;
  gatherings(): ReadonlySet<Gathering>;
}

export function inputsProgram(lowered: Lowered, fewElements: number): InputsProgram {
  const { node: root, globals } = lowered;
  const before = new DemandAnalysis(root);
  const mayCopy = !tellsCopiesApart(root);
  const fusion = new Fusion(before, fewElements, mayCopy);
  const readsInputs = (node: Node): boolean => [...reachable(node)].some(({ op }) => op === "inputs");
  const passes = new Set(before.ofInputs.map(({ path }) => passOf(path[0])));
  const isOneLoop = passes.size === 1 && !passes.has(undefined);
  let stage: Stage | undefined;

  function rewrite(node: Node, isOutput: boolean): Node {
    if (!readsInputs(node)) return node;
    const stages = stagesOf(node);
    const [first, ...rest] = (readsInputs(stages[0]) && fusion.ofCollected(stages)) || stages;
    if (first.op === "inputs" && isOneLoop) {
      const { node: work, count, sieve } = fusion.portable(rest, globals);
      const handOver = whenHandedOn(pipeAll(rest.slice(count)), pipeAll(rest));
      stage = { node: work, sieve, isLast: isOutput && count === rest.length, handOver };
      return pipe(first, handOver);
    }
    return pipe(
      first.op === "path" || first.op === "update" ? first : withParts(first, (part) => rewrite(part, false)),
      rewrite(pipeAll(rest), isOutput),
    );
  }

  const node = rewrite(root, true);
  const after = new DemandAnalysis(node);
  const terms = mayCopy ? lowered.findTerms?.(node, globals) : undefined;
  return {
    node: terms?.node ?? node,
    terms,
    uses: usesOfElements(after.ofInputs),
    rowWork: stage && rowWorkOf(stage, 0, after, lowered),
    gatherings: () => gatheringsOf(node),
  };
}

/** For a query that starts by collecting all of its inputs, the same query with that array as its input. */
export function overSlurped(node: Node): Node | undefined {
  const isAll = (part: Node | undefined): boolean => part?.op === "collect" && part.body.op === "inputs";
  const [first, ...rest] = stagesOf(node);
  const [source, ...further] = first?.op === "bind" ? stagesOf(first.source) : [];
  const slurped = isAll(first)
    ? pipeAll(rest)
    : first?.op === "bind" && isAll(source)
      ? pipe({ ...first, source: pipeAll(further), body: pipe(NULL, first.body) }, ...rest)
      : undefined;
  return slurped && ![...reachable(slurped)].some(({ op }) => op === "inputs") ? slurped : undefined;
}
