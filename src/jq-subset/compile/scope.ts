import type { Expression, FunctionDefinition, SourceRange } from "../syntax/ast.ts";
import { QuerySyntaxError } from "../syntax/syntax-error.ts";
import type { Node, Routine, Variable } from "./ir.ts";

/** A query's or a module's text. */
export interface Origin {
  readonly source: string;
  readonly file: string | undefined;
}

export interface Definition {
  readonly syntax: FunctionDefinition;
  /** What its body sees, itself included. */
  scope: Scope;
  routine?: Routine;
}

/** An argument of an inlined call: lowered afresh wherever the body uses it. */
export interface PassedFilter {
  readonly syntax: Expression;
  readonly scope: Scope;
  used: boolean;
  routine?: Routine;
}

export type Meaning =
  | { readonly kind: "value"; readonly node: Node }
  | { readonly kind: "label" | "parameter"; readonly variable: Variable }
  | { readonly kind: "function"; readonly definition: Definition }
  | { readonly kind: "argument"; readonly filter: PassedFilter };

/** The names in force at one place: `$name` for a value, `name/arity` for a function and `*name` for a label. */
export class Scope {
  readonly origin: Origin;
  private readonly outer: Scope | undefined;
  private readonly name: string;
  private readonly meaning: Meaning | undefined;

  constructor(origin: Origin, outer?: Scope, name = "", meaning?: Meaning) {
    this.origin = origin;
    this.outer = outer;
    this.name = name;
    this.meaning = meaning;
  }

  with(name: string, meaning: Meaning): Scope {
    return new Scope(this.origin, this, name, meaning);
  }

  withValue(name: string, node: Node): Scope {
    return this.with(`$${name}`, { kind: "value", node });
  }

  /** Adds each function, and tells `onDefined`. */
  withFunctions(list: readonly FunctionDefinition[], onDefined?: (name: string, meaning: Meaning) => void): Scope {
    return list.reduce<Scope>((scope, syntax) => {
      const name = `${syntax.name}/${syntax.parameters.length}`;
      const definition: Definition = { syntax, scope };
      definition.scope = scope.with(name, { kind: "function", definition });
      onDefined?.(name, { kind: "function", definition });
      return definition.scope;
    }, this);
  }

  find(name: string): Meaning | undefined {
    let scope: Scope | undefined = this;
    while (scope !== undefined && scope.name !== name) scope = scope.outer;
    return scope?.meaning;
  }

  names(): string[] {
    const names: string[] = [];
    for (let scope: Scope | undefined = this; scope !== undefined; scope = scope.outer) names.push(scope.name);
    return names;
  }

  error(reason: string, { start, end }: SourceRange): QuerySyntaxError {
    return new QuerySyntaxError(reason, this.origin.source, start, end, this.origin.file);
  }
}
