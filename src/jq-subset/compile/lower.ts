// Lowers the syntax tree to ir.ts's nodes.

import type * as Syntax from "../syntax/ast.ts";
import { nearestName } from "../syntax/nearest-name.ts";
import { parseNumber } from "../value/number.ts";
import { negate } from "../value/operations/arithmetic.ts";
import { raise } from "../value/operations/raise.ts";
import { asNumber, isTruthy, JqObject, type Value } from "../value/value.ts";
import {
  apply,
  binary,
  branch,
  collect,
  comma,
  constant,
  EMPTY,
  IDENTITY,
  indexed,
  pipe,
  pipeAll,
  read,
  sliced,
  withOperands,
  withValue,
} from "./build.ts";
import { Functions } from "./functions.ts";
import type { Node, Operator } from "./ir.ts";
import type { Library } from "./library.ts";
import { destructure, foldItems } from "./patterns.ts";
import type { Scope } from "./scope.ts";
import { template } from "./templates.ts";

const NULL = constant(null);
const COMPARISONS: readonly Operator[] = ["==", "!=", "<", "<=", ">", ">="];

export class Lowering {
  private readonly library: Library;
  private readonly functions: Functions;

  constructor(library: Library) {
    this.library = library;
    this.functions = new Functions(library, (syntax, scope) => this.lower(syntax, scope));
  }

  /** Lowers a main expression, and every routine that it reaches. */
  program(syntax: Syntax.Expression, scope: Scope): Node {
    const node = this.lower(syntax, scope);
    this.functions.finish();
    return node;
  }

  private lower(syntax: Syntax.Expression, scope: Scope): Node {
    this.functions.enter(scope);
    const node = this.translate(syntax, scope);
    this.functions.leave();
    return node;
  }

  private translate(syntax: Syntax.Expression, scope: Scope): Node {
    const lower = (part: Syntax.Expression | undefined, otherwise = EMPTY): Node =>
      part === undefined ? otherwise : this.lower(part, scope);
    switch (syntax.type) {
      case "identity":
        return IDENTITY;
      case "recursiveDescent":
        return lower({ type: "call", name: "recurse", args: [], start: 0, end: 0 });
      case "null":
        return NULL;
      case "boolean":
      case "string":
        return constant(syntax.value);
      case "number":
        return constant(parseNumber(syntax.text) ?? null);
      case "location":
        return constant(
          JqObject.from([
            ["file", scope.origin.file ?? "<top-level>"],
            ["line", syntax.line],
          ]),
        );
      case "template": {
        const format = syntax.format && lower(syntax.format);
        return template(
          syntax.parts.map((part) => (typeof part === "string" ? part : lower(part))),
          format,
        );
      }
      case "format":
        return (
          this.library.native(`@${syntax.name}/0`, []) ?? apply(() => raise(`${syntax.name} is not a valid format`))
        );
      case "array":
        return collect(lower(syntax.body));
      case "object":
        return this.object(syntax, scope);
      case "variable":
        return this.variable(syntax, scope);
      case "call":
        return this.functions.call(syntax, scope);
      case "index":
        return indexed(lower(syntax.target), lower(syntax.key), syntax.optional);
      case "slice":
        return sliced(lower(syntax.target), lower(syntax.from, NULL), lower(syntax.to, NULL), syntax.optional);
      case "iterate":
        return pipe(lower(syntax.target), { op: "each", optional: syntax.optional, pausable: this.library.pausable });
      case "try":
        return { op: "try", body: lower(syntax.body), handler: lower(syntax.handler) };
      case "negation": {
        const operand = lower(syntax.operand);
        const isNumber = operand.op === "constant" && asNumber(operand.value) !== undefined;
        return isNumber ? constant(negate(operand.value)) : pipe(operand, apply(negate, [], { role: "inspect" }));
      }
      case "binary":
        return operate(syntax.operator, lower(syntax.left), lower(syntax.right));
      case "assignment":
        return assign(syntax.operator, lower(syntax.target), lower(syntax.value));
      case "comma":
        return comma(syntax.items.map((item) => lower(item)));
      case "pipe":
        return pipeAll(syntax.stages.map((stage) => lower(stage)));
      case "if":
        return syntax.branches
          .map(({ condition, body }) => [lower(condition), lower(body)])
          .reduceRight(
            (otherwise, [condition, body]) => branch(condition, body, otherwise),
            lower(syntax.otherwise, IDENTITY),
          );
      case "reduce":
      case "foreach":
        return this.fold(syntax, scope);
      case "binding":
        return this.bind(lower(syntax.source), syntax.patterns, scope, (inner) => this.lower(syntax.body, inner));
      case "scope":
        return this.lower(syntax.body, scope.withFunctions(syntax.definitions));
      case "label": {
        const variable = { name: syntax.name };
        return {
          op: "label",
          variable,
          body: this.lower(syntax.body, scope.with(`*${syntax.name}`, { kind: "label", variable })),
        };
      }
      case "break": {
        const label = scope.find(`*${syntax.name}`);
        if (label?.kind !== "label") throw scope.error(`$*label-${syntax.name} is not defined`, syntax);
        return { op: "break", variable: label.variable };
      }
    }
  }

  private variable(syntax: Syntax.Variable, scope: Scope): Node {
    const name = `$${syntax.name}`;
    const meaning = scope.find(name);
    if (meaning?.kind === "value") return meaning.node;
    const environment = name === "$ENV" ? this.library.native("env/0", []) : undefined;
    if (environment !== undefined) return pipe(NULL, environment);
    const nearest = nearestName(
      name,
      scope.names().filter((other) => other.startsWith("$")),
    );
    throw scope.error(`${name} is not defined${nearest === undefined ? "" : `; did you mean ${nearest}?`}`, syntax);
  }

  private object({ entries }: Syntax.ObjectConstruction, scope: Scope): Node {
    const parts: Node[] = [];
    // `{"a\(f)"}` evaluates its key once, so the key must be bound before the value can be built from it.
    const build = (from: number): Node => {
      for (let at = from; at < entries.length; at++) {
        const entry = entries[at];
        const { key } = entry;
        if (entry.value !== undefined) parts.push(this.lower(key, scope), this.lower(entry.value, scope));
        else if (key.type === "variable") parts.push(constant(key.name), this.lower(key, scope));
        else if (key.type === "location") parts.push(constant("__loc__"), this.lower(key, scope));
        else if (key.type === "string") parts.push(constant(key.value), indexed(IDENTITY, constant(key.value)));
        else {
          return withOperands(parts.splice(0), (earlier) =>
            withValue(this.lower(key, scope), (name) => {
              parts.push(...earlier, name, indexed(IDENTITY, name));
              return build(at + 1);
            }),
          );
        }
      }
      return constantObject(parts) ?? withOperands(parts, (operands) => ({ op: "object", parts: operands }));
    };
    return build(0);
  }

  private bind(source: Node, patterns: readonly Syntax.Pattern[], scope: Scope, body: (scope: Scope) => Node): Node {
    return destructure(source, patterns, scope, (key) => this.lower(key, scope), body);
  }

  private fold(syntax: Syntax.Reduce | Syntax.Foreach, scope: Scope): Node {
    const variable = { name: "item" };
    const { source, inScope } = foldItems(this.lower(syntax.source, scope), syntax.patterns, scope, (key) =>
      this.lower(key, scope),
    );
    const init = this.lower(syntax.initial, scope);
    const withItem = (body: Syntax.Expression): Node => inScope(read(variable), (inner) => this.lower(body, inner));
    const update = withItem(syntax.update);
    if (syntax.type === "reduce") return { op: "reduce", source, variable, init, update };
    return {
      op: "foreach",
      source,
      variable,
      init,
      update,
      extract: syntax.extract ? withItem(syntax.extract) : IDENTITY,
    };
  }
}

function constantObject(parts: readonly Node[]): Node | undefined {
  const object = new JqObject();
  for (let at = 0; at < parts.length; at += 2) {
    const [key, value] = [parts[at], parts[at + 1]];
    if (key.op !== "constant" || value.op !== "constant" || typeof key.value !== "string") return undefined;
    object.set(key.value, value.value);
  }
  return constant(object);
}

function toBoolean(node: Node): Node {
  if (node.op === "binary" && COMPARISONS.includes(node.operator)) return node;
  return pipe(
    node,
    apply((value: Value) => isTruthy(value), [], { role: "inspect", builtin: "truth" }),
  );
}

function operate(operator: Syntax.BinaryOperator, left: Node, right: Node): Node {
  if (operator === "and") return branch(left, toBoolean(right), constant(false));
  if (operator === "or") return branch(left, constant(true), toBoolean(right));
  return operator === "//" ? { op: "alternative", left, right } : binary(operator, left, right);
}

function assign(operator: Syntax.AssignmentOperator, paths: Node, right: Node): Node {
  if (operator === "|=") return { op: "update", paths, body: right };
  return withValue(right, (value) => {
    // Every other assignment operator is a binary one followed by "=".
    const body =
      operator === "=" ? value : operate(operator.slice(0, -1) as Operator & Syntax.BinaryOperator, IDENTITY, value);
    return { op: "update", paths, body };
  });
}
