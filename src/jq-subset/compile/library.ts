// Finds builtins by `name/arity`, for one compilation.

import { collections } from "../builtins/collections.ts";
import { control } from "../builtins/control.ts";
import { DATE_NAMES } from "../builtins/dates/names.ts";
import { decoders } from "../builtins/decoders.ts";
import type { FallibleNative, Family, Native } from "../builtins/family.ts";
import { formats } from "../builtins/formats.ts";
import { math } from "../builtins/math.ts";
import { paths } from "../builtins/paths.ts";
import { REGEX_NAMES } from "../builtins/regex/names.ts";
import { loneKey, sorting } from "../builtins/sorting.ts";
import { strings } from "../builtins/strings.ts";
import { types } from "../builtins/types.ts";
import { underscored } from "../builtins/underscored.ts";
import { world } from "../builtins/world.ts";
import type { FunctionDefinition } from "../syntax/ast.ts";
import { parse } from "../syntax/parser.ts";
import { Raised } from "../value/operations/raise.ts";
import type { Value } from "../value/value.ts";
import { force } from "../value/value.ts";
import { apply, collect, constant, first, pipe, withOperands } from "./build.ts";
import type { Node, Role } from "./ir.ts";
import { pathNode } from "./located.ts";
import { type Definition, Scope } from "./scope.ts";
import { amongConstants, atMost, pickOfKeys } from "./shortcuts.ts";
import { isDirect, ONE, traitsOf } from "./traits.ts";

/** The parts that are slow to load, or large, so the caller supplies them: at once, or when FeatureNeeded asks. */
export const FEATURE_BUILTINS = {
  regex: REGEX_NAMES,
  dates: DATE_NAMES,
  compression: ["gunzip/0"],
  msgpack: ["frommsgpack/0"],
} as const satisfies Record<string, readonly string[]>;

export type FeatureName = keyof typeof FEATURE_BUILTINS;

export class FeatureNeeded extends Error {
  readonly feature: FeatureName;
  /** The builtin's name, without its arity. */
  readonly builtin: string;

  constructor(feature: FeatureName, builtin: string) {
    super(`${builtin} needs the ${feature} builtins`);
    this.feature = feature;
    this.builtin = builtin;
  }
}

const LIGHT: readonly Family[] = [
  control,
  types,
  collections,
  sorting,
  strings,
  paths,
  formats,
  decoders,
  world,
  math,
  underscored,
];

function featureOf(name: string): FeatureName | undefined {
  const features = Object.keys(FEATURE_BUILTINS) as FeatureName[];
  return features.find((feature) => FEATURE_BUILTINS[feature].some((builtin) => builtin === name));
}

/** Builtins that the compiler builds itself. */
const INTRINSICS: Readonly<Record<string, (args: Node[], library: Library) => Node>> = {
  "empty/0": () => ({ op: "empty" }),
  "path/1": ([f]) => pathNode(f),
  "recurse/0": (_, { pausable }) => ({ op: "descend", located: false, pausable }),
  "first/1": ([f]) => first(atMost(constant(1), f)),
  "_at_most/2": ([count, f]) => atMost(count, f),
  "_walk/2": ([body, asWritten], { pausable }) =>
    isDirect(body) && !pausable ? { op: "walk", body, asWritten } : asWritten,
  "_if_constant_text/3": ([f, quick, general]) =>
    f.op === "constant" && typeof f.value === "string" ? quick : general,
  "_pick/2": ([f, general]) => pickOfKeys(f) ?? general,
  "_in/2": ([f, general]) => amongConstants(f) ?? general,
  "del/1": ([f]) => ({ op: "update", paths: f, body: undefined }),
  "range/2": (bounds, { pausable }) => withOperands(bounds, ([from, to]) => ({ op: "range", from, to, pausable })),
  // A list must be a plain array, to be told from a lone key.
  "_outputs/1": ([f]) => (traitsOf(f).outputs === ONE ? pipe(f, apply(loneKey)) : pipe(collect(f), apply(force))),
  "inputs/0": () => ({ op: "inputs" }),
  "modulemeta/0": (_, library) => apply((name) => library.describeModule(name)),
  // The list is jq's own, so it leaves out `gunzip` and `frommsgpack`.
  "builtins/0": () => apply(() => namesIn(LIGHT)),
};

const ROLES: Readonly<Record<string, Role>> = {
  "getpath/1": "getpath",
  "setpath/2": "setpath",
  "delpaths/1": "delpaths",
  "length/0": "inspect",
  "type/0": "inspect",
  "not/0": "inspect",
  "has/1": "inspect",
  "keys/0": "inspect",
  "contains/1": "inspect",
  "keys_unsorted/0": "inspect",
  "bsearch/1": "inspect",
  "tojson/0": "inspect",
  "tostring/0": "inspect",
};

const IGNORE_INPUT = [
  ...["nan/0", "infinite/0", "now/0", "env/0", "halt/0", "have_decnum/0", "have_literal_numbers/0"],
  ...["input_filename/0", "input_line_number/0", "_no_more_inputs/0"],
];

const HAVE_EFFECTS = ["debug/0", "stderr/0", "halt/0", "halt_error/1", "input_filename/0", "input_line_number/0"];

function throwing(attempt: FallibleNative): Native {
  return (input, a, b, c) => {
    const result = attempt(input, a, b, c);
    if (result instanceof Raised) throw result;
    return result;
  };
}

function namesIn(families: readonly Family[]): string[] {
  return families
    .flatMap((family) => Object.keys(Object.assign({}, ...Object.values(family))))
    .concat(Object.keys(INTRINSICS), REGEX_NAMES, DATE_NAMES)
    .filter((name) => !/^[_@]/.test(name));
}

const parsed = new WeakMap<Family, Map<string, FunctionDefinition>>();

export class Library {
  /** Whether loops are built so that a run can pause in them. */
  readonly pausable: boolean;
  readonly describeModule: (name: Value) => Value;
  /** Every builtin that has been asked for. */
  readonly used = new Set<string>();
  private readonly families: readonly Family[];
  private readonly definitions = new Map<string, Definition>();

  /** A name in `extra` hides the builtin of that name. */
  constructor(extra: readonly Family[], pausable: boolean, describeModule: (name: Value) => Value) {
    this.families = [...extra, ...LIGHT];
    this.pausable = pausable;
    this.describeModule = describeModule;
  }

  publicNames(): string[] {
    return [...namesIn(this.families), "gunzip/0", "frommsgpack/0"];
  }

  private familyOf(name: string): Family | undefined {
    this.used.add(name);
    const family = this.families.find(
      (one) => one.natives?.[name] ?? one.fallibleNatives?.[name] ?? one.hostNatives?.[name] ?? one.definitions?.[name],
    );
    const feature = family === undefined ? featureOf(name) : undefined;
    if (feature !== undefined) throw new FeatureNeeded(feature, name.slice(0, name.indexOf("/")));
    return family;
  }

  definition(name: string): Definition | undefined {
    const family = this.familyOf(name);
    const source = family?.definitions?.[name];
    if (family === undefined || source === undefined) return undefined;
    const trees = parsed.get(family) ?? new Map<string, FunctionDefinition>();
    const syntax = trees.get(name) ?? parse(source).definitions[0];
    parsed.set(family, trees.set(name, syntax));
    const definition = this.definitions.get(name) ?? { syntax, scope: new Scope({ source, file: "<builtin>" }) };
    this.definitions.set(name, definition);
    return definition;
  }

  native(name: string, args: Node[]): Node | undefined {
    const family = this.familyOf(name);
    if (family === undefined) return INTRINSICS[name]?.(args, this);
    const isOwn = !family.isCustom;
    const ignoresInput = isOwn && (IGNORE_INPUT.includes(name) || (family === math && args.length > 0));
    const known = {
      builtin: isOwn ? name : undefined,
      ignoresInput,
      hasEffects: !isOwn || HAVE_EFFECTS.includes(name),
    };
    const traits = { ...known, role: isOwn ? ROLES[name] : undefined };
    const native = family.natives?.[name];
    if (native !== undefined) return apply(native, args, traits);
    const attempt = family.fallibleNatives?.[name];
    if (attempt !== undefined) return apply(throwing(attempt), args, { ...traits, attempt });
    const hostNative = family.hostNatives?.[name];
    if (hostNative === undefined) return undefined;
    return withOperands(args.toReversed(), (operands) => ({
      op: "host",
      native: hostNative,
      args: operands.reverse(),
      ...known,
    }));
  }
}
