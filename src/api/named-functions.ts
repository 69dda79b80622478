// Functions that are defined in configuration, in HCL's JSON syntax.

import { stringify } from "../jq-subset/value/print/stringify.ts";
import { asString } from "../jq-subset/value/value.ts";
import { encodeUtf8 } from "../text/utf8.ts";
import { validate } from "../tokenizer/validate.ts";
import type { Compiled } from "./compile-query.ts";
import { compileQuery } from "./compile-query.ts";
import { QueryError } from "./errors.ts";
import { stageFinder } from "./failing-stage.ts";
import type { CompileOptions } from "./options.ts";
import { ValueTaker } from "./runs/output.ts";
import { Results } from "./runs/results.ts";
import type { JsonValue } from "./values/json-value.ts";
import { toJs } from "./values/to-js.ts";

/** No result is null, and several are an array. */
export interface NamedFunction {
  /** A string is always JSON text. The result is JSON text too, except that a string comes without its quotes. */
  (json: string, ...params: unknown[]): string;
  (value: unknown, ...params: unknown[]): JsonValue;
}

export interface NamedFunctionOptions extends Omit<CompileOptions, "variables"> {
  /** The type of the blocks that define functions; "jq" by default. Other blocks are left alone. */
  readonly block?: string | undefined;
}

/** A named function could not be compiled, or a call of it failed. `cause` is the error itself. */
export class NamedFunctionError extends Error {
  override readonly name = "NamedFunctionError";
  readonly functionName: string;

  constructor(functionName: string, cause: unknown, place?: string) {
    const reason = cause instanceof Error ? cause.message : cause;
    super(`function ${functionName}: ${reason}${place === undefined ? "" : ` (in ${place})`}`, { cause });
    this.functionName = functionName;
  }
}

const COMMENT_KEY = "//";

/** Compiles each `{"jq": {NAME: {"params": […], "query": "…"}}}` of a parsed configuration. */
export function compileFunctions(config: object, options: NamedFunctionOptions = {}): Record<string, NamedFunction> {
  const { block = "jq" } = options;
  const functions: Record<string, NamedFunction> = Object.create(null);
  const labelled = objectsIn(config, "the configuration")
    .filter((body) => Object.hasOwn(body, block))
    .flatMap((body) => objectsIn(body[block], `"${block}"`));
  for (const [name, bodies] of labelled.flatMap(Object.entries)) {
    if (name === COMMENT_KEY) continue;
    naming(name, () => {
      for (const body of objectsIn(bodies, "its definition")) {
        if (name in functions) throw new TypeError("it is defined twice");
        functions[name] = define(name, body, options);
      }
    });
  }
  return functions;
}

/** Wherever HCL's JSON has an object, it may have an array of them. */
function objectsIn(given: unknown, what: string): Record<string, unknown>[] {
  const items = Array.isArray(given) ? given : [given];
  if (items.every((item) => typeof item === "object" && item !== null && !Array.isArray(item))) return items;
  throw new TypeError(`${what} must be an object, or an array of objects`);
}

function naming<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new NamedFunctionError(name, error);
  }
}

/** HCL's JSON syntax spells a bare name as a template that holds only that name. */
function paramName(param: string): string {
  return (typeof param === "string" && /^\$\{\s*(\w+)\s*\}$/.exec(param)?.[1]) || param;
}

function define(name: string, body: Record<string, unknown>, options: NamedFunctionOptions): NamedFunction {
  const { query, params: spelt = [] } = body;
  const params = Array.isArray(spelt) ? spelt.map(paramName) : spelt;
  const stray = Object.keys(body).find((key) => !["query", "params", COMMENT_KEY].includes(key));
  if (stray !== undefined) throw new TypeError(`"${stray}" is not expected; a function has "params" and "query"`);
  if (typeof query !== "string" || query.trim() === "") throw new TypeError('"query" must be the text of a query');
  if (!Array.isArray(params) || new Set(params).size < params.length) {
    throw new TypeError('"params" must be a list of different names');
  }
  const compileOptions = { ...options, variables: params };
  const original = compileQuery(query, compileOptions);
  const findStage = stageFinder(query, compileOptions);

  const call = (compiled: Compiled, input: unknown, args: unknown[]): JsonValue => {
    if (args.length !== params.length) {
      throw new TypeError(`it takes (${["input", ...params].join(", ")}), and got ${args.length + 1} arguments`);
    }
    const given = { variables: Object.fromEntries(params.map((param, at) => [param, args[at]])) };
    if (typeof input !== "string") {
      const values = [
        ...new Results(compiled, { value: input }, given, (plan) => new ValueTaker(plan, (output) => toJs(output))),
      ];
      return values.length > 1 ? values : (values[0] ?? null);
    }
    const bytes = encodeUtf8(input);
    validate(bytes);
    const outputs = [
      ...new Results(
        compiled,
        bytes,
        given,
        (plan) => new ValueTaker(plan, (output) => [stringify(output), asString(output)]),
      ),
    ];
    if (outputs.length > 1) return `[${outputs.map(([json]) => json)}]`;
    return outputs[0]?.[1] ?? outputs[0]?.[0] ?? "null";
  };
  // Text comes out exactly when text goes in, as the overloads say.
  return ((input: unknown, ...args: unknown[]) => {
    try {
      return call(original, input, args);
    } catch (error) {
      const isRaised = error instanceof QueryError && error.cause === undefined;
      const place = isRaised ? findStage(error, (copy) => call(copy, input, args)) : undefined;
      throw new NamedFunctionError(name, error, place);
    }
  }) as NamedFunction;
}
