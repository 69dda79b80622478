import { HEAVY_FAMILIES } from "../driver/heavy.ts";
import { regex } from "../jq-subset/builtins/regex/index.ts";
import { REGEX_NAMES } from "../jq-subset/builtins/regex/names.ts";
import { FamilyNeeded } from "../jq-subset/compile/library.ts";
import type { LoadedModule, ModuleLoader } from "../jq-subset/compile/modules.ts";
import { compileProgram, type ProgramOptions } from "../jq-subset/engine.ts";
import type { Limits } from "../jq-subset/run/machine.ts";
import { QuerySyntaxError } from "../jq-subset/syntax/syntax-error.ts";
import { Shape } from "../jq-subset/value/shape.ts";
import type { Value } from "../jq-subset/value/value.ts";
import { JqObject } from "../jq-subset/value/value.ts";
import type { Compiled } from "./evaluation.ts";
import { fromJs } from "./from-js.ts";
import { checkName, familyOf } from "./functions.ts";
import type { CompileOptions } from "./options.ts";

/** `pausable` compiles the query again, so that an asynchronous run can stop inside any loop. */
export function compileQuery(source: string, options: CompileOptions): Compiled & { pausable(): Compiled } {
  if (typeof source !== "string") throw new TypeError(`a query must be a string, not of type ${typeof source}`);
  const names = [...new Set(options.variables)];
  for (const name of names) checkName(name, "variable");
  const limits = checkedLimits(options.limits ?? {});
  const builtins = HEAVY_FAMILIES.filter((family) => family !== regex || options.regex !== false);
  const shared: ProgramOptions = {
    // `$ARGS` comes first, so that a variable of that name hides it.
    variables: ["ARGS", ...names],
    families: options.functions === undefined ? builtins : [familyOf(options.functions, limits.size), ...builtins],
    loader: options.modules && loaderOf(options.modules),
  };
  const bind = binder(names);
  try {
    return {
      program: compileProgram(source, shared),
      limits,
      bind,
      pausable: () => ({ program: compileProgram(source, { ...shared, pausable: true }), limits, bind }),
    };
  } catch (error) {
    throw error instanceof FamilyNeeded ? regexRefusal(source) : error;
  }
}

function checkedLimits(given: Limits): Limits {
  for (const [name, limit] of Object.entries(given)) {
    if (!["steps", "depth", "size"].includes(name))
      throw new TypeError(`the limits are steps, depth and size: ${name}`);
    if (limit !== undefined && !((Number.isInteger(limit) || limit === Number.POSITIVE_INFINITY) && limit > 0)) {
      throw new RangeError(`limits.${name} must be a positive whole number`);
    }
  }
  return { ...given };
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

function loaderOf(modules: NonNullable<CompileOptions["modules"]>): ModuleLoader {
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
    const module = loaded.get(key) ?? load(request);
    if (module !== undefined) loaded.set(key, module);
    return module;
  };
}

/** It points at the first name of a regex builtin in the query, or at its start if only a module has one. */
function regexRefusal(source: string): QuerySyntaxError {
  const names = REGEX_NAMES.map((name) => name.split("/")[0]).join("|");
  const call = new RegExp(`(?<![\\w.$"])(?:${names})(?=\\s*\\()`).exec(source);
  const start = call?.index ?? 0;
  return new QuerySyntaxError("regular expressions are not allowed", source, start, start + (call?.[0].length ?? 0));
}
