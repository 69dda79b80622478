// Resolves `import` and `include`.
import { decodeUtf8, encodeUtf8 } from "../../text/utf8.ts";
import { JsonError } from "../../tokenizer/json-error.ts";
import { SCHEMA_MODULE, SCHEMA_PATH } from "../builtins/schema-module.ts";
import type * as Syntax from "../syntax/ast.ts";
import { constantValue } from "../syntax/constant.ts";
import { parse } from "../syntax/parser.ts";
import { BufferValues } from "../value/bytes/buffer-values.ts";
import { raise } from "../value/operations/raise.ts";
import { asArray, asObject, asString, JqObject, type Value } from "../value/value.ts";
import { constant } from "./build.ts";
import type { Meaning, Origin, Scope } from "./scope.ts";

export interface ModuleRequest {
  /** As written in the `import` or `include`, with no extension. */
  readonly path: string;
  /** `"data"` is `import "path" as $name;`. */
  readonly kind: "module" | "data";
  /** From the directive's `search` metadata. */
  readonly search: readonly string[] | undefined;
  /** The `id` of the module that asks; undefined for the query itself. */
  readonly importer: string | undefined;
}

export interface LoadedModule {
  /** The same for every request that finds this module. Errors in it are reported under this name. */
  readonly id: string;
  readonly source: string | Uint8Array;
}

/** Gives undefined if there is no such module. */
export type ModuleLoader = (request: ModuleRequest) => LoadedModule | undefined;

type Exports = [name: string, meaning: Meaning][];

const MAX_IMPORT_DEPTH = 200;
const SCHEMA: LoadedModule = { id: SCHEMA_PATH, source: SCHEMA_MODULE };

export class Linker {
  private readonly loader: ModuleLoader;
  private readonly globals: (origin: Origin) => Scope;
  /** By id; undefined while the module's own imports are being linked. */
  private readonly linked = new Map<string, Exports | undefined>();
  private depth = 0;

  constructor(loader: ModuleLoader | undefined, globals: Linker["globals"]) {
    this.loader = (request) => (request.path === SCHEMA.id && request.kind === "module" ? SCHEMA : loader?.(request));
    this.globals = globals;
  }

  /** The scope in which a program's body runs. */
  link(program: Syntax.Program, outer: Scope, onDefined?: (name: string, meaning: Meaning) => void): Scope {
    const scope = program.imports.reduce((inner, directive) => this.follow(directive, inner), outer);
    return scope.withFunctions(program.definitions, onDefined);
  }

  /** Adds a module's functions to a scope, as `include` does. */
  include(module: LoadedModule, scope: Scope, prefix = ""): Scope {
    const exports = this.linked.get(module.id) ?? this.exportsOf(module);
    return exports.reduce((inner, [name, meaning]) => inner.with(prefix + name, meaning), scope);
  }

  private follow(directive: Syntax.Import | Syntax.Include, scope: Scope): Scope {
    const { path } = directive;
    const metadata = this.metadataOf(directive, scope);
    const search = metadata.get("search");
    const isData = directive.type === "import" && directive.data;
    const complaint = pathComplaint(path);
    if (complaint !== undefined) throw scope.error(`${complaint} (${path})`, directive);
    const found = this.loader({
      path,
      kind: isData ? "data" : "module",
      search: search === undefined ? undefined : (asArray(search) ?? [search]).flatMap((item) => asString(item) ?? []),
      importer: scope.origin.file,
    });
    if (found === undefined) {
      if (metadata.get("optional") === true) return scope;
      throw scope.error(`module not found: ${path}`, directive);
    }
    if (directive.type === "import" && isData) {
      const { alias } = directive;
      const data = constant(metadata.get("raw") === true ? textOf(found) : dataOf(found, directive, scope));
      return scope.withValue(alias, data).withValue(`${alias}::${alias}`, data);
    }
    if (this.linked.has(found.id) && this.linked.get(found.id) === undefined) {
      throw scope.error(`circular import of ${found.id}`, directive);
    }
    if (this.depth >= MAX_IMPORT_DEPTH)
      throw scope.error(`imports nest past the limit of ${MAX_IMPORT_DEPTH}`, directive);
    return this.include(found, scope, directive.type === "import" ? `${directive.alias}::` : "");
  }

  private exportsOf(module: LoadedModule): Exports {
    const { program, scope } = this.read(module);
    if (program.body !== undefined) {
      throw scope.error("library should only have function definitions, not a main expression", { start: 0, end: 1 });
    }
    const exports: Exports = [];
    this.linked.set(module.id, undefined);
    this.depth++;
    this.link(program, scope, (name, meaning) => exports.push([name, meaning]));
    this.depth--;
    this.linked.set(module.id, exports);
    return exports;
  }

  private read(module: LoadedModule): { program: Syntax.Program; scope: Scope } {
    const source = textOf(module);
    return { program: parse(source, module.id), scope: this.globals({ source, file: module.id }) };
  }

  private metadataOf({ metadata }: { readonly metadata?: Syntax.Metadata }, scope: Scope): JqObject {
    return (metadata && asObject(constantValue(metadata, scope.origin.file) ?? null)?.copy()) ?? new JqObject();
  }

  /** `modulemeta` */
  describe(name: Value): Value {
    const path = asString(name) ?? raise("modulemeta input module name must be a string");
    const complaint = pathComplaint(path);
    if (complaint !== undefined) raise(`${complaint} (${path})`);
    const found = this.loader({ path, kind: "module", search: undefined, importer: undefined });
    const { program, scope } = this.read(found ?? raise(`module not found: ${path}`));
    const deps = program.imports.map((directive) => {
      const dependency = this.metadataOf(directive, scope);
      if (directive.type === "import") dependency.set("as", directive.alias);
      return dependency.set("is_data", directive.type === "import" && directive.data).set("relpath", directive.path);
    });
    const defs = program.definitions.map((definition) => `${definition.name}/${definition.parameters.length}`);
    return this.metadataOf(program, scope).set("deps", deps).set("defs", defs);
  }
}

function pathComplaint(path: string): string | undefined {
  const parts = path.split("/");
  if (path.includes("\0")) return "Module path contains a NUL byte";
  if (path.includes("\\")) return "Modules must be named by relative paths using '/', not '\\'";
  if (parts.includes("..")) return "Relative paths to modules may not traverse to parent directories";
  const repeats = parts.some((part, at) => at > 0 && part === parts[at - 1]);
  return repeats ? "module names must not have equal consecutive components" : undefined;
}

function textOf({ source }: LoadedModule): string {
  return typeof source === "string" ? source : decodeUtf8(source, 0, source.length);
}

function dataOf({ id, source }: LoadedModule, directive: Syntax.Import, scope: Scope): Value {
  try {
    return new BufferValues(typeof source === "string" ? encodeUtf8(source) : source).toArray();
  } catch (error) {
    throw error instanceof JsonError ? scope.error(`${id}: ${error.message}`, directive) : error;
  }
}
