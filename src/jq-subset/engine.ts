// The engine's front door: source text in, something that a Machine can run out.
import type { Family } from "./builtins/family.ts";
import { read } from "./compile/build.ts";
import { direct } from "./compile/direct.ts";
import type { Node, Variable } from "./compile/ir.ts";
import { Library } from "./compile/library.ts";
import { Lowering } from "./compile/lower.ts";
import { Linker, type LoadedModule, type ModuleLoader } from "./compile/modules.ts";
import { type Origin, Scope } from "./compile/scope.ts";
import { steps } from "./compile/steps.ts";
import { type PathStep, planStream } from "./compile/stream-plan.ts";
import { isDirect } from "./compile/traits.ts";
import { Unit } from "./compile/unit.ts";
import { asLimit, type Entry, emit } from "./run/machine.ts";
import { parse } from "./syntax/parser.ts";

export interface ProgramOptions {
  /** Names without `$`, in the order in which a Machine is given their values. */
  readonly variables?: readonly string[] | undefined;
  /** The heavy families (without one that the query reaches, FamilyNeeded is thrown) and the caller's own. */
  readonly families?: readonly Family[] | undefined;
  readonly loader?: ModuleLoader | undefined;
  /** Definitions that the query sees without an `include`, as with `~/.jq`. */
  readonly prelude?: LoadedModule | undefined;
  /** Makes every loop able to stop with "paused" now and then, at some cost in speed. */
  readonly pausable?: boolean | undefined;
}

/** The query, rewritten to read one huge document as it goes by; see compile/stream-plan.ts. */
export interface StreamingProgram {
  readonly steps: readonly PathStep[];
  readonly gates: readonly number[];
  readonly entry: Entry;
}

export interface Program {
  readonly entry: Entry;
  /** The `name/arity` of every builtin that the query can reach. */
  readonly builtins: ReadonlySet<string>;
  /** Whether it calls `input` or `inputs`, and so can keep values from one input to the next. */
  readonly readsInputs: boolean;
  /** Undefined if the query needs a document whole. Worked out on the first call. */
  streaming(): StreamingProgram | undefined;
}

/** Throws QuerySyntaxError. */
export function compileProgram(source: string, options: ProgramOptions = {}): Program {
  const variables = (options.variables ?? []).map((name) => ({ name }));
  const pausable = options.pausable === true;
  const globals = (origin: Origin): Scope =>
    variables.reduce((scope, variable) => scope.withValue(variable.name, read(variable)), new Scope(origin));
  const linker = new Linker(options.loader, globals);
  const library = new Library(options.families ?? [], pausable, (name) => linker.describe(name));
  try {
    const syntax = parse(source);
    const top = globals({ source, file: undefined });
    if (syntax.body === undefined) {
      throw top.error('Top-level program not given (try ".")', { start: source.length, end: source.length });
    }
    const scope = linker.link(syntax, options.prelude ? linker.include(options.prelude, top) : top);
    const node = new Lowering(library).program(syntax.body, scope);
    const readsInputs = library.used.has("inputs/0");
    let streaming: StreamingProgram | null | undefined;
    return {
      entry: entryOf(node, variables, pausable),
      builtins: library.used,
      readsInputs,
      streaming() {
        if (streaming === undefined) {
          const plan = readsInputs ? undefined : planStream(node);
          streaming = plan
            ? { steps: plan.steps, gates: plan.gates, entry: entryOf(plan.node, variables, pausable) }
            : null;
        }
        return streaming ?? undefined;
      },
    };
  } catch (error) {
    throw asLimit(error);
  }
}

function entryOf(node: Node, variables: readonly Variable[], pausable: boolean): Entry {
  const unit = new Unit(variables);
  const filter = isDirect(node) ? direct(node, unit) : undefined;
  const step = filter === undefined ? steps(node, emit, unit, false) : undefined;
  return { direct: filter, step, size: unit.size, pausable };
}
