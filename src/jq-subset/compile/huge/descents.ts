// `..` and `path(…)` on a huge container.

import { descendLate, Reordering, takeReady } from "../../value/huge/postorder.ts";
import type { Use } from "../../value/huge/uses.ts";
import { Wants } from "../../value/huge/uses.ts";
import { apply, binary, collect, comma, EMPTY, IDENTITY, pipe, pipeAll, read, withValue } from "../build.ts";
import type { Node, Variable } from "../ir.ts";
import { pathNode } from "../located.ts";
import { DemandAnalysis } from "./demand.ts";
import type { Forecast } from "./facts.ts";
import { forecast, isPure, isScalarConstant, reachable } from "./facts.ts";
import { byKind, bySize, descending, lookingUp, rowsOf } from "./nodes.ts";
import type { HugeScope, Rewriter, Want } from "./rewriter.ts";

/** What `rest` needs of a huge array or object before it can be done with it. */
function needsOf(uses: readonly Use[], isObject: boolean): "nothing" | "its end" | "all" {
  const { head, tail, byKey, countsKeys } = new Wants(uses, isObject);
  if (head === Number.POSITIVE_INFINITY) return "all";
  return head + tail + byKey.size > 0 || countsKeys ? "its end" : "nothing";
}

/** `.. | rest` */
export function descentThen(descent: Node, rest: Node, rewriter: Rewriter, scope: HugeScope, want: Want): Node {
  const each = (wanted: Want): Node =>
    bySize(
      IDENTITY,
      rewriter.rewrite(rest, scope, wanted),
      rewriter.rewrite(pipe(descent, rest), { ...scope, input: false }, wanted),
    );
  const uses = new DemandAnalysis(rest).ofInput;
  const needs = [needsOf(uses, false), needsOf(uses, true)];
  const breaks = [...reachable(rest)].some(({ op }) => op === "break");
  if (needs.includes("all") || !needs.includes("its end") || !isPure(rest) || breaks)
    return pipe(descending(), each(want));

  const create = apply(() => new Reordering(), [], { ignoresInput: true });
  return withValue(create, (order) => {
    // The variable holds what `create` made.
    const calling = (method: "put" | "fail"): Node =>
      apply((value, it) => (it as Reordering)[method](value), [order], { optional: true });
    const pass = {};
    const start = descendLate(pass, ({ kind }) => needs[Number(kind === "object")] === "its end");
    return pipe(
      { op: "pull", start, argument: order, gives: "descendants", pass },
      comma([
        { op: "try", body: pipe(each("value"), calling("put")), handler: calling("fail") },
        { op: "pull", start: takeReady, argument: order, gives: undefined },
      ]),
    );
  });
}

/** The paths of the stages, each after `prefix`, which is an atom. */
export function pathsAfter(prefix: Node, stages: readonly Node[], rewriter: Rewriter, scope: HugeScope): Node {
  const [step, ...rest] = stages;
  if (step === undefined) return prefix;
  const ofAny = (start: Node, given: HugeScope): Node =>
    pipe(rewriter.settled(pathNode(pipeAll(stages)), given), binary("+", start, IDENTITY));
  const small = { ...scope, input: false };
  const below = (key: Node): Node =>
    withValue(binary("+", prefix, collect(key)), (longer) => pathsAfter(longer, rest, rewriter, scope));
  const key: Variable = { name: "key" };
  let huge: Node | undefined;
  if (step.op === "each") huge = pipe(rowsOf(false, key), below(read(key)));
  else if (step.op === "index" && isScalarConstant(step.key)) huge = pipe(lookingUp(step.key), step, below(step.key));
  else if (step.op === "descend") {
    const [ofArray, ofObject] = [false, true].map((isObject) => forecast(pipeAll(rest), isObject));
    const pathIf = (known: Forecast | undefined, path: Node): Node => (known === "container" ? path : EMPTY);
    const isKnown = [ofArray, ofObject].every((known) => known === "container" || known === "nothing");
    const visit = (path: Node): Node =>
      bySize(IDENTITY, byKind(pathIf(ofObject, path), pathIf(ofArray, path)), ofAny(path, small));
    if (isKnown) huge = pipe(descending(key), withValue(binary("+", prefix, read(key)), visit));
  }
  return huge === undefined ? ofAny(prefix, scope) : bySize(IDENTITY, huge, ofAny(prefix, small));
}
