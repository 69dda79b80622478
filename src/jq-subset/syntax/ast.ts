/*
 * The syntax tree of a jq program. It is plain JSON data: a part that the source lacks is an absent property.
 * Parentheses leave no node. Names of variables, labels and formats are kept without their `$` or `@`.
 */

/** A stretch of the source, in UTF-16 units from 0, so that `source.slice(start, end)` is its text. */
export interface SourceRange {
  readonly start: number;
  readonly end: number;
}

/** A query or a module. */
export interface Program {
  readonly type: "program";
  /** From `module {…};`. */
  readonly metadata?: Metadata;
  readonly imports: readonly (Import | Include)[];
  /** The definitions that the program starts with. Each sees itself and those before it. */
  readonly definitions: readonly FunctionDefinition[];
  /** Absent in a module, and in an empty program. */
  readonly body?: Expression;
}

/** An object that is known to be constant: literals, arrays and objects, and arithmetic or comparisons on them. */
export type Metadata = Expression;

/** `import "path" as alias;`, or with `data`, `import "path" as $alias;`. The range is the whole directive. */
export interface Import extends SourceRange {
  readonly type: "import";
  readonly path: string;
  readonly alias: string;
  readonly data: boolean;
  readonly metadata?: Metadata;
}

/** `include "path";`. The range is the whole directive. */
export interface Include extends SourceRange {
  readonly type: "include";
  readonly path: string;
  readonly metadata?: Metadata;
}

/** `def name(parameters): body;`. The range is the name. */
export interface FunctionDefinition extends SourceRange {
  readonly type: "definition";
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly body: Expression;
}

/** `f` is a filter parameter and `$v` a value parameter. */
export interface Parameter {
  readonly type: "filterParameter" | "valueParameter";
  readonly name: string;
}

export type Expression =
  | Identity
  | RecursiveDescent
  | NullLiteral
  | BooleanLiteral
  | NumberLiteral
  | StringLiteral
  | Template
  | Format
  | ArrayConstruction
  | ObjectConstruction
  | Variable
  | Location
  | Call
  | Index
  | Slice
  | Iterate
  | Try
  | Negation
  | Binary
  | Assignment
  | Comma
  | Pipe
  | Conditional
  | Reduce
  | Foreach
  | Binding
  | Scope
  | Label
  | Break;

/** `.` */
export interface Identity {
  readonly type: "identity";
}

/** `..` */
export interface RecursiveDescent {
  readonly type: "recursiveDescent";
}

export interface NullLiteral {
  readonly type: "null";
}

export interface BooleanLiteral {
  readonly type: "boolean";
  readonly value: boolean;
}

export interface NumberLiteral {
  readonly type: "number";
  /** As written, and never signed: `12`, `007`, `1.`, `.5`, `1e1000`. */
  readonly text: string;
}

/** A string with no interpolation. */
export interface StringLiteral {
  readonly type: "string";
  readonly value: string;
  /** From `@name "…"`. It changes nothing, since a format applies only to interpolated values. */
  readonly format?: Format;
}

/** A string with at least one `\(…)`. */
export interface Template {
  readonly type: "template";
  /** Literal text, never empty and never twice in a row, and the interpolated expressions. */
  readonly parts: readonly (string | Expression)[];
  readonly format?: Format;
}

/** `@name` */
export interface Format extends SourceRange {
  readonly type: "format";
  readonly name: string;
}

/** `[body]` or `[]` */
export interface ArrayConstruction {
  readonly type: "array";
  readonly body?: Expression;
}

/** `{…}` */
export interface ObjectConstruction {
  readonly type: "object";
  readonly entries: readonly ObjectEntry[];
}

/**
 * `key: value`. The keys of `a: 1`, `"a": 1` and `("a"): 1` are the same string node, and that of `$k: 1` is a
 * variable. The range is the key, without its parentheses.
 *
 * With no value it is a shorthand, which the key's type tells apart:
 * a string or template, `{a}`, is `{a: .a}`; a variable, `{$a}`, is `{a: $a}`; `{$__loc__}` is `{__loc__: $__loc__}`.
 */
export type ObjectEntry = SourceRange &
  (
    | { readonly key: Expression; readonly value: Expression }
    | { readonly key: StringLiteral | Template | Variable | Location; readonly value?: undefined }
  );

/** `$name` or `$module::name`; `$ENV` too. */
export interface Variable extends SourceRange {
  readonly type: "variable";
  readonly name: string;
}

/** `$__loc__` */
export interface Location {
  readonly type: "location";
  /** From 1. */
  readonly line: number;
}

/** `name`, `name(a; b)` or `module::name`. The range is the name. */
export interface Call extends SourceRange {
  readonly type: "call";
  readonly name: string;
  readonly args: readonly Expression[];
}

/**
 * `target[key]`; `.a` and `."a"` have a string key and the identity as their target.
 *
 * Here, as in `Slice` and `Iterate`, `optional` is a `?` straight after the step. It drops the errors of that one step,
 * and not those of the target or the key.
 */
export interface Index {
  readonly type: "index";
  readonly target: Expression;
  readonly key: Expression;
  readonly optional: boolean;
}

/** `target[from:to]`, with at least one bound. */
export interface Slice {
  readonly type: "slice";
  readonly target: Expression;
  readonly from?: Expression;
  readonly to?: Expression;
  readonly optional: boolean;
}

/** `target[]` */
export interface Iterate {
  readonly type: "iterate";
  readonly target: Expression;
  readonly optional: boolean;
}

/** `try body catch handler`. With no handler it is `try body`, or `body?`, which means the same. */
export interface Try {
  readonly type: "try";
  readonly body: Expression;
  readonly handler?: Expression;
}

/** `-operand` */
export interface Negation {
  readonly type: "negation";
  readonly operand: Expression;
}

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%";
export type ComparisonOperator = "==" | "!=" | "<" | "<=" | ">" | ">=";
export type BinaryOperator = ArithmeticOperator | ComparisonOperator | "and" | "or" | "//";
export type AssignmentOperator = "=" | "|=" | "+=" | "-=" | "*=" | "/=" | "%=" | "//=";

export interface Binary {
  readonly type: "binary";
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export interface Assignment {
  readonly type: "assignment";
  readonly operator: AssignmentOperator;
  readonly target: Expression;
  readonly value: Expression;
}

/** `a, b, c`: two or more. */
export interface Comma {
  readonly type: "comma";
  readonly items: readonly Expression[];
}

/** `a | b | c`: two or more. */
export interface Pipe {
  readonly type: "pipe";
  readonly stages: readonly Expression[];
}

/** `if … then … elif … then … else otherwise end`, with a branch for the `if` and for each `elif`. */
export interface Conditional {
  readonly type: "if";
  readonly branches: readonly Branch[];
  readonly otherwise?: Expression;
}

export interface Branch {
  readonly condition: Expression;
  readonly body: Expression;
}

/** `reduce source as patterns (initial; update)` */
export interface Reduce {
  readonly type: "reduce";
  readonly source: Expression;
  readonly patterns: readonly Pattern[];
  readonly initial: Expression;
  readonly update: Expression;
}

/** `foreach source as patterns (initial; update; extract)` */
export interface Foreach {
  readonly type: "foreach";
  readonly source: Expression;
  readonly patterns: readonly Pattern[];
  readonly initial: Expression;
  readonly update: Expression;
  readonly extract?: Expression;
}

/** `source as patterns | body`. Here, as in `Reduce` and `Foreach`, several patterns are the choices of `?//`. */
export interface Binding {
  readonly type: "binding";
  readonly source: Expression;
  readonly patterns: readonly Pattern[];
  readonly body: Expression;
}

/** `def …; def …; body` inside an expression. */
export interface Scope {
  readonly type: "scope";
  readonly definitions: readonly FunctionDefinition[];
  readonly body: Expression;
}

/** `label $name | body` */
export interface Label {
  readonly type: "label";
  readonly name: string;
  readonly body: Expression;
}

/** `break $name`. The range is both words. */
export interface Break extends SourceRange {
  readonly type: "break";
  readonly name: string;
}

export type Pattern = VariablePattern | ArrayPattern | ObjectPattern;

/** `$name` */
export interface VariablePattern {
  readonly type: "variablePattern";
  readonly name: string;
}

/** `[p, q]`: one or more. */
export interface ArrayPattern {
  readonly type: "arrayPattern";
  readonly elements: readonly Pattern[];
}

/** `{…}`: one or more. */
export interface ObjectPattern {
  readonly type: "objectPattern";
  readonly entries: readonly PatternEntry[];
}

/**
 * `key: pattern`; or `$name`, which binds the member called `name`; or `$name: pattern`, which also takes it apart.
 * The range is the key, without its parentheses.
 */
export type PatternEntry = SourceRange &
  (
    | { readonly type: "keyEntry"; readonly key: Expression; readonly pattern: Pattern }
    | { readonly type: "variableEntry"; readonly name: string; readonly pattern?: Pattern }
  );
