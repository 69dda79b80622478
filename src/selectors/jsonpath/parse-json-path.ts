// RFC 9535's grammar and typing rules. Each rule returns the function that evaluates it.
import { encodeUtf8 } from "../../text/utf8.ts";
import { QueryReader } from "../query-reader.ts";
import { numberOperand, type Operand } from "./compare.ts";
import { COMPARISONS, callOf, type Evaluate, type Expression, exists, onlyValue, type Path } from "./expressions.ts";
import { byFilter, byIndex, byName, bySlice, containersWithin, type Segment, unionOf } from "./segments.ts";

const NAME = /[A-Za-z_\x80-\ud7ff\ue000-\u{10ffff}][\w\x80-\ud7ff\ue000-\u{10ffff}]*/uy;
const INTEGER = /0|-?[1-9]\d*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const WORD = /[a-z][a-z\d_]*/y;
const COMPARISON = /[=!<>]=|[<>]/y;
const QUOTE = /["']/y;
const UNESCAPED = /[ -[\]-\ud7ff\ue000-\u{10ffff}]/uy;
const HEX_ESCAPE = /\\u(?:[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}|(?![dD][89a-fA-F])[\da-fA-F]{4})/y;
const SHORT_ESCAPE = /\\[bfnrt/\\]/y;

/** One selector, or one segment of them. */
interface Part {
  readonly select: Segment;
  /** The name or index, if that is all it is. */
  readonly hop?: string | number;
}

function single(hop: string | number): Part {
  return { select: typeof hop === "string" ? byName(hop) : byIndex(hop), hop };
}

function constant(operand: Operand): Expression {
  return { type: "value", evaluate: () => operand };
}

class JsonPathParser extends QueryReader {
  /** Whether a descendant segment or a filter has been read. */
  searches = false;

  path(): Path {
    const segments: Segment[] = [];
    let hops: Path["hops"] = [];
    for (;;) {
      let part: Part;
      if (this.takeSpaced("..")) {
        segments.push(containersWithin);
        this.searches = true;
        hops = undefined;
        part = this.take("[") ? this.bracketed() : this.shorthand();
      } else if (this.takeSpaced(".")) part = this.shorthand();
      else if (this.takeSpaced("[")) part = this.bracketed();
      else return { segments, hops };
      segments.push(part.select);
      if (part.hop === undefined) hops = undefined;
      else hops?.push(part.hop);
    }
  }

  private shorthand(): Part {
    if (this.take("*")) return { select: byFilter(() => true) };
    return single(this.match(NAME) ?? this.expected('a name or "*"'));
  }

  private bracketed(): Part {
    const parts = [this.selector()];
    while (this.takeSpaced(",")) parts.push(this.selector());
    this.close("]");
    return parts.length === 1 ? parts[0] : { select: unionOf(parts.map((part) => part.select)) };
  }

  private selector(): Part {
    this.skipBlanks();
    if (this.text[this.at] === "*") return this.shorthand();
    if (this.take("?")) {
      this.searches = true;
      return { select: byFilter(this.test(() => this.disjunction())) };
    }
    const name = this.string();
    if (name !== undefined) return single(name);
    const start = this.integer();
    if (!this.takeSpaced(":")) {
      return single(start ?? this.expected('a name, an index, a slice, "*" or "?"'));
    }
    const end = this.integer();
    const step = this.takeSpaced(":") ? this.integer() : undefined;
    return { select: bySlice(start, end, step ?? 1) };
  }

  private integer(): number | undefined {
    this.skipBlanks();
    const { at } = this;
    const digits = this.match(INTEGER);
    if (digits === undefined) return undefined;
    return Number.isSafeInteger(Number(digits)) ? Number(digits) : this.fail("an index must be within ±(2^53 - 1)", at);
  }

  private string(): string | undefined {
    const quote = this.match(QUOTE);
    if (quote === undefined) return undefined;
    let text = "";
    while (!this.take(quote)) {
      const escaped = this.match(HEX_ESCAPE) ?? this.match(SHORT_ESCAPE);
      if (escaped !== undefined) text += JSON.parse(`"${escaped}"`);
      else if (this.take(`\\${quote}`)) text += quote;
      else text += this.match(UNESCAPED) ?? this.expected(`a character, a valid escape or the closing ${quote}`);
    }
    return text;
  }

  /** Reads an expression where a truth value is due. */
  private test(read: () => Expression): Evaluate<boolean> {
    this.skipBlanks();
    const { at } = this;
    return this.asTest(read(), at);
  }

  private asTest(expression: Expression, at: number): Evaluate<boolean> {
    if (expression.type === "value") this.fail("a value must be compared with something", at);
    return expression.type === "nodes" ? exists(expression) : expression.evaluate;
  }

  private asValue(expression: Expression, at: number): Evaluate<Operand> {
    if (expression.type === "logical") this.fail("expected a value, found a test", at);
    if (expression.type === "value") return expression.evaluate;
    return expression.hops ? onlyValue(expression) : this.fail("this query may find more than one value", at);
  }

  private disjunction(): Expression {
    return this.nested(() => this.joined("||", () => this.joined("&&", () => this.basic())));
  }

  private joined(operator: "||" | "&&", read: () => Expression): Expression {
    this.skipBlanks();
    const { at } = this;
    const first = read();
    if (!this.takeSpaced(operator)) return first;
    const tests = [this.asTest(first, at)];
    do tests.push(this.test(read));
    while (this.takeSpaced(operator));
    if (operator === "||") return { type: "logical", evaluate: (current) => tests.some((test) => test(current)) };
    return { type: "logical", evaluate: (current) => tests.every((test) => test(current)) };
  }

  private basic(): Expression {
    const { at } = this;
    if (this.take("!")) {
      const test = this.test(() => this.parenthesized() ?? this.operand());
      return { type: "logical", evaluate: (current) => !test(current) };
    }
    const group = this.parenthesized();
    if (group !== undefined) return group;
    const first = this.operand();
    this.skipBlanks();
    const operator = this.match(COMPARISON);
    if (operator === undefined) return first;
    const compare = COMPARISONS[operator];
    const left = this.asValue(first, at);
    this.skipBlanks();
    const rightAt = this.at;
    const right = this.asValue(this.operand(), rightAt);
    return { type: "logical", evaluate: (current) => compare(left(current), right(current)) };
  }

  private parenthesized(): Expression | undefined {
    if (!this.take("(")) return undefined;
    const evaluate = this.test(() => this.disjunction());
    this.close(")");
    return { type: "logical", evaluate };
  }

  private operand(): Expression {
    const { at } = this;
    const isAbsolute = this.take("$");
    if (isAbsolute || this.take("@")) return { type: "nodes", isAbsolute, ...this.path() };
    const string = this.string();
    if (string !== undefined) return constant(encodeUtf8(string));
    const number = this.match(NUMBER);
    if (number !== undefined) return constant(numberOperand(encodeUtf8(number), 0, number.length));
    const word = this.match(WORD);
    if (word !== undefined && this.take("(")) return this.call(word, at);
    if (word === "true" || word === "false" || word === "null") return constant(JSON.parse(word));
    this.at = at;
    this.expected('"@", "$", a literal or a function');
  }

  private call(name: string, nameAt: number): Expression {
    let argumentAt = -1;
    const argument = (): Expression => {
      if (argumentAt >= 0) this.close(",");
      this.skipBlanks();
      argumentAt = this.at;
      return this.disjunction();
    };
    const call = callOf(name, {
      value: () => this.asValue(argument(), argumentAt),
      nodes: () => {
        const query = argument();
        return query.type === "nodes" ? query : this.fail(`${name}() takes a query`, argumentAt);
      },
    });
    if (call === undefined) this.fail(`${name}() is not one of length, count, match, search and value`, nameAt);
    this.close(")");
    return call;
  }
}

export function parseJsonPath(text: string): Path & { readonly searches: boolean } {
  const parser = new JsonPathParser(text);
  if (!parser.take("$")) parser.expected('"$"');
  const path = parser.path();
  if (!parser.isDone) parser.expected('".", ".." or "["');
  return { ...path, searches: parser.searches };
}
