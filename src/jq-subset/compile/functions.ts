// Lowers calls. A function that does not call itself is inlined, with its arguments put in place of its parameters,
// so that `select(f)` or a user's own `def` costs nothing and hides nothing from the later passes.

import { isSchemaFunction, SCHEMA_PATH } from "../builtins/schema-module.ts";
import type * as Syntax from "../syntax/ast.ts";
import { nearestName } from "../syntax/nearest-name.ts";
import { IDENTITY, read, withOperands, withValue } from "./build.ts";
import type { Argument, Node, Routine } from "./ir.ts";
import type { Library } from "./library.ts";
import type { Definition, PassedFilter, Scope } from "./scope.ts";

type Lower = (syntax: Syntax.Expression, scope: Scope) => Node;

/** Inlining can double a program at each level, and deepens it. Past these, calls stay calls. */
const MAX_INLINED_NODES = 30_000;
const MAX_INLINED_DEPTH = 150;
/** Only `?//`, which repeats its body for each pattern, can get this far. */
const MAX_NODES = 2_000_000;

const called = new WeakMap<Syntax.FunctionDefinition, Set<string>>();

/** Every `name/arity` that a body calls, whatever the name means there. */
function namesCalledBy(syntax: Syntax.FunctionDefinition): Set<string> {
  const names = called.get(syntax) ?? new Set();
  if (called.has(syntax)) return names;
  const pending: object[] = [syntax.body];
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    // Only calls have `args`.
    if ("args" in part) names.add(nameOf(part as Syntax.Call));
    if ("type" in part && part.type === "recursiveDescent") names.add("recurse/0");
    for (const child of Object.values(part)) if (typeof child === "object") pending.push(child);
  }
  called.set(syntax, names);
  return names;
}

function nameOf({ name, args }: Syntax.Call): string {
  return `${name}/${args.length}`;
}

/** `$a` is also the filter `a`, but unless the body calls that, only the value needs passing. */
function isByValue(syntax: Syntax.FunctionDefinition, { type, name }: Syntax.Parameter): boolean {
  return type === "valueParameter" && !namesCalledBy(syntax).has(`${name}/0`);
}

export class Functions {
  private readonly library: Library;
  private readonly lower: Lower;
  /** Bodies of routines wait here, so that a long chain of calls does not recurse. */
  private readonly pending: (() => void)[] = [];
  private nodes = 0;
  private depth = 0;

  constructor(library: Library, lower: Lower) {
    this.library = library;
    this.lower = lower;
  }

  enter(scope: Scope): void {
    this.depth++;
    if (++this.nodes > MAX_NODES)
      throw scope.error(`the query is past the limit of ${MAX_NODES} nodes`, { start: 0, end: 1 });
  }

  leave(): void {
    this.depth--;
  }

  finish(): void {
    for (const job of this.pending) job();
  }

  private get mayInline(): boolean {
    return this.nodes < MAX_INLINED_NODES && this.depth < MAX_INLINED_DEPTH;
  }

  call(syntax: Syntax.Call, scope: Scope): Node {
    const name = nameOf(syntax);
    const meaning = scope.find(name);
    if (meaning?.kind === "parameter") return { op: "invoke", variable: meaning.variable, mode: "plain" };
    if (meaning?.kind === "argument") return this.useArgument(meaning.filter);
    const definition = meaning?.kind === "function" ? meaning.definition : this.library.definition(name);
    if (definition === undefined) {
      const args = syntax.args.map((arg) => this.lower(arg, scope));
      return this.library.native(name, args) ?? this.undefinedFunction(syntax, scope);
    }
    const isRecursive = namesCalledBy(definition.syntax).has(`${definition.syntax.name}/${syntax.args.length}`);
    // A builtin is small, and stays inlined in a large program.
    const mayInline = meaning === undefined ? this.depth < MAX_INLINED_DEPTH : this.mayInline;
    return mayInline && !isRecursive
      ? this.inline(definition, syntax.args, scope)
      : this.callRoutine(definition, syntax.args, scope);
  }

  private undefinedFunction(syntax: Syntax.Call, scope: Scope): never {
    const known = [...scope.names().filter((name) => name.includes("/")), ...this.library.publicNames()];
    const bare = (name: string): string => name.slice(0, name.lastIndexOf("/"));
    const isKnown = known.some((name) => bare(name) === syntax.name);
    if (!isKnown && isSchemaFunction(syntax.name)) {
      throw scope.error(`${nameOf(syntax)} is not defined; start the query with 'include "${SCHEMA_PATH}";'`, syntax);
    }
    const nearest = isKnown ? syntax.name : nearestName(syntax.name, known.map(bare));
    const choices = [...new Set(known.filter((name) => bare(name) === nearest))].sort().join(" or ");
    throw scope.error(`${nameOf(syntax)} is not defined${choices === "" ? "" : `; did you mean ${choices}?`}`, syntax);
  }

  private useArgument(filter: PassedFilter): Node {
    const isFirstUse = !filter.used && this.depth < 2 * MAX_INLINED_DEPTH;
    filter.used = true;
    if (isFirstUse || this.mayInline) return this.lower(filter.syntax, filter.scope);
    filter.routine ??= this.routine([], () => this.lower(filter.syntax, filter.scope));
    return { op: "call", routine: filter.routine, args: [], mode: "plain" };
  }

  private inline({ syntax, scope: home }: Definition, args: readonly Syntax.Expression[], caller: Scope): Node {
    const filters = args.map((arg): PassedFilter => ({ syntax: arg, scope: caller, used: false }));
    const scope = syntax.parameters.reduce(
      (outer, { name }, at) => outer.with(`${name}/0`, { kind: "argument", filter: filters[at] }),
      home,
    );
    const node = this.bindValues(syntax, scope, 0, (at) => this.useArgument(filters[at]));
    // An argument that is never used must still name only what exists.
    for (const filter of filters) if (!filter.used) this.pending.push(() => filter.used || this.useArgument(filter));
    return node;
  }

  /** The body, inside a binding for each `$parameter` from `from` on. */
  private bindValues(
    syntax: Syntax.FunctionDefinition,
    scope: Scope,
    from: number,
    source: (at: number) => Node,
  ): Node {
    const at = syntax.parameters.findIndex(({ type }, index) => index >= from && type === "valueParameter");
    if (at < 0) return this.lower(syntax.body, scope);
    return withValue(source(at), (value) =>
      this.bindValues(syntax, scope.withValue(syntax.parameters[at].name, value), at + 1, source),
    );
  }

  private routine(params: Routine["params"], lowerBody: () => Node): Routine {
    const routine = { params, body: IDENTITY };
    this.pending.push(() => {
      routine.body = lowerBody();
    });
    return routine;
  }

  private callRoutine(definition: Definition, args: readonly Syntax.Expression[], caller: Scope): Node {
    const { syntax } = definition;
    const { parameters } = syntax;
    // Values are bound in order, so none can be passed ahead of one that the body must bind.
    const allByValue = parameters.every(
      (parameter) => parameter.type === "filterParameter" || isByValue(syntax, parameter),
    );
    const byValue = parameters.map(({ type }) => allByValue && type === "valueParameter");
    const params = parameters.map(({ name }) => ({ name }));
    definition.routine ??= this.routine(params, () => {
      const scope = params.reduce(
        (outer, variable, at) =>
          byValue[at] ? outer : outer.with(`${variable.name}/0`, { kind: "parameter", variable }),
        definition.scope,
      );
      return this.bindValues(syntax, scope, 0, (at) =>
        byValue[at] ? read(params[at]) : { op: "invoke", variable: params[at], mode: "plain" },
      );
    });
    const { routine } = definition;
    const values = args.flatMap((arg, at) => (byValue[at] ? [this.lower(arg, caller)] : []));
    return withOperands(values, (operands) => {
      let next = 0;
      const passed = args.map(
        (arg, at): Argument =>
          byValue[at]
            ? { kind: "value", node: operands[next++] }
            : { kind: "filter", routine: this.routine([], () => this.lower(arg, caller)) },
      );
      return { op: "call", routine, args: passed, mode: "plain" };
    });
  }
}
