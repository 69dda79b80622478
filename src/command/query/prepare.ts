// Gathers all that a query is made of (its text, variables, modules and heavy builtins), and compiles it.

import type { Family } from "../../jq-subset/builtins/family.ts";
import { FamilyNeeded, type HeavyFamily } from "../../jq-subset/compile/library.ts";
import { compileProgram, type Program } from "../../jq-subset/engine.ts";
import type { Host } from "../../jq-subset/run/host.ts";
import { QuerySyntaxError } from "../../jq-subset/syntax/syntax-error.ts";
import { BufferValues } from "../../jq-subset/value/bytes/buffer-values.ts";
import { LimitError } from "../../jq-subset/value/limits.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { JqObject } from "../../jq-subset/value/value.ts";
import { decodeUtf8, encodeUtf8 } from "../../text/utf8.ts";
import { JsonError } from "../../tokenizer/json-error.ts";
import { causeOf, Failure, Status, usageFailure } from "../failure.ts";
import type { NamedArgument, Settings } from "../options/arguments.ts";
import { BUILD_CONFIGURATION } from "../options/version.ts";
import type { System } from "../system.ts";
import { DEFAULT_SEARCH_LIST, folderOf, homePrelude, type ModuleFiles, moduleFileLoader } from "./module-files.ts";

/** Every file that has been read for a query; undefined for one that is missing. A pipe can be read only once. */
export type QueryFiles = Map<string, Uint8Array | undefined>;

export interface Query {
  readonly program: Program;
  readonly variables: readonly Value[];
  /** The part of the host that is the same for every input. */
  readonly host: Host;
  readonly files: QueryFiles;
}

async function loadFamily(name: HeavyFamily): Promise<Family> {
  if (name === "regex") return (await import("../../jq-subset/builtins/regex/index.ts")).regex;
  if (name === "gunzip") return (await import("../../formats/compression/builtin.ts")).gunzip;
  return (await import("../../formats/msgpack/builtin.ts")).msgpack;
}

const textOf = (bytes: Uint8Array): string => decodeUtf8(bytes, 0, bytes.length);

function jsonArgument(text: string, option: string): Value {
  const complaint = `invalid JSON text passed to --${option}`;
  try {
    const values = new BufferValues(encodeUtf8(text)).toArray();
    if (values.length === 1) return values[0];
  } catch (error) {
    throw error instanceof JsonError ? usageFailure(`${complaint}: ${error.message}`) : error;
  }
  throw usageFailure(complaint);
}

class QueryBuilder {
  private readonly settings: Settings;
  private readonly system: System;
  private readonly files: QueryFiles;
  /** Reads of modules that the compiler could not wait for. */
  private readonly awaited: Promise<unknown>[] = [];

  constructor(settings: Settings, system: System, files: QueryFiles) {
    this.settings = settings;
    this.system = system;
    this.files = files;
  }

  async build(): Promise<Query> {
    const { settings, system, files } = this;
    const { query = ".", searchList } = settings;
    const variables = await this.variables();
    const isInFile = settings.switches.has("from-file");
    const source = isInFile ? textOf(await this.read(query, "")).replace(/^\ufeff/, "") : query;
    const realPath = (path: string): string => system.realPath?.(path) ?? path;
    const modules = {
      read: (path: string) => this.readModule(path),
      searchList: searchList.length > 0 ? searchList.map(realPath) : [...DEFAULT_SEARCH_LIST],
      home: system.env.HOME ?? system.env.USERPROFILE,
      origin: system.origin,
      queryFolder: isInFile ? folderOf(realPath(query)) : realPath("."),
      realPath,
    };
    let environment: JqObject | undefined;
    const host: Host = {
      environment: () => {
        environment ??= JqObject.from(
          Object.entries(system.env).flatMap(([name, text]) => (text === undefined ? [] : [[name, text]])),
        );
        return environment;
      },
      timeZone: system.env.TZ,
      gunzipLimit: settings.gunzipLimit,
      origins: { searchList: modules.searchList, program: modules.queryFolder, command: system.origin ?? "." },
    };
    return { program: await this.compile(source, variables.keys, modules), variables: variables.values, host, files };
  }

  private async variables(): Promise<JqObject> {
    const named = new JqObject();
    for (const argument of this.settings.named) named.set(argument.name, await this.valueOf(argument));
    const positional = this.settings.positional.map(({ text, isJson }) =>
      isJson ? jsonArgument(text, "jsonargs") : text,
    );
    const variables = named.copy().delete("ENV");
    if (named.get("JQ_BUILD_CONFIGURATION") === undefined) variables.set("JQ_BUILD_CONFIGURATION", BUILD_CONFIGURATION);
    return variables.set("ARGS", new JqObject().set("positional", positional).set("named", named));
  }

  private async valueOf({ option, name, value }: NamedArgument): Promise<Value> {
    if (option === "arg") return value;
    if (option === "argjson") return jsonArgument(value, option);
    const complaint = `Bad JSON in --${option} ${name} ${value}: `;
    const bytes = await this.read(value, complaint);
    try {
      return option === "rawfile" ? textOf(bytes) : new BufferValues(bytes).toArray();
    } catch (error) {
      throw error instanceof JsonError ? new Failure(Status.Usage, complaint + error.message) : error;
    }
  }

  private async read(path: string, complaint: string): Promise<Uint8Array> {
    try {
      const bytes = this.files.get(path) ?? (await this.system.readFile(path));
      this.files.set(path, bytes);
      return bytes;
    } catch (error) {
      throw new Failure(Status.System, `${complaint}Could not open ${path}: ${causeOf(error)}`);
    }
  }

  private readModule(path: string): Uint8Array | undefined {
    const { files } = this;
    if (files.has(path)) return files.get(path);
    files.set(path, undefined);
    try {
      const bytes = this.system.readFile(path);
      if (bytes instanceof Promise) this.awaited.push(bytes.then((read) => files.set(path, read)).catch(() => {}));
      else files.set(path, bytes);
    } catch {
      // As in jq, the search goes on past whatever cannot be read.
    }
    return files.get(path);
  }

  /** The compiler never waits, so it is run again once what it lacked has been loaded. */
  private async compile(source: string, variables: string[], modules: ModuleFiles): Promise<Program> {
    const families: Family[] = [];
    const loader = moduleFileLoader(modules);
    for (;;) {
      try {
        const program = compileProgram(source, { variables, families, loader, prelude: homePrelude(modules) });
        if (this.awaited.length === 0) return program;
      } catch (error) {
        if (error instanceof FamilyNeeded) families.push(await loadFamily(error.family));
        else if (!(error instanceof QuerySyntaxError || error instanceof LimitError)) throw error;
        else if (this.awaited.length === 0) {
          throw new Failure(Status.Compile, `error: ${error.message}\nbytejq: 1 compile error`);
        }
      }
      await Promise.all(this.awaited.splice(0));
    }
  }
}

/** Throws Failure. */
export function prepareQuery(settings: Settings, system: System, files: QueryFiles = new Map()): Promise<Query> {
  return new QueryBuilder(settings, system, files).build();
}
