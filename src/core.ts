export { QueryError } from "./api/errors.ts";
export type { Feature } from "./api/feature.ts";
export type { CustomFunction } from "./api/functions.ts";
export {
  compileFunctions,
  type NamedFunction,
  NamedFunctionError,
  type NamedFunctionOptions,
} from "./api/named-functions.ts";
export type {
  AsyncInput,
  BadRecord,
  CompileOptions,
  FormatOptions,
  Input,
  OutputOptions,
  RunOptions,
  ValueOptions,
} from "./api/options.ts";
export { compile, type Query } from "./api/query.ts";
export type { JsonValue } from "./api/values/json-value.ts";
export { LazyArray, LazyObject } from "./api/values/lazy-values.ts";
export type { PathDescription } from "./api/values/path-description.ts";
export { HaltError } from "./api/values/thrown.ts";
export { compare, preview, stringify, typeOf } from "./api/values/values.ts";
export { FormatError } from "./formats/format-error.ts";
export { MsgpackError } from "./formats/msgpack/error.ts";
export type { LoadedModule, ModuleLoader, ModuleRequest } from "./jq-subset/compile/modules.ts";
export type { Limits } from "./jq-subset/run/machine.ts";
export type * as Syntax from "./jq-subset/syntax/ast.ts";
export { parse } from "./jq-subset/syntax/parser.ts";
export { print } from "./jq-subset/syntax/print.ts";
export { QuerySyntaxError } from "./jq-subset/syntax/syntax-error.ts";
export { StorageError, type TemporaryStorage } from "./jq-subset/value/huge/spool.ts";
export { LimitError } from "./jq-subset/value/limits.ts";
export { JsonError } from "./tokenizer/json-error.ts";
