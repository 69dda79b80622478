import { describe } from "../value/operations/raise.ts";
import type {
  Branch,
  Expression,
  Format,
  Location,
  ObjectEntry,
  Pattern,
  SourceRange,
  StringLiteral,
  Template,
  Variable,
} from "./ast.ts";
import { constantValue } from "./constant.ts";
import { DepthGauge } from "./depth-gauge.ts";
import { FIELD, FORMAT, type Lexer, NAME, NUMBER, VARIABLE } from "./lexer.ts";

interface Key<Node> extends SourceRange {
  readonly key: Node;
}

/**
 * The operands of operators.
 *
 *     term   = "-" term | "try" term ["catch" term] | primary suffix*
 *     suffix = .field | "." string | ["."] "[" [query] "]" | "[" [query] ":" [query] "]" | "?"
 */
export abstract class TermParser {
  protected readonly lexer: Lexer;
  protected readonly gauge: DepthGauge;

  constructor(lexer: Lexer) {
    this.lexer = lexer;
    this.gauge = new DepthGauge(lexer);
  }

  abstract query(): Expression;
  /** Terms and operators, short of `,`, `|` and `as`. */
  protected abstract operation(): Expression;
  /** Operations joined by `|`. */
  protected abstract memberValue(): Expression;
  protected abstract patterns(): Pattern[];

  /** A quoted string, with its format if it has one. */
  string(): StringLiteral | Template {
    return this.quoted(this.lexer.at(FORMAT) ? this.format() : undefined);
  }

  protected term(): Expression {
    const { gauge } = this;
    gauge.enter();
    const siblings = gauge.begin();
    // A prefix form is never given a suffix here: its operand has taken them all.
    let node = this.primary();
    for (let longer: Expression | undefined = node; longer !== undefined; longer = this.suffix(node)) {
      node = longer;
      gauge.grow();
    }
    gauge.finish(siblings);
    gauge.leave();
    return node;
  }

  protected queryBefore(closer: string): Expression {
    const node = this.query();
    this.lexer.expect(closer);
    return node;
  }

  protected namedKey(): Key<StringLiteral | Template> {
    const { lexer } = this;
    const { start, end } = lexer;
    if (lexer.atWord()) return { key: { type: "string", value: lexer.take(lexer.kind) }, start, end };
    if (!this.atString()) lexer.unexpected("an object key (an expression needs parentheses)");
    return { key: this.string(), start, end: lexer.previousEnd };
  }

  protected computedKey(): Key<Expression> {
    const { lexer } = this;
    lexer.advance();
    const { start } = lexer;
    const key = this.query();
    const end = lexer.previousEnd;
    lexer.expect(")");
    const value = constantValue(key, lexer.file);
    if (value !== undefined && typeof value !== "string") {
      lexer.fail(`Cannot use ${describe(value)} as object key`, start, end);
    }
    return { key, start, end };
  }

  private primary(): Expression {
    const { lexer } = this;
    const { kind, start } = lexer;
    switch (kind) {
      case FIELD:
        return this.field({ type: "identity" });
      case NAME:
        return this.call();
      case NUMBER:
        return { type: "number", text: lexer.take(NUMBER) };
      case VARIABLE:
        return this.variable();
      case "$__loc__":
        return this.location();
      case '"':
        return this.string();
      case FORMAT: {
        const format = this.format();
        return lexer.at('"') ? this.quoted(format) : format;
      }
      case ".":
        lexer.advance();
        return this.atString() ? this.index({ type: "identity" }, this.string()) : { type: "identity" };
      case "..":
        lexer.advance();
        return { type: "recursiveDescent" };
      case "(":
        lexer.advance();
        return this.queryBefore(")");
      case "[":
        lexer.advance();
        return lexer.accept("]") ? { type: "array" } : { type: "array", body: this.queryBefore("]") };
      case "{":
        return this.object();
      case "-":
        lexer.advance();
        return { type: "negation", operand: this.term() };
      case "try": {
        lexer.advance();
        const body = this.term();
        return lexer.accept("catch") ? { type: "try", body, handler: this.term() } : { type: "try", body };
      }
      case "if":
        return this.conditional();
      case "reduce":
      case "foreach":
        return this.fold(kind);
      case "break":
        lexer.advance();
        return { type: "break", name: lexer.take(VARIABLE, "a $label to break to"), start, end: lexer.previousEnd };
      case "$":
        // `$$$$name` is jq's hint that a variable is being read for the last time. It is read as `$name`.
        for (let count = 0; count < 3; count++) {
          if (!lexer.accept("$")) lexer.fail(`syntax error, unexpected '$', expecting ${VARIABLE}`, start, start + 1);
        }
        return this.variable();
      default:
        return lexer.unexpected("an expression");
    }
  }

  private suffix(target: Expression): Expression | undefined {
    const { lexer } = this;
    if (lexer.at(FIELD)) return this.field(target);
    if (lexer.accept("[")) return this.subscript(target);
    if (lexer.accept("?")) return { type: "try", body: target };
    if (!lexer.accept(".")) return undefined;
    if (this.atString()) return this.index(target, this.string());
    lexer.expect("[", `a string or '[' (an unusual field is written .["field"])`);
    return this.subscript(target);
  }

  private field(target: Expression): Expression {
    return this.index(target, { type: "string", value: this.lexer.take(FIELD) });
  }

  private index(target: Expression, key: Expression): Expression {
    return { type: "index", target, key, optional: this.lexer.accept("?") };
  }

  /** After the `[`. Unlike in jq, a slice may follow a dot too: `.a.[1:2]`. */
  private subscript(target: Expression): Expression {
    const { lexer } = this;
    if (lexer.accept("]")) return { type: "iterate", target, optional: lexer.accept("?") };
    if (lexer.accept(":")) {
      return { type: "slice", target, to: this.queryBefore("]"), optional: lexer.accept("?") };
    }
    const from = this.query();
    if (lexer.accept(":")) {
      const upper = !lexer.accept("]") && { to: this.queryBefore("]") };
      return { type: "slice", target, from, ...upper, optional: lexer.accept("?") };
    }
    lexer.expect("]");
    return this.index(target, from);
  }

  private call(): Expression {
    const { lexer } = this;
    const { start, end } = lexer;
    const name = lexer.take(NAME);
    const args: Expression[] = [];
    if (lexer.accept("(")) {
      do args.push(this.query());
      while (lexer.accept(";"));
      lexer.expect(")", "';' or ')'");
    } else if (name === "null") {
      return { type: "null" };
    } else if (name === "true" || name === "false") {
      return { type: "boolean", value: name === "true" };
    }
    return { type: "call", name, args, start, end };
  }

  private variable(): Variable {
    const { start, end } = this.lexer;
    return { type: "variable", name: this.lexer.take(VARIABLE), start, end };
  }

  private location(): Location {
    const line = this.lexer.line();
    this.lexer.advance();
    return { type: "location", line };
  }

  private format(): Format {
    const { start, end } = this.lexer;
    return { type: "format", name: this.lexer.take(FORMAT), start, end };
  }

  private atString(): boolean {
    return this.lexer.at('"') || this.lexer.at(FORMAT);
  }

  private quoted(format: Format | undefined): StringLiteral | Template {
    const { lexer } = this;
    if (!lexer.at('"')) lexer.unexpected("a string");
    const { start } = lexer;
    const parts: (string | Expression)[] = [];
    let text = lexer.stringText(start);
    while (lexer.accept("\\(")) {
      if (text !== "") parts.push(text);
      parts.push(this.query());
      if (!lexer.at(")")) lexer.unexpected("')'");
      text = lexer.stringText(start);
    }
    lexer.advance();
    const node: StringLiteral | Template =
      parts.length === 0
        ? { type: "string", value: text }
        : { type: "template", parts: text === "" ? parts : [...parts, text] };
    return format === undefined ? node : { ...node, format };
  }

  private object(): Expression {
    const { lexer } = this;
    const entries: ObjectEntry[] = [];
    lexer.advance();
    while (!lexer.accept("}")) {
      entries.push(this.entry());
      if (!lexer.at("}")) lexer.expect(",", "',' or '}'");
    }
    return { type: "object", entries };
  }

  private entry(): ObjectEntry {
    const { lexer } = this;
    if (lexer.at("(")) {
      const { key, start, end } = this.computedKey();
      lexer.expect(":");
      return { key, value: this.memberValue(), start, end };
    }
    const { start } = lexer;
    if (lexer.at("$__loc__")) return { key: this.location(), start, end: lexer.previousEnd };
    const key = lexer.at(VARIABLE) ? this.variable() : this.namedKey().key;
    const end = lexer.previousEnd;
    return lexer.accept(":") ? { key, value: this.memberValue(), start, end } : { key, start, end };
  }

  private conditional(): Expression {
    const { lexer } = this;
    const branches: Branch[] = [];
    lexer.advance();
    do branches.push({ condition: this.queryBefore("then"), body: this.query() });
    while (lexer.accept("elif"));
    if (lexer.accept("else")) return { type: "if", branches, otherwise: this.queryBefore("end") };
    lexer.expect("end", "'elif', 'else' or 'end'");
    return { type: "if", branches };
  }

  private fold(type: "reduce" | "foreach"): Expression {
    const { lexer } = this;
    lexer.advance();
    const source = this.operation();
    lexer.expect("as");
    const patterns = this.patterns();
    lexer.expect("(");
    const parts = { source, patterns, initial: this.queryBefore(";"), update: this.query() };
    if (type === "foreach" && lexer.accept(";")) return { type, ...parts, extract: this.queryBefore(")") };
    lexer.expect(")");
    return { type, ...parts };
  }
}
