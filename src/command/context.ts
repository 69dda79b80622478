import type { Plan } from "../driver/plan.ts";
import { planOf } from "../driver/plan.ts";
import { describingFormat, INPUT_FORMATS, OUTPUT_FORMATS } from "../formats/catalog.ts";
import { checkInputSettings } from "../formats/pipeline.ts";
import type { OutputFormat, OutputSettings } from "../formats/writer.ts";
import type { Palette } from "../jq-subset/value/print/printer.ts";
import type { Reporter } from "./messages/report.ts";
import type { Settings } from "./options/arguments.ts";
import { inputFormatOf, outputFormatOf, outputSettingsOf, runSettingsOf } from "./options/to-driver.ts";
import type { Output } from "./output/output.ts";
import { type OnInvalidFile, prepareQuery } from "./query/prepare.ts";
import type { QueryFiles, System } from "./system.ts";

/** All that follows from the command line, on any thread. */
export interface Prepared {
  readonly settings: Settings;
  readonly plan: Plan;
  readonly format: OutputFormat;
  readonly outputSettings: OutputSettings;
  readonly queryFiles: QueryFiles;
}

/** What every evaluation of one command shares. */
export interface Context extends Prepared {
  readonly system: System;
  readonly output: Output;
  readonly report: Reporter;
}

/** Throws Exit or InputOptionError. `queryFiles` are those that another thread has read for the same command. */
export async function prepare(
  settings: Settings,
  system: System,
  palette: Palette | undefined,
  queryFiles: QueryFiles = new Map(),
  onInvalid?: OnInvalidFile,
): Promise<Prepared> {
  const input = await INPUT_FORMATS[inputFormatOf(settings)]();
  const to = outputFormatOf(settings);
  const format = await (settings.switches.has("describe") ? describingFormat(to) : OUTPUT_FORMATS[to]());
  const runSettings = runSettingsOf(settings, system);
  checkInputSettings(input, runSettings);
  const plan = planOf(await prepareQuery(settings, system, queryFiles, onInvalid), input, runSettings);
  return { settings, plan, format, outputSettings: outputSettingsOf(settings, palette), queryFiles };
}
