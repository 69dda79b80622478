import { kindOf } from "../value/value.ts";
import type { Import, Include, Metadata, Program } from "./ast.ts";
import { constantValue } from "./constant.ts";
import { ExpressionParser } from "./expression-parser.ts";
import { END_OF_QUERY, Lexer, NAME, VARIABLE } from "./lexer.ts";

/** Reads a query or a module, or throws a `QuerySyntaxError` that names `file`. Names are not looked up. */
export function parse(source: string, file?: string): Program {
  const lexer = new Lexer(source, file);
  const parser = new ExpressionParser(lexer);
  const header = lexer.accept("module") && { metadata: metadata(lexer, parser) };
  if (header) lexer.expect(";");
  const imports: (Import | Include)[] = [];
  while (lexer.at("import") || lexer.at("include")) imports.push(directive(lexer, parser));
  const definitions = parser.definitions();
  const main = !lexer.at(END_OF_QUERY) && { body: parser.query() };
  lexer.expect(END_OF_QUERY, END_OF_QUERY);
  return { type: "program", ...header, imports, definitions, ...main };
}

function directive(lexer: Lexer, parser: ExpressionParser): Import | Include {
  const { start } = lexer;
  const isImport = lexer.at("import");
  lexer.advance();
  const pathStart = lexer.start;
  const path = parser.string();
  if (path.type !== "string") lexer.fail("Import path must be constant", pathStart, lexer.previousEnd);
  const binding = isImport && alias(lexer);
  const options = !lexer.at(";") && !lexer.at(END_OF_QUERY) && { metadata: metadata(lexer, parser) };
  lexer.expect(";");
  const common = { path: path.value, ...options, start, end: lexer.previousEnd };
  return binding ? { type: "import", ...binding, ...common } : { type: "include", ...common };
}

function alias(lexer: Lexer): Pick<Import, "alias" | "data"> {
  lexer.expect("as");
  const data = lexer.at(VARIABLE);
  return { alias: lexer.take(data ? VARIABLE : NAME, `${NAME} or ${VARIABLE}`), data };
}

function metadata(lexer: Lexer, parser: ExpressionParser): Metadata {
  const { start } = lexer;
  const node = parser.query();
  const value = constantValue(node, lexer.file);
  if (value === undefined) lexer.fail("Module metadata must be constant", start, lexer.previousEnd);
  if (kindOf(value) !== "object") lexer.fail("Module metadata must be an object", start, lexer.previousEnd);
  return node;
}
