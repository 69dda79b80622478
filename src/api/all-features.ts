// What `bytejq` has, and `bytejq/core` does not.

import { compression } from "../features/compression.ts";
import { dates } from "../features/dates.ts";
import { msgpack } from "../features/msgpack.ts";
import { regex } from "../features/regex.ts";
import { tables } from "../features/tables.ts";
import type * as Syntax from "../jq-subset/syntax/ast.ts";
import type { Feature } from "./feature.ts";
import type { NamedFunction, NamedFunctionOptions } from "./named-functions.ts";
import { compileFunctions as compileCoreFunctions } from "./named-functions.ts";
import type { CompileOptions } from "./options.ts";
import type { Query } from "./query.ts";
import { compile as compileCore } from "./query.ts";

export const ALL_FEATURES: readonly Feature[] = [regex, dates, compression, msgpack, tables];

/** Throws QuerySyntaxError. */
export function compile<const Variable extends string = never>(
  source: string | Syntax.Program,
  options: CompileOptions<Variable> = {},
): Query<Variable> {
  return compileCore(source, { ...options, features: ALL_FEATURES });
}

/** Compiles each `{"jq": {NAME: {"params": […], "query": "…"}}}` of a parsed configuration. */
export function compileFunctions(config: object, options: NamedFunctionOptions = {}): Record<string, NamedFunction> {
  return compileCoreFunctions(config, { ...options, features: ALL_FEATURES });
}
