// Uses every type and option that release 0.1.0 had. It is type-checked against the built package, and never run.
// Programs like it are in use, so nothing may be taken out.

import type { Syntax } from "bytejq";
import * as bytejq from "bytejq";
import { type CommandFiles, type CommandInput, type CommandIo, type CommandOutput, runCommand } from "bytejq/command";
import * as iterator from "bytejq/iterator";
import { runWorker, type WorkerCounts, WorkerError, type WorkerOptions } from "bytejq/nats";
import { fileModules } from "bytejq/node";
import * as selectors from "bytejq/selectors";
import * as tokenizer from "bytejq/tokenizer";

declare function is<Type>(...values: Type[]): void;
declare function some<Type>(): Type;
declare const bytes: Uint8Array;
declare const signal: AbortSignal;

// bytejq

class Ones extends bytejq.LazyArray {
  length = () => 3;
  index = (at: number) => at;
  slice = (start: number, end: number) => [start, end];
  values = () => [1];
}

class Named extends bytejq.LazyObject {
  keys = () => ["a"];
  key = (name: string) => name;
  has = (name: string) => name === "a";
  length = () => 1;
  values = () => ["a"];
}

const shout: bytejq.CustomFunction = { arity: 1, call: (text: string, mark: string) => text + mark };
const twice: bytejq.CustomFunction = { arity: [0, 2], generate: (input, ...args) => [input, args] };
const limits: bytejq.Limits = { steps: 1, depth: 1, size: 1 };
const loader: bytejq.ModuleLoader = ({ path, kind, search, importer }: bytejq.ModuleRequest) => {
  is<"module" | "data">(kind);
  is<string | undefined>(search?.[0], importer);
  return path ? ({ id: path, source: some<string | Uint8Array>() } satisfies bytejq.LoadedModule) : undefined;
};
const compileOptions: bytejq.CompileOptions<"a"> = {
  variables: ["a"],
  functions: { shout, twice },
  modules: { a: "", b: bytes },
  limits,
  regex: false,
};
const runOptions: bytejq.RunOptions<"a"> = {
  variables: { a: 1 },
  inputFormat: some<"json" | "raw" | "msgpack" | undefined>(),
  encoding: "latin1",
  stripPrefix: true,
  slurp: true,
  nullInput: true,
  trusted: true,
  onBadRecord({ bytes, position, error }: bytejq.BadRecord) {
    is<Uint8Array>(bytes);
    is<number>(position.offset, position.line, position.column);
    is<bytejq.JsonError>(error);
  },
  onError: (error) => is<bytejq.QueryError>(error),
  env: some<Record<string, string | undefined>>(),
  timeZone: "UTC",
  debug: (value) => is<bytejq.JsonValue>(value),
  stderr: (value) => is<bytejq.JsonValue>(value),
  signal,
};
const valueOptions: bytejq.ValueOptions<true> = { bigint: true };
const formatOptions: bytejq.FormatOptions = {
  indent: some<number | "tab">(),
  sortKeys: true,
  ascii: true,
  color: true,
};
const outputOptions: bytejq.OutputOptions = {
  ...formatOptions,
  outputFormat: some<"json" | "raw" | "msgpack" | "csv" | "tsv">(),
};
const printing = { ...runOptions, ...outputOptions };

is<bytejq.Input>(bytes, new ArrayBuffer(0), { text: "1" }, { value: new Ones() }, { values: [new Named()] });
is<bytejq.AsyncInput>(
  some<bytejq.Input>(),
  some<ReadableStream<Uint8Array>>(),
  some<AsyncIterable<Uint8Array>>(),
  [bytes],
  { values: some<AsyncIterable<unknown>>() },
);
is<bytejq.JsonValue>(null, true, 1, "", [[]], { a: {} });

const query: bytejq.Query<"a"> = bytejq.compile(".", compileOptions);
is<bytejq.Query>(bytejq.compile<string>(".", { modules: loader }));
is<IterableIterator<bytejq.JsonValue>>(query.run(some<bytejq.Input>(), runOptions), bytejq.compile(".").run(bytes));
is<IterableIterator<bytejq.JsonValue<bigint>>>(query.run(bytes, valueOptions), query.run<true>(bytes, valueOptions));
is<bytejq.JsonValue | undefined>(query.first(bytes, runOptions), query.first<false>(bytes));
is<bytejq.JsonValue<bigint> | undefined>(query.first(bytes, valueOptions), query.first<true>(bytes, valueOptions));
is<Uint8Array<ArrayBuffer>>(query.bytes(bytes, printing));
is<string>(query.text(bytes, printing));
is<AsyncIterableIterator<bytejq.JsonValue>>(query.runAsync(some<bytejq.AsyncInput>(), runOptions));
is<AsyncIterableIterator<bytejq.JsonValue<bigint>>>(query.runAsync<true>(bytes, valueOptions));
is<AsyncIterableIterator<Uint8Array<ArrayBuffer>>>(query.transform(some<bytejq.AsyncInput>(), printing));
is<TransformStream<Uint8Array, Uint8Array<ArrayBuffer>>>(query.stream(), query.stream(printing));

const namedOptions: bytejq.NamedFunctionOptions = {
  block: "jq",
  functions: { shout },
  modules: loader,
  limits,
  regex: true,
};
const named: bytejq.NamedFunction = bytejq.compileFunctions({}, namedOptions).f;
is<string>(named("1", 2));
is<bytejq.JsonValue>(named({}, 2));

is<number>(bytejq.compare(1, ""));
is<"null" | "boolean" | "number" | "string" | "array" | "object">(bytejq.typeOf(1));
is<string>(bytejq.stringify(1), bytejq.stringify(1, formatOptions), bytejq.preview(1));
is<string>(bytejq.print(some<Syntax.Program>()));
is<Syntax.Program>(bytejq.parse("."), bytejq.parse(".", "file.jq"));

type Place = { offset: number; line: number; column: number };
is<Error & { name: "QueryError"; value: bytejq.JsonValue }>(new bytejq.QueryError([], { cause: 1 }));
is<Error & { name: "HaltError"; status: number; value: bytejq.JsonValue | undefined }>(new bytejq.HaltError(1, []));
is<Error & { name: "LimitError"; limit: string }>(
  new bytejq.LimitError(some<"steps" | "depth" | "size" | "memory">(), ""),
);
is<Error & { name: "MsgpackError"; offset: number }>(new bytejq.MsgpackError("", 0));
is<Error & { name: "NamedFunctionError"; functionName: string }>(new bytejq.NamedFunctionError("f", 1, ""));
is<Error & Place & { name: "QuerySyntaxError"; reason: string; token: string; file: string | undefined }>(
  new bytejq.QuerySyntaxError("", "", 0, 0, "file.jq"),
);
is<Error & Place & { name: "JsonError"; code: tokenizer.JsonErrorCode; reason: string }>(
  new bytejq.JsonError("too-deep", "", some<Place>()),
  some<tokenizer.JsonError>(),
  some<iterator.JsonError>(),
  some<selectors.JsonError>(),
);

/** Each kind of node is still built from these fields, and has them all. */
declare function node<Type, Fields extends Type>(hasAll: keyof Fields extends keyof Type ? true : never): void;
node<Syntax.SourceRange, { start: number; end: number }>(true);
node<
  Syntax.Program,
  {
    type: "program";
    metadata?: Syntax.Metadata;
    imports: (Syntax.Import | Syntax.Include)[];
    definitions: Syntax.FunctionDefinition[];
    body?: Syntax.Expression;
  }
>(true);
is<Syntax.Metadata>(some<Syntax.Expression>());
node<
  Syntax.Import,
  Syntax.SourceRange & { type: "import"; path: string; alias: string; data: boolean; metadata?: Syntax.Metadata }
>(true);
node<Syntax.Include, Syntax.SourceRange & { type: "include"; path: string; metadata?: Syntax.Metadata }>(true);
node<
  Syntax.FunctionDefinition,
  Syntax.SourceRange & { type: "definition"; name: string; parameters: Syntax.Parameter[]; body: Syntax.Expression }
>(true);
node<Syntax.Parameter, { type: "filterParameter" | "valueParameter"; name: string }>(true);
is<Syntax.Expression>(
  some<
    | Syntax.Identity
    | Syntax.RecursiveDescent
    | Syntax.NullLiteral
    | Syntax.BooleanLiteral
    | Syntax.NumberLiteral
    | Syntax.StringLiteral
    | Syntax.Template
    | Syntax.Format
    | Syntax.ArrayConstruction
    | Syntax.ObjectConstruction
    | Syntax.Variable
    | Syntax.Location
    | Syntax.Call
    | Syntax.Index
    | Syntax.Slice
    | Syntax.Iterate
    | Syntax.Try
    | Syntax.Negation
    | Syntax.Binary
    | Syntax.Assignment
    | Syntax.Comma
    | Syntax.Pipe
    | Syntax.Conditional
    | Syntax.Reduce
    | Syntax.Foreach
    | Syntax.Binding
    | Syntax.Scope
    | Syntax.Label
    | Syntax.Break
  >(),
);
node<Syntax.Identity, { type: "identity" }>(true);
node<Syntax.RecursiveDescent, { type: "recursiveDescent" }>(true);
node<Syntax.NullLiteral, { type: "null" }>(true);
node<Syntax.BooleanLiteral, { type: "boolean"; value: boolean }>(true);
node<Syntax.NumberLiteral, { type: "number"; text: string }>(true);
node<Syntax.StringLiteral, { type: "string"; value: string; format?: Syntax.Format }>(true);
node<Syntax.Template, { type: "template"; parts: (string | Syntax.Expression)[]; format?: Syntax.Format }>(true);
node<Syntax.Format, Syntax.SourceRange & { type: "format"; name: string }>(true);
node<Syntax.ArrayConstruction, { type: "array"; body?: Syntax.Expression }>(true);
node<Syntax.ObjectConstruction, { type: "object"; entries: Syntax.ObjectEntry[] }>(true);
is<Syntax.ObjectEntry>(
  some<
    Syntax.SourceRange &
      (
        | { key: Syntax.Expression; value: Syntax.Expression }
        | { key: Syntax.StringLiteral | Syntax.Template | Syntax.Variable | Syntax.Location; value?: undefined }
      )
  >(),
);
node<Syntax.Variable, Syntax.SourceRange & { type: "variable"; name: string }>(true);
node<Syntax.Location, { type: "location"; line: number }>(true);
node<Syntax.Call, Syntax.SourceRange & { type: "call"; name: string; args: Syntax.Expression[] }>(true);
node<Syntax.Index, { type: "index"; target: Syntax.Expression; key: Syntax.Expression; optional: boolean }>(true);
node<
  Syntax.Slice,
  { type: "slice"; target: Syntax.Expression; from?: Syntax.Expression; to?: Syntax.Expression; optional: boolean }
>(true);
node<Syntax.Iterate, { type: "iterate"; target: Syntax.Expression; optional: boolean }>(true);
node<Syntax.Try, { type: "try"; body: Syntax.Expression; handler?: Syntax.Expression }>(true);
node<Syntax.Negation, { type: "negation"; operand: Syntax.Expression }>(true);
is<Syntax.ArithmeticOperator>(some<"+" | "-" | "*" | "/" | "%">());
is<Syntax.ComparisonOperator>(some<"==" | "!=" | "<" | "<=" | ">" | ">=">());
is<Syntax.BinaryOperator>(some<Syntax.ArithmeticOperator | Syntax.ComparisonOperator | "and" | "or" | "//">());
is<Syntax.AssignmentOperator>(some<"=" | "|=" | "+=" | "-=" | "*=" | "/=" | "%=" | "//=">());
node<
  Syntax.Binary,
  { type: "binary"; operator: Syntax.BinaryOperator; left: Syntax.Expression; right: Syntax.Expression }
>(true);
node<
  Syntax.Assignment,
  { type: "assignment"; operator: Syntax.AssignmentOperator; target: Syntax.Expression; value: Syntax.Expression }
>(true);
node<Syntax.Comma, { type: "comma"; items: Syntax.Expression[] }>(true);
node<Syntax.Pipe, { type: "pipe"; stages: Syntax.Expression[] }>(true);
node<Syntax.Conditional, { type: "if"; branches: Syntax.Branch[]; otherwise?: Syntax.Expression }>(true);
node<Syntax.Branch, { condition: Syntax.Expression; body: Syntax.Expression }>(true);
node<
  Syntax.Reduce,
  {
    type: "reduce";
    source: Syntax.Expression;
    patterns: Syntax.Pattern[];
    initial: Syntax.Expression;
    update: Syntax.Expression;
  }
>(true);
node<
  Syntax.Foreach,
  {
    type: "foreach";
    source: Syntax.Expression;
    patterns: Syntax.Pattern[];
    initial: Syntax.Expression;
    update: Syntax.Expression;
    extract?: Syntax.Expression;
  }
>(true);
node<
  Syntax.Binding,
  { type: "binding"; source: Syntax.Expression; patterns: Syntax.Pattern[]; body: Syntax.Expression }
>(true);
node<Syntax.Scope, { type: "scope"; definitions: Syntax.FunctionDefinition[]; body: Syntax.Expression }>(true);
node<Syntax.Label, { type: "label"; name: string; body: Syntax.Expression }>(true);
node<Syntax.Break, Syntax.SourceRange & { type: "break"; name: string }>(true);
is<Syntax.Pattern>(some<Syntax.VariablePattern | Syntax.ArrayPattern | Syntax.ObjectPattern>());
node<Syntax.VariablePattern, { type: "variablePattern"; name: string }>(true);
node<Syntax.ArrayPattern, { type: "arrayPattern"; elements: Syntax.Pattern[] }>(true);
node<Syntax.ObjectPattern, { type: "objectPattern"; entries: Syntax.PatternEntry[] }>(true);
is<Syntax.PatternEntry>(
  some<
    Syntax.SourceRange &
      (
        | { type: "keyEntry"; key: Syntax.Expression; pattern: Syntax.Pattern }
        | { type: "variableEntry"; name: string; pattern?: Syntax.Pattern }
      )
  >(),
);

// bytejq/tokenizer

const { Kind } = tokenizer;
is<tokenizer.Kind & iterator.Kind>(
  Kind.None,
  Kind.Null,
  Kind.Boolean,
  Kind.Number,
  Kind.String,
  Kind.Array,
  Kind.Object,
  Kind.Key,
  Kind.ArrayEnd,
  Kind.ObjectEnd,
);
is<tokenizer.JsonErrorCode & iterator.JsonErrorCode & selectors.JsonErrorCode>(
  "unexpected-end",
  "unexpected-token",
  "bad-separator",
  "mismatched-bracket",
  "bad-number",
  "bad-escape",
  "control-character",
  "invalid-utf8",
  "trailing-content",
  "duplicate-key",
  "too-deep",
  "too-large",
);
tokenizer.validate(bytes);
tokenizer.iterate(bytes, (kind, start, length) => is<[tokenizer.Kind, number, number]>([kind, start, length]));
const token: tokenizer.Token = tokenizer.tokenize(bytes);
is<tokenizer.Kind>(token.type);
is<number>(token.start, token.end, token.length, token.number());
is<string>(...token.keys(), token.string());
is<tokenizer.Token | undefined>(token.key("a"), token.index(0));
is<Uint8Array>(token.raw());
is<boolean>(token.boolean());

// bytejq/iterator

const kind: iterator.ContainerKind = some<typeof iterator.Kind.Array | typeof iterator.Kind.Object>();
const path: iterator.Path = some<readonly (string | number)[]>();
for (const move of [iterator.skipSpaces, iterator.skip, iterator.enter, iterator.key]) is<number>(move(bytes, 0));
for (const move of [iterator.enter, iterator.more, iterator.leave]) is<number>(move(bytes, 0, kind));
is<number>(iterator.seek(bytes, 0, path), iterator.length(bytes, 0), iterator.decodeNumber(bytes, 0));
is<number>(iterator.decodeStringInto(bytes, 0, bytes), iterator.decodeStringInto(bytes, 0, bytes, 1));

const cursor: iterator.Cursor = new iterator.Cursor(bytes, 0).reset().reset(bytes, 0);
cursor.eachMember((at) => at.next());
cursor.eachElement((at, index) => at.start + at.end + index);
cursor.validate();
is<iterator.Kind>(iterator.type(bytes, 0), cursor.peek(), cursor.next(), new iterator.Cursor().skip());
is<Uint8Array>(iterator.raw(bytes, 0), cursor.raw());
is<string>(iterator.decodeString(bytes, 0), cursor.string());
is<bigint>(iterator.decodeBigInt(bytes, 0), cursor.bigint());
is<number>(cursor.number());
is<boolean>(
  iterator.decodeBoolean(bytes, 0),
  iterator.keyEquals(bytes, 0, "a"),
  cursor.boolean(),
  cursor.keyEquals("a"),
);
is<boolean>(cursor.select(path, (at) => at.next()));

// bytejq/selectors

const selectorOptions: selectors.SelectorOptions = { trusted: true, inclusiveRanges: true };
const selector: selectors.Selector = selectors.selector(some<string | selectors.Selector>(), selectorOptions);
const jsonPath: selectors.JsonPath = selectors.jsonPath("$", { trusted: true });
const several: selectors.MultiSelector = selectors.multiSelector([".", selector, jsonPath]);
const patched: selectors.Patched = selectors.patch(bytes, some<string | selectors.Selector>(), (match) =>
  some<typeof match | string | undefined>(),
);
is<selectors.Selector>(
  selectors.key("a"),
  selectors.index(0),
  selectors.slice(),
  selectors.slice(0, 1),
  selectors.range(0, 1),
  selectors.from(0),
  selectors.to(0),
  selectors.each(),
  selectors.base64(),
  selectors.fromJson(),
  selectors.chain(".", selector),
  selectors.transform((input) => (input.length > 0 ? input : undefined)),
);
is<Uint8Array | undefined>(selector.apply(bytes), jsonPath.apply(bytes), ...several.apply(bytes), patched.bytes);
is<IterableIterator<Uint8Array>>(selector.all(bytes), jsonPath.all(bytes));
is<IterableIterator<string>>(jsonPath.paths(bytes));
is<number>(patched.count);
is<selectors.SelectorErrorCode>("syntax", "wrong-type", "bad-base64", "bad-json", "not-patchable", "too-large");
is<Error & { name: "SelectorError"; code: selectors.SelectorErrorCode; offset: number }>(
  new selectors.SelectorError("syntax", "", 0, { cause: 1 }),
);

// bytejq/command

const stdin: CommandInput = some<string | Uint8Array | AsyncIterable<Uint8Array> | ReadableStream<Uint8Array>>();
const stdout: CommandOutput = { write: (chunk) => chunk.length, isTerminal: true };
const files: CommandFiles = {
  read: (name) => (name ? some<CommandInput | undefined>() : some<Promise<CommandInput | undefined>>()),
  write: (name, content) => is<[string, Uint8Array]>([name, content]),
};
const io: CommandIo = { stdin, stdout, stderr: stdout, env: some<Record<string, string | undefined>>(), files };
is<Promise<number>>(runCommand(some<readonly string[]>(), io), runCommand([], { stdout, stderr: { write() {} } }));

// bytejq/node

is<bytejq.ModuleLoader>(fileModules("jq", some<URL>()));

// bytejq/nats

const required: WorkerOptions = {
  server: some<string | readonly string[]>(),
  stream: "",
  consumer: "",
  publish: "",
  deadLetter: "",
  query: "",
};
const workerOptions: WorkerOptions = {
  ...required,
  variables: { a: 1 },
  from: some<"json" | "msgpack">(),
  to: some<"json" | "msgpack">(),
  maxSteps: 1,
  maxInFlight: 1,
  credentialsFile: "",
  token: "",
  user: "",
  password: "",
  tls: some<boolean>() || { caFile: "", certFile: "", keyFile: "" },
  signal,
  log: (line) => is<string>(line),
};
runWorker(workerOptions).then(
  ({ received, acknowledged, published, duplicates, deadLetters, unfinished }: WorkerCounts) => {
    is<number>(received, acknowledged, published, duplicates, deadLetters, unfinished);
  },
);
is<Error & { name: "WorkerError" }>(new WorkerError("", { cause: 1 }));
