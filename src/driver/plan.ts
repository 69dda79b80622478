// Decides how a query and its input are brought together. The evaluation follows the plan, and `--explain` prints it.

import { checkInputSettings } from "../formats/pipeline.ts";
import type { InputFormat } from "../formats/reader.ts";
import type { HugeProgram } from "../jq-subset/compile/huge/programs.ts";
import type { Program } from "../jq-subset/engine.ts";
import type { Host } from "../jq-subset/run/host.ts";
import type { Value } from "../jq-subset/value/value.ts";
import type { RunSettings, Tuning } from "./settings.ts";
import { TUNING } from "./settings.ts";

/** A compiled query with its variables and its view of the world. */
export interface BoundQuery {
  readonly program: Program;
  readonly variables: readonly Value[];
  readonly host: Host;
}

export interface Plan extends BoundQuery {
  readonly settings: RunSettings;
  readonly tuning: Tuning;
  readonly format: InputFormat;
  /** Whether the query runs on null, once, and not on each input. */
  readonly runsOnce: boolean;
  /** Whether all records are one array, which is then the only input. */
  readonly slurps: boolean;
  /** Whether the query may still refer to a record after the next has been read. */
  readonly keepsRecords: boolean;
  readonly countsLines: boolean;
  /** Whether lines of text are likely to be parsed as JSON. */
  readonly expectsJson: boolean;
  /** Whether the query may start on a huge record before all of that has been read. */
  readonly streams: boolean;
  /** Why no other thread can take a part of the input, in a user's words. */
  readonly oneThread: string | undefined;
}

function whyOneThread(program: Program, format: InputFormat, settings: RunSettings): string | undefined {
  const { nullInput, slurp } = settings;
  if (settings.oneThread !== undefined) return settings.oneThread;
  if (program.builtins.has("input_line_number/0")) return "the query uses input_line_number";
  if (format.runsOn && !format.divides) return "the input is one value";
  if (program.inputs === undefined) return nullInput ? "the query reads no input" : undefined;
  if (slurp) return "the query reads the slurped array with input or inputs";
  return nullInput ? undefined : "the query reads other records with input or inputs, and is not run with -n";
}

/** Throws InputOptionError. */
export function planOf(query: BoundQuery, format: InputFormat, given: RunSettings): Plan {
  checkInputSettings(format, given);
  // `-n '[inputs] | …'` is a slurp by another name.
  const overSlurped = given.nullInput && !given.slurp ? query.program.overSlurped() : undefined;
  const program = overSlurped ?? query.program;
  const settings = overSlurped === undefined ? given : { ...given, nullInput: false, slurp: true };
  const { builtins, inputs } = program;
  const slurps = settings.slurp === true;
  const countsLines = builtins.has("input_line_number/0");
  return {
    program,
    variables: query.variables,
    host: query.host,
    settings,
    tuning: settings.tuning ?? TUNING,
    format,
    runsOnce: settings.nullInput === true,
    slurps,
    keepsRecords: slurps || inputs !== undefined,
    countsLines,
    expectsJson: builtins.has("fromjson/0"),
    // The line and the file that a query is told are those at which its input ends.
    streams: inputs === undefined && !countsLines && !(slurps && builtins.has("input_filename/0")),
    oneThread: whyOneThread(program, format, settings),
  };
}

/** Whether a stretch of the input that starts anywhere can be scanned ahead, as JSON. */
export function isScanned({ format, expectsJson }: Plan): boolean {
  return format.divides === true && (format.content === "json" || expectsJson);
}

/** The query's form for a huge input; undefined if it reads other inputs too, and so takes each one whole. */
export function hugeProgramOf(
  { program, variables, host, tuning }: Plan,
  takesPieces: boolean,
): HugeProgram | undefined {
  return program.inputs === undefined
    ? program.huge({ variables, host, takesPieces, fewElements: tuning.fewElements })
    : undefined;
}
