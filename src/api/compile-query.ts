import { readWhole } from "../driver/input/read-whole.ts";
import { DEFAULT_UNPACK_LIMIT } from "../formats/compression/limit.ts";
import { FormatError } from "../formats/format-error.ts";
import { FEATURE_BUILTINS, FeatureNeeded } from "../jq-subset/compile/library.ts";
import type { LoadedModule, ModuleLoader, ModuleRequest } from "../jq-subset/compile/modules.ts";
import type { Program } from "../jq-subset/engine.ts";
import { compileProgram, type ProgramOptions } from "../jq-subset/engine.ts";
import { asLimit, type Limits } from "../jq-subset/run/machine.ts";
import type * as Syntax from "../jq-subset/syntax/ast.ts";
import { print } from "../jq-subset/syntax/print.ts";
import { QuerySyntaxError } from "../jq-subset/syntax/syntax-error.ts";
import { LimitError } from "../jq-subset/value/limits.ts";
import { Shape } from "../jq-subset/value/shape.ts";
import type { Value } from "../jq-subset/value/value.ts";
import { JqObject } from "../jq-subset/value/value.ts";
import type { FeatureParts } from "./feature.ts";
import { decodersOf, howToAdd, partsOf } from "./feature.ts";
import { checkName, familyOf } from "./functions.ts";
import { checkedLimits } from "./limits.ts";
import type { CompileOptions, RunOptions } from "./options.ts";
import { fromJs } from "./values/from-js.ts";

/** What every run of one query shares. */
export interface Compiled {
  readonly program: Program;
  readonly limits: Limits;
  readonly trusted: boolean | undefined;
  readonly features: readonly FeatureParts[];
  /** The values of the program's variables, from a run's option. */
  bind(given: RunOptions["variables"]): Value[];
}

/** A tree is compiled from its printed form, which checks it, and gives its errors a line to point at. */
export function sourceOf(query: string | Syntax.Program): string {
  if (typeof query === "string") return query;
  if (query?.type !== "program") {
    throw new TypeError(`a query must be a string or a tree from parse, not of type ${typeof query}`);
  }
  try {
    return print(query);
  } catch (cause) {
    throw cause instanceof TypeError
      ? new TypeError(`the syntax tree is malformed: ${cause.message}`, { cause })
      : asLimit(cause);
  }
}

/** `pausable` compiles the query again, so that an asynchronous run can stop inside any loop. */
export function compileQuery(source: string, options: CompileOptions): Compiled & { pausable(): Compiled } {
  const names = [...new Set(options.variables)];
  for (const name of names) checkName(name, "variable");
  const limits = checkedLimits(options.limits ?? {});
  const features = partsOf(options.features ?? []);
  const builtins = features
    .filter(({ name }) => name !== "regex" || options.regex !== false)
    .map(({ family }) => family);
  const shared: ProgramOptions = {
    // `$ARGS` comes first, so that a variable of that name hides it.
    variables: ["ARGS", ...names],
    families: options.functions === undefined ? builtins : [familyOf(options.functions), ...builtins],
    loader: options.modules && loaderOf(options.modules, features),
  };
  const common = { limits, trusted: options.trusted, features, bind: binder(names) };
  try {
    return {
      ...common,
      program: compileProgram(source, shared),
      pausable: () => ({ ...common, program: compileProgram(source, { ...shared, pausable: true }) }),
    };
  } catch (error) {
    throw error instanceof FeatureNeeded ? refusal(source, error, options.regex === false) : error;
  }
}

function binder(names: string[]): Compiled["bind"] {
  const named = new Shape(names, true);
  const args = new Shape(["positional", "named"], true);
  const bind: Compiled["bind"] = (given) => {
    const values: Value[] = names.map((name) => {
      if (given && Object.hasOwn(given, name)) return fromJs(given[name]);
      throw new TypeError(`the run's variables have no value for $${name}`);
    });
    return [new JqObject(args, [[], new JqObject(named, values)]), ...values];
  };
  if (names.length > 0) return bind;
  const none = bind(undefined);
  return () => none;
}

function loaderOf(modules: NonNullable<CompileOptions["modules"]>, features: readonly FeatureParts[]): ModuleLoader {
  const load: ModuleLoader =
    typeof modules === "function"
      ? modules
      : ({ path, kind }) => {
          const id = (kind === "data" ? [`${path}.json`] : [path, `${path}.jq`]).find((key) =>
            Object.hasOwn(modules, key),
          );
          return id === undefined ? undefined : { id, source: modules[id] };
        };
  // The pausable program must be made of the same modules as the first, whatever has become of them since.
  const loaded = new Map<string, LoadedModule>();
  return (request) => {
    const key = JSON.stringify(request);
    const module = loaded.get(key) ?? unpacked(load(request), request, features);
    if (module !== undefined) loaded.set(key, module);
    return module;
  };
}

/** A module's bytes may be compressed or in another encoding, as input may. */
function unpacked(
  module: LoadedModule | undefined,
  { kind }: ModuleRequest,
  features: readonly FeatureParts[],
): LoadedModule | undefined {
  if (module === undefined || typeof module.source === "string") return module;
  const content = kind === "data" ? "json" : "text";
  try {
    const whole = readWhole(module.source, decodersOf(features), content, { unpackLimit: DEFAULT_UNPACK_LIMIT });
    // The library's decoders never wait.
    return { ...module, source: whole as Uint8Array };
  } catch (error) {
    if (error instanceof FormatError || error instanceof LimitError) error.message = `${module.id}: ${error.message}`;
    throw error;
  }
}

/** It points at the first of the feature's builtins in the query, or at its start if only a module has one. */
function refusal(source: string, { feature, builtin }: FeatureNeeded, isRegexForbidden: boolean): QuerySyntaxError {
  const names = FEATURE_BUILTINS[feature].map((name) => name.split("/")[0]).join("|");
  const call = new RegExp(`(?<![\\w.$"])(?:${names})${feature === "regex" ? "(?=\\s*\\()" : "\\b"}`).exec(source);
  const start = call?.index ?? 0;
  const isForbidden = feature === "regex" && isRegexForbidden;
  const reason = isForbidden
    ? "regular expressions are not allowed"
    : `${call?.[0] ?? builtin} is not in bytejq/core: ${howToAdd(feature)}`;
  return new QuerySyntaxError(reason, source, start, start + (call?.[0].length ?? 0));
}
