// Joins `[…]` to the stages that follow it, so that the array is never made: `[rows] | map(f) | max_by(g)` takes one
// row at a time. What must be collected keeps only what is used later.

import { loneKey, sorting } from "../../builtins/sorting.ts";
import type { Ranker } from "../../value/huge/collectors.ts";
import { Best, Distinct, Ends, Excerpt, Sum } from "../../value/huge/collectors.ts";
import { Projection } from "../../value/huge/projection.ts";
import { Wants, WHOLE } from "../../value/huge/uses.ts";
import { apply, comma, EACH, pipe, pipeAll, stagesOf } from "../build.ts";
import type { CollectNode, Node } from "../ir.ts";
import { isOperand } from "../traits.ts";
import type { DemandAnalysis } from "./demand.ts";
import { repeated, usesOfElements } from "./demand.ts";
import { isPure } from "./facts.ts";
import { Deferral } from "./nodes.ts";

/** How a stage takes an array's elements one by one. */
interface Consumer {
  /** Set if it takes `[element, key]` pairs. */
  readonly key: Node | undefined;
  readonly into: NonNullable<CollectNode["into"]>;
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
  private readonly made = new WeakSet<Node>();

  /** An array of up to `few` elements is kept as it is. */
  constructor(demand: DemandAnalysis, few: number) {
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
    return this.consumerOf(stage) && this.join(EACH, stage, [stage])?.[0];
  }

  private join(generator: Node, collected: Node, following: readonly Node[]): Node[] | undefined {
    const count = following.findIndex((stage) => mappedBy(stage) === undefined);
    const maps = following.slice(0, count < 0 ? undefined : count);
    const consumer = this.consumerOf(following[maps.length]);
    const into = consumer?.into ?? this.excerpt(maps.at(-1) ?? collected);
    if (into === undefined && maps.length === 0) return undefined;
    const pair = consumer?.key && apply((item, key) => [item, key], [consumer.key], { builtin: "pair" });
    const filters = [...maps.flatMap((map) => mappedBy(map) ?? []), ...(pair ? [pair] : [])];
    const deferral = filters.length > (generator.op === "each" ? 1 : 0) ? new Deferral() : undefined;
    const body =
      deferral === undefined
        ? pipe(generator, ...filters)
        : comma([pipe(generator, ...filters.map((filter, rank) => deferral.stage(rank, filter))), deferral.raising]);
    const joined: Node = { op: "collect", body, into };
    this.made.add(joined);
    return [deferral?.around(joined) ?? joined, ...following.slice(maps.length + (consumer ? 1 : 0))];
  }

  private excerpt(collected: Node): CollectNode["into"] {
    const out = this.demand.usesOfOutput(collected);
    const uses = usesOfElements(out);
    const keeps = new Wants(out, false).head === Number.POSITIVE_INFINITY ? "each" : "few";
    if (keeps === "each" && new Projection(uses).isWhole) return undefined;
    return { create: () => new Excerpt(out, this.few), uses, keeps };
  }

  private consumerOf(stage: Node | undefined): Consumer | undefined {
    if (stage?.op !== "apply") return undefined;
    const { builtin = "" } = stage;
    if (builtin === "add/0") return { key: undefined, into: { create: () => new Sum(), uses: WHOLE, keeps: "few" } };
    const key = builtin in RANKERS ? OWN_KEY : mappedBy(stage.args[0]);
    const name = RANKERS[builtin] ?? builtin;
    const native = sorting.natives?.[name];
    if (key === undefined || !isOperand(key) || native === undefined) return undefined;
    const ranker: Ranker = (items, keys) => native(items, keys, null, null);
    const out = this.demand.usesOfOutput(stage);
    const uses = usesOfElements(out);
    if (name === "_min_by/1" || name === "_max_by/1") {
      return { key, into: { create: () => new Best(ranker), uses: repeated(out), keeps: "few" } };
    }
    if (name === "_unique_by/1")
      return { key, into: { create: () => new Distinct(ranker, new Projection(uses)), uses, keeps: "distinct" } };
    const { head, tail, countsKeys } = new Wants(out, false);
    const isFew = name === "_sort_by/1" && head + tail <= MAX_ENDS && !countsKeys;
    return isFew ? { key, into: { create: () => new Ends(ranker, head, tail), uses, keeps: "few" } } : undefined;
  }
}
