// Gathers all that a query is made of (its text, variables, modules and heavy builtins), and compiles it.

import { readWhole } from "../../driver/input/read-whole.ts";
import type { BoundQuery } from "../../driver/plan.ts";
import type { Eventually } from "../../formats/byte-source.ts";
import { isPromise, whenDone } from "../../formats/byte-source.ts";
import type { Content } from "../../formats/compression/signatures.ts";
import { isUtf8, Utf8Warning } from "../../formats/encodings/invalid-utf8.ts";
import { FormatError } from "../../formats/format-error.ts";
import { FILE_START } from "../../formats/reader.ts";
import type { Family } from "../../jq-subset/builtins/family.ts";
import type { FeatureName } from "../../jq-subset/compile/library.ts";
import { FeatureNeeded } from "../../jq-subset/compile/library.ts";
import { Terms } from "../../jq-subset/compile/terms/terms.ts";
import { compileProgram, type Program } from "../../jq-subset/engine.ts";
import type { Host } from "../../jq-subset/run/host.ts";
import { QuerySyntaxError } from "../../jq-subset/syntax/syntax-error.ts";
import { BufferValues } from "../../jq-subset/value/bytes/buffer-values.ts";
import { LimitError } from "../../jq-subset/value/limits.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { JqObject } from "../../jq-subset/value/value.ts";
import { decodeUtf8, encodeUtf8 } from "../../text/utf8.ts";
import { JsonError, type Position } from "../../tokenizer/json-error.ts";
import { Exit, reasonFor, Status, usageExit } from "../messages/exit.ts";
import { misplacedFileHint } from "../messages/misplaced-file.ts";
import type { NamedArgument, Settings } from "../options/arguments.ts";
import { BUILD_CONFIGURATION } from "../options/version.ts";
import type { QueryFiles, System } from "../system.ts";
import { DEFAULT_SEARCH_LIST, folderOf, homePrelude, type ModuleFiles, moduleFileLoader } from "./module-files.ts";

async function loadFamily(name: FeatureName): Promise<Family> {
  if (name === "regex") return (await import("../../jq-subset/builtins/regex/index.ts")).regexFamily;
  if (name === "dates") return (await import("../../jq-subset/builtins/dates/index.ts")).dateFamily;
  if (name === "compression") return (await import("../../formats/compression/builtin.ts")).gunzipFamily;
  return (await import("../../formats/msgpack/builtin.ts")).msgpackFamily;
}

const textOf = (bytes: Uint8Array): string => decodeUtf8(bytes, 0, bytes.length);

function jsonArgument(text: string, option: string): Value {
  const complaint = `invalid JSON text passed to --${option}`;
  try {
    const values = new BufferValues(encodeUtf8(text)).toArray();
    if (values.length === 1) return values[0];
  } catch (error) {
    throw error instanceof JsonError ? usageExit(`${complaint}: ${error.message}`) : error;
  }
  throw usageExit(complaint);
}

/** Told of a file of the query's that is not UTF-8, and where that first shows. */
export type OnInvalidFile = (path: string, place: Position) => void;

class QueryBuilder {
  private readonly settings: Settings;
  private readonly system: System;
  private readonly files: QueryFiles;
  private readonly onInvalid: OnInvalidFile | undefined;
  /** Reads of modules that the compiler could not wait for. */
  private readonly awaited: Promise<unknown>[] = [];

  constructor(settings: Settings, system: System, files: QueryFiles, onInvalid: OnInvalidFile | undefined) {
    this.onInvalid = onInvalid;
    this.settings = settings;
    this.system = system;
    this.files = files;
  }

  async build(): Promise<BoundQuery> {
    const { settings, system } = this;
    const { query = ".", searchList } = settings;
    const variables = await this.variables();
    const isInFile = settings.switches.has("from-file");
    const source = isInFile ? textOf(await this.read(query, "", "text")).replace(/^\ufeff/, "") : query;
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
    return { program: await this.compile(source, variables.keys, modules), variables: variables.values, host };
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
    const bytes = await this.read(value, complaint, option === "rawfile" ? undefined : "json");
    try {
      return option === "rawfile" ? textOf(bytes) : new BufferValues(bytes).toArray();
    } catch (error) {
      throw error instanceof JsonError ? new Exit(Status.Usage, complaint + error.message) : error;
    }
  }

  /** Without `content`, the bytes are left as they are. */
  private load(path: string, content: Content | undefined): Eventually<Uint8Array> {
    const { system, settings, files } = this;
    const key = `${content} ${path}`;
    const known = files.get(key);
    if (known !== undefined) return known;
    const unpacked = (bytes: Uint8Array): Eventually<Uint8Array> =>
      content === undefined ? bytes : readWhole(bytes, system.decoders, content, { encoding: settings.encoding });
    return whenDone(whenDone(system.readFile(path), unpacked), (bytes) => {
      files.set(key, bytes);
      if (content !== undefined && !isUtf8(bytes))
        new Utf8Warning((place) => this.onInvalid?.(path, place)).give(bytes, FILE_START);
      return bytes;
    });
  }

  private async read(path: string, complaint: string, content: Content | undefined): Promise<Uint8Array> {
    try {
      return await this.load(path, content);
    } catch (error) {
      const isUnpacking = error instanceof FormatError || error instanceof LimitError;
      throw new Exit(Status.System, `${complaint}${isUnpacking ? "" : "Could not open "}${path}: ${reasonFor(error)}`);
    }
  }

  private readModule(path: string): Uint8Array | undefined {
    const { files } = this;
    const content = path.endsWith(".json") ? "json" : "text";
    const key = `${content} ${path}`;
    // As in jq, the search goes on past whatever cannot be read.
    const fail = (error: unknown): void => {
      if (error instanceof FormatError || error instanceof LimitError)
        throw new Exit(Status.System, `${path}: ${error.message}`);
    };
    if (files.has(key)) return files.get(key);
    files.set(key, undefined);
    try {
      const bytes = this.load(path, content);
      if (isPromise(bytes)) this.awaited.push(bytes.catch(fail));
    } catch (error) {
      fail(error);
    }
    return files.get(key);
  }

  /** The compiler never waits, so it is run again once what it lacked has been loaded. */
  private async compile(source: string, variables: string[], modules: ModuleFiles): Promise<Program> {
    const families: Family[] = [];
    const loader = moduleFileLoader(modules);
    const pausable = this.system.signal !== undefined;
    for (;;) {
      try {
        const program = compileProgram(source, {
          variables,
          families,
          loader,
          pausable,
          findTerms: (node, globals) => new Terms(node, globals),
          prelude: homePrelude(modules),
        });
        if (this.awaited.length === 0) return program;
      } catch (error) {
        if (error instanceof FeatureNeeded) families.push(await loadFamily(error.feature));
        else if (!(error instanceof QuerySyntaxError || error instanceof LimitError)) throw error;
        else if (this.awaited.length === 0) {
          const hint = misplacedFileHint(this.settings, this.system);
          const lines = [`error: ${error.message}`, "1 compile error", ...(hint === undefined ? [] : [hint])];
          throw new Exit(Status.Compile, lines.join("\nbytejq: "));
        }
      }
      await Promise.all(this.awaited.splice(0));
    }
  }
}

/** Throws Exit. */
export function prepareQuery(
  settings: Settings,
  system: System,
  files: QueryFiles,
  onInvalid?: OnInvalidFile,
): Promise<BoundQuery> {
  return new QueryBuilder(settings, system, files, onInvalid).build();
}
