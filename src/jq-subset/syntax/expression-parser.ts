import type { Expression, FunctionDefinition, Parameter, Pattern, PatternEntry } from "./ast.ts";
import { NAME, VARIABLE } from "./lexer.ts";
import { ALTERNATIVE, isAssignment, isOperator, loosestOnLeft, loosestOnRight, precedenceOf } from "./operators.ts";
import { TermParser } from "./term-parser.ts";

/**
 * Everything that joins terms, and everything that binds a name.
 *
 *     query     = list ("|" list)*
 *     list      = item ("," item)*
 *     item      = definition+ query | "label" $name "|" query | operation ["as" patterns "|" query]
 *     operation = term (operator term)*
 */
export class ExpressionParser extends TermParser {
  override query(): Expression {
    const { lexer, gauge } = this;
    const siblings = gauge.begin();
    const stages = [this.list()];
    while (lexer.accept("|")) stages.push(this.list());
    return this.pipe(stages, siblings);
  }

  definitions(): FunctionDefinition[] {
    const definitions: FunctionDefinition[] = [];
    while (this.lexer.accept("def")) definitions.push(this.definition());
    return definitions;
  }

  protected override memberValue(): Expression {
    const siblings = this.gauge.begin();
    const stages = [this.operation()];
    while (this.lexer.accept("|")) stages.push(this.operation());
    return this.pipe(stages, siblings);
  }

  protected override operation(loosest = ALTERNATIVE): Expression {
    const { lexer, gauge } = this;
    const siblings = gauge.begin();
    let left = this.term();
    let leftPrecedence = Number.POSITIVE_INFINITY;
    for (let operator = lexer.kind; isOperator(operator); operator = lexer.kind) {
      const precedence = precedenceOf(operator);
      if (precedence < loosest) break;
      if (leftPrecedence < loosestOnLeft(precedence)) {
        lexer.fail(`syntax error, unexpected '${operator}': comparisons and assignments need parentheses to chain`);
      }
      lexer.advance();
      gauge.enterLink();
      const right = this.operation(loosestOnRight(precedence));
      gauge.leaveLink();
      gauge.grow();
      left = isAssignment(operator)
        ? { type: "assignment", operator, target: left, value: right }
        : { type: "binary", operator, left, right };
      leftPrecedence = precedence;
    }
    gauge.finish(siblings);
    return left;
  }

  protected override patterns(): Pattern[] {
    const patterns = [this.pattern()];
    while (this.lexer.accept("?//")) patterns.push(this.pattern());
    return patterns;
  }

  private pipe(stages: Expression[], siblings: number): Expression {
    if (stages.length > 1) this.gauge.grow();
    this.gauge.finish(siblings);
    return stages.length > 1 ? { type: "pipe", stages } : stages[0];
  }

  private list(): Expression {
    const { lexer, gauge } = this;
    const siblings = gauge.begin();
    const items = [this.item()];
    while (lexer.accept(",")) items.push(this.item());
    if (items.length > 1) gauge.grow();
    gauge.finish(siblings);
    return items.length > 1 ? { type: "comma", items } : items[0];
  }

  private item(): Expression {
    const { lexer, gauge } = this;
    const siblings = gauge.begin();
    let node: Expression;
    if (lexer.at("def")) {
      node = { type: "scope", definitions: this.definitions(), body: this.rest() };
    } else if (lexer.accept("label")) {
      const name = lexer.take(VARIABLE);
      lexer.expect("|");
      node = { type: "label", name, body: this.rest() };
    } else {
      node = this.operation();
      if (lexer.accept("as")) {
        const patterns = this.patterns();
        lexer.expect("|");
        node = { type: "binding", source: node, patterns, body: this.rest() };
      }
    }
    gauge.finish(siblings);
    return node;
  }

  /** All that a newly bound name reaches. */
  private rest(): Expression {
    this.gauge.enterLink();
    const body = this.query();
    this.gauge.leaveLink();
    this.gauge.grow();
    return body;
  }

  private definition(): FunctionDefinition {
    const { lexer, gauge } = this;
    const { start, end } = lexer;
    const name = lexer.take(NAME);
    const parameters: Parameter[] = [];
    if (lexer.accept("(")) {
      do {
        parameters.push(
          lexer.at(VARIABLE)
            ? { type: "valueParameter", name: lexer.take(VARIABLE) }
            : { type: "filterParameter", name: lexer.take(NAME, `${NAME} or ${VARIABLE}`) },
        );
      } while (lexer.accept(";"));
      lexer.expect(")", "';' or ')'");
    }
    lexer.expect(":");
    gauge.enter();
    const body = this.queryBefore(";");
    gauge.leave();
    return { type: "definition", name, parameters, body, start, end };
  }

  private pattern(): Pattern {
    const { lexer, gauge } = this;
    if (lexer.at(VARIABLE)) return { type: "variablePattern", name: lexer.take(VARIABLE) };
    gauge.enter();
    const siblings = gauge.begin();
    let pattern: Pattern;
    if (lexer.accept("[")) {
      const elements = [this.pattern()];
      while (lexer.accept(",")) elements.push(this.pattern());
      lexer.expect("]", "',' or ']'");
      pattern = { type: "arrayPattern", elements };
    } else {
      lexer.expect("{", `${VARIABLE}, '[' or '{'`);
      const entries = [this.patternEntry()];
      while (lexer.accept(",")) entries.push(this.patternEntry());
      lexer.expect("}", "',' or '}'");
      pattern = { type: "objectPattern", entries };
    }
    gauge.grow();
    gauge.finish(siblings);
    gauge.leave();
    return pattern;
  }

  private patternEntry(): PatternEntry {
    const { lexer } = this;
    if (lexer.at(VARIABLE)) {
      const { start, end } = lexer;
      const entry = { type: "variableEntry", name: lexer.take(VARIABLE), start, end } as const;
      return lexer.accept(":") ? { ...entry, pattern: this.pattern() } : entry;
    }
    const { key, start, end } = lexer.at("(") ? this.computedKey() : this.namedKey();
    lexer.expect(":");
    return { type: "keyEntry", key, pattern: this.pattern(), start, end };
  }
}
