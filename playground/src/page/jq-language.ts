// Colours for jq, and so for JSON. It only tells tokens apart: errors come from the library's own parser.
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

export const KEYWORD =
  /^(?:and|as|break|catch|def|elif|else|end|foreach|if|import|include|label|module|or|reduce|then|try)$/;

interface State {
  /** Innermost last: a string, an interpolation in one, or a plain parenthesis. */
  readonly open: ("string" | "interpolation" | "parenthesis")[];
}

function restOfString(stream: StringStream, { open }: State): string {
  while (!stream.eol() && !stream.match("\\(", false)) {
    const character = stream.next();
    if (character === "\\") stream.next();
    if (character === '"') {
      open.pop();
      return stream.peek() === ":" ? "propertyName" : "string";
    }
  }
  return "string";
}

function token(stream: StringStream, state: State): string | null {
  const { open } = state;
  if (open.at(-1) === "string") {
    if (!stream.match("\\(")) return restOfString(stream, state);
    open.push("interpolation");
    return "keyword";
  }
  if (stream.eatSpace()) return null;
  if (stream.eat('"')) {
    open.push("string");
    return restOfString(stream, state);
  }
  if (stream.eat("(")) {
    open.push("parenthesis");
    return null;
  }
  if (stream.eat(")")) return open.pop() === "interpolation" ? "keyword" : null;
  if (stream.match(/^#.*/)) return "comment";
  if (stream.match(/^(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/i)) return "number";
  if (stream.match(/^\.(?:[a-z_]\w*|\.)?/i)) return "propertyName";
  if (stream.match(/^[$@][\w:]*\w/)) return "variableName.special";
  if (stream.match(/^[a-z_]\w*(?:::\w+)*/i)) {
    if (stream.peek() === ":") return "propertyName";
    if (/^(?:true|false|null)$/.test(stream.current())) return "atom";
    return KEYWORD.test(stream.current()) ? "keyword" : "variableName.function";
  }
  return /[|=<>!+\-*/%?]/.test(stream.next() ?? "") ? "operator" : null;
}

export const jq = [
  StreamLanguage.define<State>({
    name: "jq",
    startState: () => ({ open: [] }),
    token,
    languageData: { commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", "{", '"'] } },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: [tags.keyword, tags.operator], class: "token-keyword" },
      { tag: tags.propertyName, class: "token-path" },
      { tag: tags.string, class: "token-string" },
      { tag: [tags.number, tags.atom, tags.special(tags.variableName)], class: "token-literal" },
      { tag: tags.function(tags.variableName), class: "token-function" },
      { tag: tags.comment, class: "token-comment" },
    ]),
  ),
];
