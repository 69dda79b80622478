//   pipe    = term ("|" term)*
//   term    = ("." | "." name | "." string | "@base64d" | "fromjson" | "(" pipe ")") suffix*
//   suffix  = "." name | "." string | "."? "[" (string | number | number? ":" number?)? "]" | "?"
//
// As in jq, a "?" straight after a key, index, range or "[]" covers that step alone; any other covers the term so far.
import { BASE64_STEP, FROM_JSON_STEP } from "./decode-steps.ts";
import { attemptStep, boundAfter, eachStep, indexStep, keyStep, type PathStep, sliceStep } from "./path-steps.ts";
import { QueryReader } from "./query-reader.ts";

const FIELD = /\.[A-Za-z_]\w*/y;
const STRING = /"(?:[^"\\]|\\[\s\S])*"/y;
const NUMBER = /(?:-[ \t\r\n]*)?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy;
const NULL = /null\b/y;
const DECODER = /(?:@base64d|fromjson)\b/y;
const LONE_DOT = /\.(?![.\d])/y;
const COMMENT = /#(?:\\\r?\n|\\\\|[^\n])*/y;

class SelectorParser extends QueryReader {
  isInclusive = false;
  /** Each one may wrap all those before it. */
  private attempts = 0;

  override skipBlanks(): void {
    do super.skipBlanks();
    while (this.match(COMMENT) !== undefined);
  }

  pipe(): PathStep[] {
    const terms = [this.term()];
    while (this.takeSpaced("|")) terms.push(this.term());
    return terms.flat();
  }

  private term(): PathStep[] {
    let steps = this.primary();
    for (;;) {
      if (this.takeSpaced("?")) {
        this.limitDepth(++this.attempts);
        steps = [attemptStep(steps)];
      } else {
        const step = this.suffix();
        if (step === undefined) return steps;
        steps.push(step);
      }
    }
  }

  private primary(): PathStep[] {
    if (this.takeSpaced("(")) {
      const steps = this.nested(() => this.pipe());
      this.close(")");
      return steps;
    }
    this.skipBlanks();
    const decoder = this.match(DECODER);
    if (decoder !== undefined) return [decoder === "fromjson" ? FROM_JSON_STEP : BASE64_STEP];
    const step = this.text[this.at] === "." ? this.suffix() : undefined;
    if (step !== undefined) return [step];
    if (this.match(LONE_DOT) === undefined) this.expected('a path that starts with ".", @base64d or fromjson');
    return [];
  }

  private suffix(): PathStep | undefined {
    this.skipBlanks();
    const { at } = this;
    const field = this.match(FIELD);
    if (field !== undefined) return keyStep(field.slice(1), this.takeSpaced("?"));
    const isDotted = this.take(".");
    if (this.takeSpaced("[")) {
      const stepFor = this.subscript();
      this.close("]");
      return stepFor(this.takeSpaced("?"));
    }
    const name = isDotted ? this.string() : undefined;
    if (name !== undefined) return keyStep(name, this.takeSpaced("?"));
    this.at = at;
    return undefined;
  }

  private subscript(): (optional: boolean) => PathStep {
    const name = this.string();
    if (name !== undefined) return (optional) => keyStep(name, optional);
    if (this.text[this.at] === "]") return eachStep;
    const from = this.bound();
    if (!this.takeSpaced(":")) {
      if (typeof from !== "number") this.expected('a string, a number, a range or "]"');
      return (optional) => indexStep(from, optional);
    }
    const to = this.bound();
    if (from === undefined && to === undefined) this.expected("a number on one side of the colon");
    const end = this.isInclusive ? boundAfter(to ?? -1) : (to ?? Infinity);
    return (optional) => sliceStep(from ?? 0, end, optional);
  }

  private bound(): number | null | undefined {
    this.skipBlanks();
    if (this.match(NULL) !== undefined) return null;
    const number = this.match(NUMBER);
    return number === undefined ? undefined : Number(number.replace(/\s/g, ""));
  }

  private string(): string | undefined {
    this.skipBlanks();
    const { at } = this;
    if (this.text[at] !== '"') return undefined;
    const quoted = this.match(STRING) ?? this.fail("the string has no closing quote");
    try {
      // jq, unlike JSON, lets a control character stand for itself.
      return JSON.parse(
        quoted.replace(/\\.|[^ -\uffff]/gs, (part) => (part < " " ? JSON.stringify(part).slice(1, -1) : part)),
      );
    } catch {
      this.fail("the string has an invalid escape; a selector has no \\(…) interpolation", at);
    }
  }
}

export function parseSelector(text: string, isInclusive: boolean): PathStep[] {
  const parser: SelectorParser = new SelectorParser(text);
  parser.isInclusive = isInclusive;
  const steps = parser.pipe();
  parser.skipBlanks();
  if (!parser.isDone) parser.expected('".", "[", "?" or "|" (a selector is a path; compile() takes all of jq)');
  return steps;
}
