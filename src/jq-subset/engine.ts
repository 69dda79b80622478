// The engine's front door: source text in, something that a Machine can run out.

import type { Family } from "./builtins/family.ts";
import { read } from "./compile/build.ts";
import { entryOf } from "./compile/closures/entry.ts";
import type { HugeOptions, HugeProgram, InputsProgram, Lowered } from "./compile/huge/programs.ts";
import { hugeProgram, inputsProgram, overSlurped } from "./compile/huge/programs.ts";
import { Library } from "./compile/library.ts";
import { Lowering } from "./compile/lower.ts";
import { Linker, type LoadedModule, type ModuleLoader } from "./compile/modules.ts";
import { type Origin, Scope } from "./compile/scope.ts";
import { asLimit, type Entry } from "./run/machine.ts";
import { parse } from "./syntax/parser.ts";
import { unlimited } from "./value/limits.ts";

export interface ProgramOptions {
  /** Names without `$`, in the order in which a Machine is given their values. */
  readonly variables?: readonly string[] | undefined;
  /** The features' families (without one that the query reaches, FeatureNeeded is thrown) and the caller's own. */
  readonly families?: readonly Family[] | undefined;
  readonly loader?: ModuleLoader | undefined;
  /** Definitions that the query sees without an `include`, as with `~/.jq`. */
  readonly prelude?: LoadedModule | undefined;
  /** Makes every loop able to stop with "paused" now and then, at some cost in speed. */
  readonly pausable?: boolean | undefined;
  /** In place of FEW_ELEMENTS. */
  readonly fewElements?: number | undefined;
  /** Lets other threads work out the costly parts of a fold. A caller that has none need not load the code for that. */
  readonly findTerms?: Lowered["findTerms"];
}

/** A collected array of up to this many elements is kept as it is, whatever is used of it. */
export const FEW_ELEMENTS = 1024;

export interface Program {
  readonly entry: Entry;
  /** The `name/arity` of every builtin that the query can reach. */
  readonly builtins: ReadonlySet<string>;
  /** Set if it calls `input` or `inputs`, and so can keep values from one input to the next. */
  readonly inputs: InputsProgram | undefined;
  /** Its form for an input that is a huge container. It must not call `input` or `inputs`. */
  huge(options: HugeOptions): HugeProgram;
  /** If all that it reads is `[inputs]`, at its start: the same query, with that array as its input. */
  overSlurped(): Program | undefined;
}

function programOf(lowered: Lowered, builtins: ReadonlySet<string>, readsInputs: boolean, few: number): Program {
  const inputs = readsInputs ? inputsProgram(lowered, few) : undefined;
  let slurped: Program | undefined;
  return {
    entry: entryOf(inputs?.node ?? lowered.node, lowered.globals, lowered.pausable),
    builtins,
    inputs,
    huge: (options) => hugeProgram(lowered, options),
    overSlurped() {
      const node = readsInputs && slurped === undefined ? overSlurped(lowered.node) : undefined;
      if (node !== undefined) slurped = programOf({ ...lowered, node }, builtins, false, few);
      return slurped;
    },
  };
}

/** Throws QuerySyntaxError. */
export function compileProgram(source: string, options: ProgramOptions = {}): Program {
  const globals = (options.variables ?? []).map((name) => ({ name }));
  const pausable = options.pausable === true;
  const scopeOf = (origin: Origin): Scope =>
    globals.reduce((scope, variable) => scope.withValue(variable.name, read(variable)), new Scope(origin));
  const linker = new Linker(options.loader, scopeOf);
  const library = new Library(options.families ?? [], pausable, (name) => linker.describe(name));
  try {
    return unlimited(() => {
      const syntax = parse(source);
      const top = scopeOf({ source, file: undefined });
      if (syntax.body === undefined) {
        throw top.error('Top-level program not given (try ".")', { start: source.length, end: source.length });
      }
      const scope = linker.link(syntax, options.prelude ? linker.include(options.prelude, top) : top);
      const node = new Lowering(library).program(syntax.body, scope);
      const { used } = library;
      const lowered = { node, globals, pausable, findTerms: options.findTerms };
      return programOf(lowered, used, used.has("inputs/0"), options.fewElements ?? FEW_ELEMENTS);
    });
  } catch (error) {
    throw asLimit(error);
  }
}
