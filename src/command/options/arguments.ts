// Turns the command line into settings. They are plain data, so that they can be sent to other threads.
import type { OutputFormatName } from "../../formats/catalog.ts";
import { usageExit } from "../messages/exit.ts";
import { parseSize, sizeComplaint } from "./size.ts";

export interface NamedArgument {
  readonly option: "arg" | "argjson" | "slurpfile" | "rawfile";
  readonly name: string;
  readonly value: string;
}

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

const SWITCHES = [
  "null-input",
  "raw-input",
  "slurp",
  "raw-output",
  "raw-output0",
  "join-output",
  "ascii-output",
  "sort-keys",
  "color-output",
  "monochrome-output",
  "unbuffered",
  "stream",
  "stream-errors",
  "seq",
  "from-file",
  "exit-status",
  "binary",
  "trusted",
  "explain",
  "skip-invalid",
  "strip-prefix",
  "unwrap",
  "fail-fast",
  "in-place",
  "no-progress",
  "describe",
  "flatten",
  "all-columns",
] as const;

export type Switch = (typeof SWITCHES)[number];

export interface Settings {
  /** An option that prints something and ends the command. */
  request?: "help" | "version" | "build-configuration";
  /** The query, or with `-f` its file. */
  query?: string;
  readonly files: string[];
  readonly switches: Set<Switch>;
  readonly named: NamedArgument[];
  readonly positional: { readonly text: string; readonly isJson: boolean }[];
  readonly searchList: string[];
  /** Undefined for compact output. */
  indent: number | "tab" | undefined;
  from: "json" | "msgpack";
  to?: OutputFormatName;
  encoding?: string;
  rejects?: string;
  threads?: number;
  shard?: Shard;
  gunzipLimit?: number;
}

const LONG_NAMES: Readonly<Record<string, string>> = {
  n: "null-input",
  R: "raw-input",
  s: "slurp",
  c: "compact-output",
  r: "raw-output",
  j: "join-output",
  a: "ascii-output",
  S: "sort-keys",
  C: "color-output",
  M: "monochrome-output",
  f: "from-file",
  L: "library-path",
  e: "exit-status",
  b: "binary",
  V: "version",
  h: "help",
};

export const MAX_THREADS = 256;
/** As in jq, `-1` and `-.a` are queries. */
const OPTION = /^-[-a-zA-Z]/;

class ArgumentParser {
  readonly settings: Settings = {
    files: [],
    switches: new Set(),
    named: [],
    positional: [],
    searchList: [],
    indent: 2,
    from: "json",
  };
  private readonly args: readonly string[];
  private next = 0;
  private operands: "files" | "args" | "jsonargs" = "files";
  private optionsEnded = false;
  /** What follows the `=` of `--option=value`, until the option takes it. */
  private attached: string | undefined;

  constructor(args: readonly string[]) {
    this.args = args;
    while (this.next < args.length && this.settings.request === undefined) {
      const arg = args[this.next++];
      if (this.optionsEnded || !OPTION.test(arg)) this.operand(arg);
      else if (arg === "--") this.optionsEnded = true;
      else if (arg.startsWith("--")) this.longOption(arg.slice(2));
      else this.shortOptions(arg);
    }
  }

  private operand(text: string): void {
    const { settings, operands } = this;
    if (settings.query === undefined) settings.query = text;
    else if (operands === "files") settings.files.push(text);
    else settings.positional.push({ text, isJson: operands === "jsonargs" });
  }

  private longOption(text: string): void {
    const [name] = text.split("=", 1);
    this.attached = name === text ? undefined : text.slice(name.length + 1);
    this.option(name);
    if (this.attached !== undefined) throw usageExit(`--${name} takes no value`);
  }

  private shortOptions(arg: string): void {
    for (let at = 1; at < arg.length && this.settings.request === undefined; at++) {
      if (arg[at] === "L" && at + 1 < arg.length) {
        this.settings.searchList.push(arg.slice(at + 1));
        return;
      }
      if (LONG_NAMES[arg[at]] === undefined) throw usageExit(`Unknown option -${arg[at]}`);
      this.option(LONG_NAMES[arg[at]]);
    }
  }

  private option(name: string): void {
    const { settings } = this;
    switch (name) {
      case "help":
      case "version":
      case "build-configuration":
        settings.request = name;
        break;
      case "args":
      case "jsonargs":
        this.operands = name;
        break;
      case "arg":
      case "argjson":
      case "slurpfile":
      case "rawfile": {
        const second = name.endsWith("file") ? "filename" : name === "arg" ? "value" : "text";
        const complaint = `--${name} takes two parameters (e.g. --${name} varname ${second})`;
        const named = { option: name, name: this.take(complaint), value: this.take(complaint) };
        if (!settings.named.some((earlier) => earlier.name === named.name)) settings.named.push(named);
        break;
      }
      case "library-path":
        settings.searchList.push(this.take("-L takes a parameter: (e.g. -L /search/path or -L/search/path)"));
        break;
      case "compact-output":
        settings.indent = undefined;
        break;
      case "tab":
        settings.indent = "tab";
        break;
      case "indent": {
        const width = this.takeInteger(name, -1, 7);
        settings.indent = width < 0 ? "tab" : width;
        break;
      }
      case "from":
        settings.from = this.takeChoice(name, ["json", "msgpack"]);
        break;
      case "to":
        settings.to = this.takeChoice(name, ["json", "msgpack", "csv", "tsv", "table"]);
        break;
      case "encoding":
        settings.encoding = this.take("--encoding takes a name (e.g. --encoding windows-1252)");
        break;
      case "rejects":
        settings.rejects = this.take("--rejects takes a file name");
        break;
      case "threads":
        settings.threads = this.takeInteger(name, 1, MAX_THREADS);
        break;
      case "shard":
        settings.shard = this.takeShard();
        break;
      case "gunzip-limit":
        settings.gunzipLimit = this.takeSize(name);
        break;
      default: {
        const known = SWITCHES.find((candidate) => candidate === name);
        if (known === undefined) throw usageExit(`Unknown option --${name}`);
        settings.switches.add(known);
      }
    }
  }

  private take(complaint: string): string {
    const { attached } = this;
    this.attached = undefined;
    if (attached !== undefined) return attached;
    if (this.next === this.args.length) throw usageExit(complaint);
    return this.args[this.next++];
  }

  private takeInteger(name: string, least: number, most: number): number {
    const text = this.take(`--${name} takes one parameter`);
    if (/^[-+]?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw usageExit(`--${name} takes a number between ${least} and ${most}`);
  }

  private takeChoice<const Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const complaint = `--${name} takes one of ${choices.join(", ")}`;
    const text = this.take(complaint);
    const choice = choices.find((candidate) => candidate === text);
    if (choice === undefined) throw usageExit(`${complaint}, not ${JSON.stringify(text)}`);
    return choice;
  }

  private takeShard(): Shard {
    const complaint = "--shard takes K/N, with K from 1 to N (e.g. --shard 2/8)";
    const [, index = 0, count = 0] = /^(\d{1,15})\/(\d{1,15})$/.exec(this.take(complaint))?.map(Number) ?? [];
    if (index < 1 || index > count) throw usageExit(complaint);
    return { index, count };
  }

  private takeSize(name: string): number {
    const complaint = sizeComplaint(`--${name}`);
    const size = parseSize(this.take(complaint));
    if (size === undefined) throw usageExit(complaint);
    return size;
  }
}

/** Why the options cannot go together, if they cannot. The reader judges its own options. */
function conflictIn({ switches, files, query, rejects, shard, from, to, encoding }: Settings): string | undefined {
  const namesFiles = files.length > 0 && !files.includes("-");
  if (switches.has("from-file") && query === undefined) return "-f takes the name of a file that holds the query";
  if (rejects !== undefined && !switches.has("skip-invalid")) return "--rejects needs --skip-invalid";
  if (from === "msgpack" && switches.has("raw-input")) return "--from msgpack cannot go with --raw-input";
  const forTables = (["flatten", "all-columns"] as const).find((name) => switches.has(name));
  if (forTables && to !== "csv" && to !== "tsv" && to !== "table") return `--${forTables} needs --to csv, tsv or table`;
  if (switches.has("in-place") && switches.has("describe")) return "--in-place cannot go with --describe";
  if (switches.has("in-place") && !namesFiles) return "--in-place needs files, not standard input";
  if (switches.has("in-place") && shard !== undefined) return "--in-place cannot go with --shard";
  if (shard === undefined) return undefined;
  if (!namesFiles) return "--shard needs files: it cannot seek in standard input or a pipe";
  if (from === "msgpack" || switches.has("seq")) return "--shard splits only input that has one record a line";
  if (encoding !== undefined) return "--shard splits only UTF-8, so it cannot go with --encoding";
  return undefined;
}

export function parseArguments(args: readonly string[]): Settings {
  const { settings } = new ArgumentParser(args);
  const conflict = settings.request === undefined ? conflictIn(settings) : undefined;
  if (conflict !== undefined) throw usageExit(conflict);
  return settings;
}

export function isStandardInput(path: string): boolean {
  return path === "-" || path === "/dev/stdin";
}
