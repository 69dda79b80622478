import type {
  Expression,
  FunctionDefinition,
  Import,
  Include,
  ObjectEntry,
  Pattern,
  PatternEntry,
  Program,
  StringLiteral,
  Template,
  Try,
} from "./ast.ts";
import {
  ALTERNATIVE,
  ASSIGNMENT,
  COMMA_LEVEL,
  loosestOnLeft,
  loosestOnRight,
  type Operator,
  PIPE,
  POSTFIX,
  PREFIX,
  precedenceOf,
} from "./operators.ts";

const PLAIN_NAME = /^[a-zA-Z_]\w*$/;

/**
 * Source that parses to the same tree, ranges aside, with only the parentheses that it needs.
 * It is one line, except for the line breaks that keep each `$__loc__` on its own line number.
 */
export function print(program: Program): string {
  return new SourcePrinter().program(program);
}

/** What comes next in the source, where an unfinished form could take it for its own. */
type Follower = "nothing" | "separator" | "catch";

/** Parts must be printed in the order of the source, for `line` to be right. */
class SourcePrinter {
  private line = 1;

  program({ metadata, imports, definitions, body }: Program): string {
    return [
      ...(metadata ? [`module ${this.print(metadata)};`] : []),
      ...imports.map((directive) => this.directive(directive)),
      ...definitions.map((definition) => this.definition(definition)),
      ...(body ? [this.afterDefinitions(body)] : []),
    ].join(" ");
  }

  private directive(node: Import | Include): string {
    const alias = node.type === "import" ? ` as ${node.data ? "$" : ""}${node.alias}` : "";
    return `${node.type} ${JSON.stringify(node.path)}${alias}${this.optional(" ", node.metadata)};`;
  }

  private definition({ name, parameters, body }: FunctionDefinition): string {
    const names = parameters.map((parameter) => (parameter.type === "valueParameter" ? "$" : "") + parameter.name);
    return `def ${signature(name, names)}: ${this.print(body)};`;
  }

  /** Definitions in a row are read as one list, so a body that starts with more of them is kept apart. */
  private afterDefinitions(body: Expression): string {
    return this.print(body, body.type === "scope" ? POSTFIX : PIPE);
  }

  private optional(prefix: string, node: Expression | undefined): string {
    return node === undefined ? "" : prefix + this.print(node);
  }

  private print(node: Expression, loosest = PIPE, follower: Follower = "nothing"): string {
    const reachesOn = node.type === "binding" || node.type === "scope" || node.type === "label";
    const fits = reachesOn ? loosest <= COMMA_LEVEL && follower === "nothing" : tightness(node) >= loosest;
    return fits ? this.bare(node, loosest, follower) : `(${this.bare(node, PIPE, "nothing")})`;
  }

  private bare(node: Expression, loosest: number, follower: Follower): string {
    switch (node.type) {
      case "identity":
        return ".";
      case "recursiveDescent":
        return "..";
      case "null":
        return "null";
      case "boolean":
        return String(node.value);
      case "number":
        return node.text;
      case "string":
      case "template":
        return this.string(node);
      case "format":
        return `@${node.name}`;
      case "array":
        return `[${this.optional("", node.body)}]`;
      case "object":
        return `{${node.entries.map((entry) => this.entry(entry)).join(", ")}}`;
      case "variable":
        return `$${node.name}`;
      case "location": {
        const breaks = Math.max(0, node.line - this.line);
        this.line += breaks;
        return `${"\n".repeat(breaks)}$__loc__`;
      }
      case "call":
        return signature(
          node.name,
          node.args.map((argument) => this.print(argument)),
        );
      case "index":
      case "slice":
      case "iterate":
        return this.step(node) + (node.optional ? "?" : "");
      case "try":
        return this.attempt(node, loosest, follower);
      case "negation":
        return `-${this.print(node.operand, PREFIX, follower)}`;
      case "binary":
        return this.operation(node.left, node.operator, node.right);
      case "assignment":
        return this.operation(node.target, node.operator, node.value);
      case "comma":
        return this.list(node.items, ", ", follower);
      case "pipe":
        return this.list(node.stages, " | ", follower);
      case "if": {
        const branches = node.branches.map(
          ({ condition, body }) => `${this.print(condition)} then ${this.print(body)}`,
        );
        return `if ${branches.join(" elif ")}${this.optional(" else ", node.otherwise)} end`;
      }
      case "reduce":
      case "foreach": {
        const head = `${node.type} ${this.bound(node)} (${this.print(node.initial)}; ${this.print(node.update)}`;
        return `${head}${node.type === "foreach" ? this.optional("; ", node.extract) : ""})`;
      }
      case "binding":
        return `${this.bound(node)} | ${this.print(node.body)}`;
      case "scope":
        return `${node.definitions.map((each) => this.definition(each)).join(" ")} ${this.afterDefinitions(node.body)}`;
      case "label":
        return `label $${node.name} | ${this.print(node.body)}`;
      case "break":
        return `break $${node.name}`;
      default:
        throw new TypeError(`${JSON.stringify(node satisfies never)} is no expression`);
    }
  }

  private list(nodes: readonly Expression[], separator: string, follower: Follower): string {
    const parts = nodes.map((node, i) => {
      const loosest = node.type === "comma" && separator === ", " ? ALTERNATIVE : COMMA_LEVEL;
      return this.print(node, loosest, i < nodes.length - 1 ? "separator" : follower);
    });
    return parts.join(separator);
  }

  private operation(left: Expression, operator: Operator, right: Expression): string {
    const precedence = precedenceOf(operator);
    return `${this.print(left, loosestOnLeft(precedence))} ${operator} ${this.print(right, loosestOnRight(precedence))}`;
  }

  private step(node: Extract<Expression, { readonly optional: boolean }>): string {
    const target = this.print(node.target, POSTFIX);
    if (node.type === "iterate") return `${target}[]`;
    if (node.type === "slice") return `${target}[${this.optional("", node.from)}:${this.optional("", node.to)}]`;
    const name = plainName(node.key);
    // After a number or `..`, the dot of a field would be read as part of that token, or be hard to tell from it.
    if (name === undefined || node.target.type === "number" || node.target.type === "recursiveDescent") {
      return `${target}[${this.print(node.key)}]`;
    }
    return `${node.target.type === "identity" ? "" : target}.${name}`;
  }

  private attempt({ body, handler }: Try, loosest: number, follower: Follower): string {
    if (handler) return `try ${this.print(body, PREFIX, "catch")} catch ${this.print(handler, PREFIX, follower)}`;
    // A `?` straight after a step would make that step optional.
    const takesSuffix = "optional" in body ? body.optional : tightness(body) !== PREFIX;
    if (takesSuffix) return `${this.print(body, POSTFIX)}?`;
    return loosest === POSTFIX || follower === "catch" ? `(${this.print(body)})?` : `try ${this.print(body, PREFIX)}`;
  }

  private string(node: StringLiteral | Template): string {
    const parts = (node.type === "string" ? [node.value] : node.parts).map((part) =>
      typeof part === "string" ? JSON.stringify(part).slice(1, -1) : `\\(${this.print(part)})`,
    );
    return `${node.format ? `@${node.format.name} ` : ""}"${parts.join("")}"`;
  }

  private key(node: Expression): string {
    return (
      plainName(node) ??
      (node.type === "string" || node.type === "template" ? this.string(node) : `(${this.print(node)})`)
    );
  }

  private entry({ key, value }: ObjectEntry): string {
    const name = key.type === "variable" || (key.type === "location" && !value) ? this.print(key) : this.key(key);
    if (value === undefined) return name;
    const stages = value.type === "pipe" ? value.stages : [value];
    return `${name}: ${stages.map((stage) => this.print(stage, ALTERNATIVE)).join(" | ")}`;
  }

  private bound({ source, patterns }: Extract<Expression, { readonly source: Expression }>): string {
    return `${this.print(source, ALTERNATIVE)} as ${patterns.map((pattern) => this.pattern(pattern)).join(" ?// ")}`;
  }

  private pattern(node: Pattern): string {
    if (node.type === "variablePattern") return `$${node.name}`;
    if (node.type === "arrayPattern") return `[${node.elements.map((element) => this.pattern(element)).join(", ")}]`;
    return `{${node.entries.map((entry) => this.patternEntry(entry)).join(", ")}}`;
  }

  private patternEntry(entry: PatternEntry): string {
    const key = entry.type === "variableEntry" ? `$${entry.name}` : this.key(entry.key);
    return entry.pattern ? `${key}: ${this.pattern(entry.pattern)}` : key;
  }
}

/** For any form but `as`, `def` and `label`. */
function tightness(node: Expression): number {
  switch (node.type) {
    case "pipe":
      return PIPE;
    case "comma":
      return COMMA_LEVEL;
    case "assignment":
      return ASSIGNMENT;
    case "binary":
      return precedenceOf(node.operator);
    case "negation":
      return PREFIX;
    case "try":
      return node.handler ? PREFIX : POSTFIX;
    default:
      return POSTFIX;
  }
}

function plainName(node: Expression): string | undefined {
  return node.type === "string" && !node.format && PLAIN_NAME.test(node.value) ? node.value : undefined;
}

function signature(name: string, args: string[]): string {
  return args.length === 0 ? name : `${name}(${args.join("; ")})`;
}
