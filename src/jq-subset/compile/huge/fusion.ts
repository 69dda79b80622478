// Joins `[…]` to the stages that follow it, so that the array is never made: `[rows] | map(f) | max_by(g)` takes one
// row at a time. What must be collected keeps only what is used later.

import { loneKey, sorting } from "../../builtins/sorting.ts";
import type { Collector, Ranker } from "../../value/huge/collectors.ts";
import { Excerpt, Keyed, Packer, Sum } from "../../value/huge/collectors.ts";
import { Best, Distinct, Ends, Firsts } from "../../value/huge/contests.ts";
import { Projection } from "../../value/huge/projection.ts";
import type { Sieve } from "../../value/huge/sieves.ts";
import { EndsSieve, FirstsSieve } from "../../value/huge/sieves.ts";
import type { Use } from "../../value/huge/uses.ts";
import { Wants, WHOLE } from "../../value/huge/uses.ts";
import { apply, comma, EACH, pipe, pipeAll, stagesOf } from "../build.ts";
import type { CollectNode, Node, Variable } from "../ir.ts";
import { isOperand } from "../traits.ts";
import type { DemandAnalysis } from "./demand.ts";
import { repeated, usesOfArranged, usesOfElements } from "./demand.ts";
import { freeVariables, isPure } from "./facts.ts";
import { Deferral } from "./nodes.ts";

/** How elements are given their keys, and which of them need not be kept. */
export interface Pairing {
  readonly key: Node;
  /** Unset if all are. */
  readonly sieve: (() => Sieve) | undefined;
}

/** How a stage takes an array's elements one by one. */
interface Consumer {
  /** Set if it takes `[element, key]` pairs. */
  readonly pairing: Pairing | undefined;
  readonly into: NonNullable<CollectNode["into"]>;
}

/** The work on a row that any thread could do. */
export interface Portable {
  readonly node: Node;
  /** Of the stages that it stands for. */
  readonly count: number;
  /** If set, `node` goes on to pair each of their outputs with its key, so that the sieve can drop some. */
  readonly sieve: Pairing["sieve"];
}

/** Sorting for more elements than this keeps them all. */
const MAX_ENDS = 1 << 20;
const OWN_KEY = apply(loneKey);
const RANKERS: Readonly<Record<string, string>> = {
  "sort/0": "_sort_by/1",
  "unique/0": "_unique_by/1",
  "min/0": "_min_by/1",
  "max/0": "_max_by/1",
};

/** The `f` of a node that is `map(f)`, if it may run early. */
function mappedBy(node: Node | undefined): Node | undefined {
  if (node?.op !== "collect" || node.into !== undefined) return undefined;
  const [first, ...rest] = stagesOf(node.body);
  return first?.op === "each" && isPure(node.body) ? pipeAll(rest) : undefined;
}

export class Fusion {
  private readonly demand: DemandAnalysis;
  private readonly few: number;
  private readonly mayCopy: boolean;
  private readonly made = new WeakSet<Node>();
  /** For each stage of a joined loop: the filter that it runs, without its deferral. */
  private readonly filters = new WeakMap<Node, Node>();
  private readonly pairings = new WeakMap<Node, Pairing>();

  /** An array of up to `few` elements is kept as it is. */
  constructor(demand: DemandAnalysis, few: number, mayCopy: boolean) {
    this.mayCopy = mayCopy;
    this.demand = demand;
    this.few = few;
  }

  /** The stages, with those at the front joined; undefined if there is nothing to join. The first is a `[…]`. */
  ofCollected(stages: readonly Node[]): Node[] | undefined {
    const [first] = stages;
    return first.op !== "collect" || first.into !== undefined || this.made.has(first)
      ? undefined
      : this.join(first.body, first, stages.slice(1));
  }

  /** One stage that takes an array, as a loop over its elements; undefined if it cannot be. */
  ofElements(stage: Node): Node | undefined {
    return this.consumerOf(stage, false) && this.join(EACH, stage, [stage])?.[0];
  }

  private join(generator: Node, collected: Node, following: readonly Node[]): Node[] | undefined {
    const count = following.findIndex((stage) => mappedBy(stage) === undefined);
    const maps = following.slice(0, count < 0 ? undefined : count);
    const next = following[maps.length];
    const consumer = this.consumerOf(next, collected !== next);
    const into = consumer?.into ?? this.excerpt(maps.at(-1) ?? collected, next !== undefined);
    if (into === undefined && maps.length === 0) return undefined;
    const filters = maps.flatMap((map) => mappedBy(map) ?? []);
    if (consumer?.pairing !== undefined) filters.push(this.pairStage(consumer.pairing));
    const deferral = filters.length > (generator.op === "each" ? 1 : 0) ? new Deferral() : undefined;
    const body =
      deferral === undefined
        ? pipe(generator, ...filters)
        : comma([
            pipe(generator, ...filters.map((filter, rank) => this.deferred(deferral, rank, filter))),
            deferral.raising,
          ]);
    const joined: Node = { op: "collect", body, into };
    this.made.add(joined);
    return [deferral?.around(joined) ?? joined, ...following.slice(maps.length + (consumer ? 1 : 0))];
  }

  private pairStage(pairing: Pairing): Node {
    const stage = apply((item, key) => [item, key], [pairing.key], { builtin: "pair" });
    this.pairings.set(stage, pairing);
    return stage;
  }

  private deferred(deferral: Deferral, rank: number, filter: Node): Node {
    const stage = deferral.stage(rank, filter);
    this.filters.set(stage, filter);
    return stage;
  }

  /**
   * The stages at the start of a loop's body that need nothing but their input and the run's variables, and how many
   * they are. Errors are not deferred in them, as another thread leaves a part with an error to the first.
   */
  portable(stages: readonly Node[], globals: readonly Variable[]): Portable {
    const isPortable = (node: Node): boolean =>
      isPure(node) && [...freeVariables(node)].every((variable) => globals.includes(variable));
    const filters = stages.map((stage) => this.filters.get(stage) ?? stage);
    const end = filters.findIndex((filter) => this.pairings.has(filter) || !isPortable(filter));
    const count = end < 0 ? filters.length : end;
    const sieve = end >= 0 && isPortable(filters[end]) ? this.pairings.get(filters[end])?.sieve : undefined;
    return { node: pipeAll(filters.slice(0, sieve === undefined ? count : count + 1)), count, sieve };
  }

  /** An array that no stage follows may yet be written as it is made, and is then not collected at all. */
  private excerpt(collected: Node, isFollowed: boolean): CollectNode["into"] {
    const out = this.demand.usesOfOutput(collected);
    const uses = usesOfElements(out);
    const keeps = new Wants(out, false).head === Number.POSITIVE_INFINITY ? "each" : "few";
    if (keeps === "each" && new Projection(uses).isWhole)
      return isFollowed ? { create: () => new Packer(this.few), uses, keeps } : undefined;
    return { create: () => new Excerpt(out, this.few, this.mayCopy), uses, keeps };
  }

  /** Unless its input `isCollected`, that is a huge array, whose rows are better left where they are. */
  private consumerOf(stage: Node | undefined, isCollected: boolean): Consumer | undefined {
    if (stage?.op !== "apply") return undefined;
    const { builtin = "" } = stage;
    if (builtin === "add/0")
      return { pairing: undefined, into: { create: () => new Sum(), uses: WHOLE, keeps: "few" } };
    const key = builtin in RANKERS ? OWN_KEY : mappedBy(stage.args[0]);
    const name = RANKERS[builtin] ?? builtin;
    const native = sorting.natives?.[name];
    if (key === undefined || !isOperand(key) || native === undefined) return undefined;
    const ranker: Ranker = (items, keys) => native(items, keys, null, null);
    const out = this.demand.usesOfOutput(stage);
    const uses = usesOfElements(out);
    const contest = (sieve: () => Sieve, create: (sieve: Sieve) => Collector, kept: readonly Use[]): Consumer => ({
      pairing: { key, sieve },
      into: { create: () => create(sieve()), uses: kept, keeps: "few" },
    });
    if (name === "_min_by/1" || name === "_max_by/1") {
      const head = name === "_min_by/1" ? 1 : 0;
      return contest(
        () => new EndsSieve(head, 1 - head),
        (sieve) => new Best(ranker, sieve),
        repeated(out),
      );
    }
    if (name === "_unique_by/1")
      return {
        pairing: { key, sieve: () => new FirstsSieve() },
        into: {
          create: () => new (this.mayCopy ? Distinct : Firsts)(ranker, new Projection(uses)),
          uses,
          keeps: "distinct",
        },
      };
    const { head, tail, countsKeys } = new Wants(out, false);
    if (name === "_sort_by/1" && head + tail <= MAX_ENDS && !countsKeys)
      return contest(
        () => new EndsSieve(head, tail),
        (sieve) => new Ends(ranker, sieve, head, tail),
        uses,
      );
    if (!isCollected || (builtin !== "_sort_by/1" && builtin !== "_group_by/1")) return undefined;
    const ofArray = usesOfArranged(builtin, out);
    const create = (): Collector => new Keyed(new Excerpt(ofArray, this.few, this.mayCopy), ranker);
    return { pairing: { key, sieve: undefined }, into: { create, uses: usesOfElements(ofArray), keeps: "each" } };
  }
}
