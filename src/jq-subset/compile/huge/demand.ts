// Works out, from a query's outputs backward, what it can do with its input. A node with no rule here uses all of
// whatever it is given, which is always right.

import type { ColumnFilter, Pass, Use, UseStep } from "../../value/huge/uses.ts";
import { KEYS, KIND, passOf, usesOfKind, Wants, WHOLE } from "../../value/huge/uses.ts";
import { lengthOf } from "../../value/operations/access.ts";
import { asNumber, asObject, asString, isTruthy, kindOf } from "../../value/value.ts";
import { IDENTITY } from "../build.ts";
import type { ApplyNode, ForeachNode, HostNode, Node, PullNode, ReduceNode, Variable } from "../ir.ts";
import { childrenOf } from "../ir.ts";
import { ANY_NUMBER, traitsOf } from "../traits.ts";
import { columnFilterOf } from "./columns.ts";
import { builtinOf, forecast, freeVariables, isScalarConstant, KIND_TESTS, reachable } from "./facts.ts";

/** The uses of a node's input, and of its free variables. */
type Demand = ReadonlyMap<Variable, readonly Use[]>;

/** These stand in a Demand for the input, and for the array of all that `inputs` gives. */
const INPUT: Variable = { name: "." };
const INPUTS: Variable = { name: "inputs" };
const NONE: Demand = new Map();
/** Branches double the uses that follow them. */
const MAX_USES = 256;

function tidy(uses: readonly Use[]): readonly Use[] {
  const isWhole = uses.some(({ path, needs, unless }) => path.length === 0 && needs === "whole" && unless.length === 0);
  return isWhole || uses.length > MAX_USES ? WHOLE : [...new Set(uses)];
}

/** What is reached must exist, even if nothing is done with it. */
function atLeastKind(uses: readonly Use[]): readonly Use[] {
  return uses.some(({ path, unless }) => unless.length === 0 && (path.length === 0 || isStepDown(path[0])))
    ? uses
    : [...uses, ...KIND];
}

const isStepDown = ({ to }: UseStep): boolean => to !== "object" && to !== "array";

function through(step: UseStep, uses: readonly Use[]): Use[] {
  return uses.map((use) => ({ ...use, path: [step, ...use.path] }));
}

function down(step: UseStep, uses: readonly Use[]): Use[] {
  return through(step, atLeastKind(uses));
}

const eachOf = (uses: readonly Use[], pass?: Pass): Use[] => down({ to: "each", pass }, uses);

function passesIn(demand: Demand): Set<Pass> {
  return new Set([...demand.values()].flat().flatMap(({ path }) => path.flatMap((step) => passOf(step) ?? [])));
}

/** For uses that may happen more than once. No loop of theirs can then take children away. */
export function repeated(uses: readonly Use[], isRepeated: (pass: Pass) => boolean = () => true): Use[] {
  return uses.map(({ path, needs, unless }) => ({
    path: path.map((step) =>
      "pass" in step && step.pass && isRepeated(step.pass) ? { to: step.to, pass: undefined } : step,
    ),
    needs,
    unless: unless.filter((pass) => !isRepeated(pass)),
  }));
}

function mapped(demand: Demand, change: (uses: readonly Use[], of: Variable) => readonly Use[]): Demand {
  return new Map([...demand].map(([variable, uses]) => [variable, change(uses, variable)]));
}

const inLoop = (demand: Demand): Demand => mapped(demand, (uses) => repeated(uses));
const ofInput = (uses: readonly Use[]): Demand => new Map([[INPUT, uses]]);

function without(demand: Demand, ...variables: Variable[]): Demand {
  return new Map([...demand].filter(([variable]) => !variables.includes(variable)));
}

function joined(demands: readonly Demand[], join: (a: readonly Use[], b: readonly Use[]) => readonly Use[]): Demand {
  const all = new Map<Variable, readonly Use[]>();
  for (const [variable, uses] of demands.flatMap((demand) => [...demand])) {
    const earlier = all.get(variable);
    all.set(variable, tidy(earlier === undefined ? uses : join(earlier, uses)));
  }
  return all;
}

/** Whether two paths can lead to the same container; or, before a descent, one to a container inside the other's. */
function mayMeet(a: readonly UseStep[], b: readonly UseStep[], isDescent: boolean): boolean {
  const [left, right] = [a, b].map((path) => path.filter(isStepDown));
  if ([...left, ...right].some(({ to }) => to === "descend")) return true;
  const keyOf = (step: UseStep): string | undefined => (step.to === "member" ? step.key : undefined);
  return (
    (isDescent || left.length === right.length) &&
    left
      .slice(0, right.length)
      .every((step, at) => (keyOf(step) ?? keyOf(right[at])) === (keyOf(right[at]) ?? keyOf(step)))
  );
}

/** All of these happen. A loop that two of them lead to the same container runs twice. */
function both(...demands: Demand[]): Demand {
  return joined(demands, (a, b) => {
    const twice = new Set<Pass>();
    for (const { path } of a) {
      path.forEach((step, at) => {
        const pass = passOf(step);
        const meets = (other: Use): boolean => {
          const there = other.path.findIndex((otherStep) => passOf(otherStep) === pass);
          return there >= 0 && mayMeet(path.slice(0, at), other.path.slice(0, there), step.to === "descend");
        };
        if (pass !== undefined && b.some(meets)) twice.add(pass);
      });
    }
    return twice.size === 0 ? [...a, ...b] : repeated([...a, ...b], (pass) => twice.has(pass));
  });
}

/** Just one of the two happens. */
function either(a: Demand, b: Demand, after: readonly Use[]): Demand {
  const shared = passesIn(ofInput(after));
  const excluding = (demand: Demand, other: Demand): Demand => {
    const rivals = [...passesIn(other)].filter((pass) => !shared.has(pass));
    return rivals.length === 0
      ? demand
      : mapped(demand, (uses) => uses.map((use) => ({ ...use, unless: [...use.unless, ...rivals] })));
  };
  return joined([excluding(a, b), excluding(b, a)], (left, right) => [...left, ...right]);
}

/** Keeps the uses of the input for the kinds of container that `applies` to. */
function onlyWhere(demand: Demand, applies: (isObject: boolean) => boolean): Demand {
  const [toArrays, toObjects] = [false, true].map(applies);
  if (toArrays && toObjects) return demand;
  const restricted = (uses: readonly Use[]): Use[] =>
    toArrays || toObjects ? through({ to: toObjects ? "object" : "array" }, uses) : [];
  return mapped(demand, (uses, of) => (of === INPUT ? restricted(uses) : uses));
}

/** Of each element of a new array. It has been made by then, so no loop takes anything as it goes by. */
export function usesOfElements(uses: readonly Use[]): readonly Use[] {
  return tidy(repeated(new Wants(uses, false).general));
}

/** For a builtin that takes an array, and quotes anything else in its error. */
function ofArray(uses: readonly Use[]): Use[] {
  return [...through({ to: "array" }, uses), ...through({ to: "object" }, WHOLE)];
}

/** `uses` are those of an array that has the same elements, or some of them, in another order. */
function reordered(uses: readonly Use[]): Use[] {
  const steps = usesOfKind(uses, false).flatMap(({ path: [step] }) => (step?.to === "each" ? [step] : []));
  const columns = steps.flatMap(({ map, columns = [] }) => (map === undefined ? columns : [map]));
  // Only a `map`, and a further sort that needs no more than its columns, leave the rows unread.
  const isReordered = steps.some((step) => (step.columns === undefined ? step.map === undefined : step.isReordered));
  return down({ to: "each", pass: undefined, columns, isReordered }, usesOfElements(uses));
}

/** Of the array that is sorted or grouped, apart from the key's. */
export function usesOfArranged(builtin: string, out: readonly Use[]): Use[] {
  return reordered(builtin === "_group_by/1" ? usesOfElements(out) : out);
}

function usesOfIndexed(key: Node, out: readonly Use[]): readonly Use[] {
  if (key.op !== "constant")
    return [...down({ to: "member", key: undefined }, out), ...through({ to: "array" }, WHOLE)];
  const name = asString(key.value);
  if (name !== undefined) return down({ to: "member", key: name }, out);
  const index = asNumber(key.value);
  if (index !== undefined && Number.isFinite(index)) {
    return down(
      { to: "ends", head: index > -1 ? Math.floor(Math.abs(index)) + 1 : 0, tail: Math.max(Math.ceil(-index), 0) },
      out,
    );
  }
  const [from, to] = ["start", "end"].map((bound) => asObject(key.value)?.get(bound));
  const start = from === null ? 0 : asNumber(from ?? null);
  const end = to === null ? Number.POSITIVE_INFINITY : asNumber(to ?? null);
  if (start === undefined || end === undefined || Number.isNaN(start + end)) return WHOLE;
  const head = start < 0 ? 0 : end < 0 ? Number.POSITIVE_INFINITY : Math.ceil(end);
  const elements = down({ to: "ends", head, tail: Math.max(Math.ceil(-start), 0) }, usesOfElements(out));
  return start < 0 && end >= 0 && to !== null ? [...elements, ...KEYS] : elements;
}

function usesOfNativeInput(node: ApplyNode | HostNode, out: readonly Use[]): readonly Use[] {
  if (node.ignoresInput) return [];
  if (KIND_TESTS.includes(node.builtin)) return KIND;
  switch (node.builtin) {
    case "length/0":
    case "keys/0":
    case "keys_unsorted/0":
      return KEYS;
    case "has/1": {
      const [key] = node.args;
      return key.op === "constant" && kindOf(key.value) === "string" ? usesOfIndexed(key, []) : KEYS;
    }
    case "both-arrays":
      return KIND;
    case "pair":
      return out;
    case "_sort_by/1":
    case "_unique_by/1":
    case "_group_by/1":
      return ofArray(usesOfArranged(node.builtin, out));
    case "_min_by/1":
    case "_max_by/1":
      return ofArray(eachOf(repeated(out)));
    case "reverse/0": {
      const { head, tail, countsKeys } = new Wants(out, false);
      const ends: UseStep = { to: "ends", head: tail, tail: head };
      return ofArray(countsKeys ? eachOf(usesOfElements(out)) : down(ends, usesOfElements(out)));
    }
    default:
      return WHOLE;
  }
}

/** Marks the uses of a `map`'s input as its own. Its body starts with a plain `.[]`, so each of them does too. */
function asMap(demand: Demand, map: ColumnFilter | undefined): Demand {
  if (map === undefined) return demand;
  const marked = (use: Use): Use => ({ ...use, path: [{ to: "each", pass: undefined, map }, ...use.path.slice(1)] });
  return mapped(demand, (uses, of) => (of === INPUT ? uses.map(marked) : uses));
}

/** For a construct with no rule. */
function everything(node: Node): Demand {
  const readsInputs = [...reachable(node)].some(({ op }) => op === "inputs");
  const used = [INPUT, ...freeVariables(node), ...(readsInputs ? [INPUTS] : [])];
  return new Map(used.map((variable) => [variable, WHOLE]));
}

export class DemandAnalysis {
  /** The uses of the program's input, and of each value that `inputs` gives. */
  readonly ofInput: readonly Use[];
  readonly ofInputs: readonly Use[];
  private readonly ofOutputs = new Map<Node, readonly Use[]>();
  private readonly ofHandedOn = new Map<Node, readonly Use[]>();

  constructor(program: Node) {
    const demand = this.of(program, WHOLE);
    this.ofInput = demand.get(INPUT) ?? [];
    this.ofInputs = demand.get(INPUTS) ?? [];
  }

  /** For a `[…]` or a call of a native. */
  usesOfOutput(node: Node): readonly Use[] {
    return this.ofOutputs.get(node) ?? WHOLE;
  }

  /** For the node that `whenHandedOn` made: the uses of a value that another thread hands on. */
  usesWhenHandedOn(node: Node): readonly Use[] {
    return this.ofHandedOn.get(node) ?? WHOLE;
  }

  private of(node: Node, out: readonly Use[]): Demand {
    if (node.op === "collect" || node.op === "apply")
      this.ofOutputs.set(node, tidy([...(this.ofOutputs.get(node) ?? []), ...out]));
    switch (node.op) {
      case "identity":
        return ofInput(out);
      case "constant":
      case "empty":
      case "break":
        return NONE;
      case "variable":
        return new Map([[node.variable, out]]);
      case "inputs":
        return new Map([[INPUTS, eachOf(out, node)]]);
      case "pipe":
        return node.stages.reduceRight((later, stage) => this.feeding(stage, later, INPUT), ofInput(out));
      case "comma":
        return both(...node.branches.map((branch) => this.of(branch, out)));
      case "index":
        return both(ofInput(usesOfIndexed(node.key, out)), this.of(node.key, WHOLE));
      case "each":
        return ofInput(eachOf(out));
      case "descend":
        return ofInput(down({ to: "descend", pass: undefined }, out));
      case "pull":
        return both(ofInput(this.usesOfPulled(node, out)), this.of(node.argument, WHOLE));
      case "if":
        return this.ofBranches(node, out);
      case "alternative":
        return joined([this.of(node.left, atLeastKind(out)), this.of(node.right, out)], (a, b) => [...a, ...b]);
      case "bind": {
        const body = onlyWhere(this.of(node.body, out), (isObject) => forecast(node.source, isObject) !== "nothing");
        return this.feeding(node.source, body, node.variable);
      }
      case "first":
      case "label":
        return this.of(node.body, out);
      case "try":
        return both(this.of(node.body, out), without(this.of(node.handler, out), INPUT));
      case "collect":
        return asMap(this.of(node.body, node.into?.uses ?? usesOfElements(out)), columnFilterOf(node));
      case "object":
        return this.ofObject(node.parts, out);
      case "reduce":
      case "foreach":
        return this.ofFold(node, out);
      case "binary": {
        const isComparison = !"+-*/%".includes(node.operator[0]);
        const { right } = node;
        const isEmpty = right.op === "constant" && !isScalarConstant(right) && lengthOf(right.value) === 0;
        const isEquality = node.operator === "==" || node.operator === "!=";
        const left = isComparison && isScalarConstant(right) ? KIND : isEquality && isEmpty ? KEYS : WHOLE;
        return both(this.of(node.left, left), this.of(right, WHOLE));
      }
      case "apply":
      case "host":
        return both(ofInput(usesOfNativeInput(node, out)), ...node.args.map((arg) => this.of(arg, WHOLE)));
      case "update":
        return both(
          ofInput(WHOLE),
          inLoop(both(this.ofPaths(node.paths), node.body ? this.of(node.body, WHOLE) : NONE)),
        );
      case "range":
        return both(this.of(node.from, WHOLE), this.of(node.to, WHOLE));
      default:
        return everything(node);
    }
  }

  /** Of a path expression. Any other value in it than a key or a test may be quoted whole in an error. */
  private ofPaths(node: Node): Demand {
    if (node.op === "pipe" || node.op === "comma") return both(...childrenOf(node).map((part) => this.ofPaths(part)));
    if (node.op === "bind" && !node.destructures)
      return this.feeding(node.source, this.ofPaths(node.body), node.variable);
    if (node.op !== "if") return everything(node);
    return both(this.of(node.condition, KIND), this.ofPaths(node.whenTrue), this.ofPaths(node.whenFalse));
  }

  /** `later` follows `source`, once for each output, which it knows as `name`. */
  private feeding(source: Node, later: Demand, name: Variable): Demand {
    const rest = without(later, name);
    return both(this.of(source, later.get(name) ?? []), traitsOf(source).outputs === ANY_NUMBER ? inLoop(rest) : rest);
  }

  private usesOfPulled({ gives, pass }: PullNode, out: readonly Use[]): readonly Use[] {
    if (gives === "input") return out;
    if (gives === "children") return eachOf(out, pass);
    return gives === undefined ? [] : down({ to: "descend", pass }, gives === "pieces" ? [] : out);
  }

  private ofBranches(node: Node & { op: "if" }, out: readonly Use[]): Demand {
    const { condition, whenTrue, whenFalse } = node;
    // The two branches of these do the same, so one speaks for both.
    if (condition.op === "apply" && condition.builtin === "is-huge") {
      return both(this.of(condition.args[0] ?? IDENTITY, KIND), this.of(whenTrue, out));
    }
    if (builtinOf(condition) === "is-handed-on") {
      this.ofHandedOn.set(node, this.of(whenTrue, out).get(INPUT) ?? []);
      return this.of(whenFalse, out);
    }
    const [ifTrue, ifFalse] = [whenTrue, whenFalse].map((branch, at) =>
      onlyWhere(this.of(branch, out), (isObject) => {
        const known = forecast(condition, isObject);
        return known === undefined || (typeof known !== "object" || isTruthy(known.value)) === (at === 0);
      }),
    );
    return both(this.of(condition, KIND), either(ifTrue, ifFalse, out));
  }

  private ofObject(parts: readonly Node[], out: readonly Use[]): Demand {
    const wants = new Wants(out, true);
    const anyMember = [...wants.general, ...[...wants.byKey.values()].flat()];
    return both(
      ...parts.map((part, at) => {
        if (at % 2 === 0) return this.of(part, WHOLE);
        const key = parts[at - 1];
        const name = key.op === "constant" ? asString(key.value) : undefined;
        return this.of(part, repeated(name === undefined ? anyMember : wants.usesOf(name)));
      }),
    );
  }

  /** Whatever goes into the state is used whole. */
  private ofFold(node: ReduceNode | ForeachNode, out: readonly Use[]): Demand {
    const update = this.of(node.update, WHOLE);
    const extract = node.op === "foreach" ? this.of(node.extract, out) : NONE;
    const round = both(update, traitsOf(node.update).outputs === ANY_NUMBER ? inLoop(extract) : extract);
    const loop = both(
      this.of(node.source, round.get(node.variable) ?? []),
      inLoop(without(round, INPUT, node.variable)),
    );
    return both(this.of(node.init, WHOLE), traitsOf(node.init).outputs === ANY_NUMBER ? inLoop(loop) : loop);
  }
}
