// Destructuring: `as [$a, {b: $c}]`, and the choices of `?//`.

import type { Expression, Pattern } from "../syntax/ast.ts";
import { collect, comma, constant, IDENTITY, indexed, isAtom, pipe, read, withValue } from "./build.ts";
import type { Node, Variable } from "./ir.ts";
import type { Meaning, Scope } from "./scope.ts";
import { isOperand } from "./traits.ts";

export type LowerKey = (key: Expression) => Node;

interface Binding {
  readonly variable: Variable;
  readonly source: Node;
}

/** `source as patterns | body` */
export function destructure(
  source: Node,
  patterns: readonly Pattern[],
  scope: Scope,
  lowerKey: LowerKey,
  body: (scope: Scope) => Node,
): Node {
  const match = (whole: Node): Node => {
    const choices = patterns.map((pattern) => {
      const names = new Map<string, Node>();
      const bindings: Binding[] = [];
      takeApart(pattern, whole, { names, bindings, key: lowerKey });
      return { names, bindings };
    });
    const allNames = new Set(choices.flatMap(({ names }) => [...names.keys()]));
    const attempts = choices.map(({ names, bindings }) => {
      const inner = [...allNames].reduce(
        (outer, name) => outer.withValue(name, names.get(name) ?? constant(null)),
        scope,
      );
      return bindings.reduceRight<Node>(
        (rest, { variable, source }) => ({ op: "bind", source, variable, body: rest, destructures: true }),
        body(inner),
      );
    });
    if (attempts.length === 1) return attempts[0];
    return withValue(IDENTITY, (input) =>
      attempts.reduceRight((later, attempt) => ({
        op: "try",
        body: attempt,
        handler: pipe(input, later),
        sticky: true,
      })),
    );
  };
  // Reading the parts straight from `.` lets the rest of it stay owned.
  const isOfInput = source.op === "identity" && patterns.length === 1 && patterns[0].type !== "variablePattern";
  return isOfInput ? match(source) : withValue(source, match);
}

interface FoldItems {
  /** One output for each round. */
  readonly source: Node;
  /** `body`, with the patterns' names bound from one such output. */
  inScope(item: Node, body: (scope: Scope) => Node): Node;
}

/**
 * Each way in which an item matches is a round of its own, with the state that the one before left. So where there
 * can be more ways than one, or none, the matching is a part of the source, which hands on the values in an array.
 */
export function foldItems(source: Node, patterns: readonly Pattern[], scope: Scope, lowerKey: LowerKey): FoldItems {
  const parts = { names: new Map<string, Node>(), bindings: [] as Binding[], key: lowerKey };
  for (const pattern of patterns) takeApart(pattern, IDENTITY, parts);
  if (patterns.length === 1 && parts.bindings.every((binding) => isOperand(binding.source))) {
    return { source, inScope: (item, body) => destructure(item, patterns, scope, lowerKey, body) };
  }
  const names = [...parts.names.keys()];
  const packed: Pattern = { type: "arrayPattern", elements: names.map((name) => ({ type: "variablePattern", name })) };
  const valueIn = (meaning: Meaning | undefined): Node => (meaning?.kind === "value" ? meaning.node : constant(null));
  const pack = (inner: Scope): Node => collect(comma(names.map((name) => valueIn(inner.find(`$${name}`)))));
  return {
    source: destructure(source, patterns, scope, lowerKey, pack),
    inScope: (item, body) => destructure(item, [packed], scope, lowerKey, body),
  };
}

interface Parts {
  readonly names: Map<string, Node>;
  readonly bindings: Binding[];
  readonly key: LowerKey;
}

/** As in jq, an array's elements are read last first, and the first binding of a name is the one that holds. */
function takeApart(pattern: Pattern, source: Node, parts: Parts): Node {
  const variable = { name: "part" };
  const whole = isAtom(source) || source.op === "identity" ? source : read(variable);
  if (whole !== source) parts.bindings.push({ variable, source });
  const name = (text: string, value: Node): void => {
    if (!parts.names.has(text)) parts.names.set(text, value);
  };
  if (pattern.type === "variablePattern") name(pattern.name, whole);
  else if (pattern.type === "arrayPattern") {
    for (let at = pattern.elements.length - 1; at >= 0; at--)
      takeApart(pattern.elements[at], indexed(whole, constant(at)), parts);
  } else {
    for (const entry of pattern.entries) {
      if (entry.type === "keyEntry")
        takeApart(entry.pattern, pipe(whole, indexed(IDENTITY, parts.key(entry.key))), parts);
      else {
        const member = takeApart(
          { type: "variablePattern", name: entry.name },
          indexed(whole, constant(entry.name)),
          parts,
        );
        if (entry.pattern !== undefined) takeApart(entry.pattern, member, parts);
      }
    }
  }
  return whole;
}
