// Turns the command's options into the driver's.

import type { RunSettings } from "../../driver/settings.ts";
import type { InputFormatName, OutputFormatName } from "../../formats/catalog.ts";
import type { OutputSettings } from "../../formats/writer.ts";
import type { Palette } from "../../jq-subset/value/print/printer.ts";
import type { System } from "../system.ts";
import type { Settings } from "./arguments.ts";
import { isStandardInput } from "./arguments.ts";

const USUAL_TERMINAL_WIDTH = 80;

export function inputFormatOf({ switches, from }: Settings): InputFormatName {
  const isEvents = switches.has("stream") || switches.has("stream-errors");
  if (from === "msgpack") return "msgpack";
  if (switches.has("raw-input")) return switches.has("slurp") ? "text" : "lines";
  return isEvents ? "events" : switches.has("seq") ? "seq" : "json";
}

export function outputFormatOf({ switches, to }: Settings): OutputFormatName {
  return to ?? (switches.has("describe") ? "table" : "json");
}

/** For a table that a person reads. One that holds data is cut only for a terminal. */
export function tableWidthOf(settings: Settings, { stdout, env, terminalWidth }: System): number | undefined {
  const { switches } = settings;
  const isTerminal = outputFormatOf(settings) === "table" && !switches.has("in-place") && stdout.isTerminal;
  const given = /^[1-9]\d{0,3}$/.test(env.COLUMNS ?? "") ? Number(env.COLUMNS) : undefined;
  if (isTerminal) return given ?? (terminalWidth?.() || USUAL_TERMINAL_WIDTH);
  return switches.has("describe") ? given : undefined;
}

function whyOneThread({ switches, threads, shard, files }: Settings, system: System): string | undefined {
  if (system.threads === undefined) return "an embedded command has none";
  if (threads === 1) return "--threads 1 was given";
  if (switches.has("unbuffered")) return "--unbuffered sends each output as it is made";
  // Threads read by offset, which does not move the descriptor along.
  if (files.filter(isStandardInput).length > 1) return "standard input is named twice";
  return shard === undefined ? undefined : "each shard is one thread";
}

export function runSettingsOf(settings: Settings, system: System): RunSettings {
  const { switches, encoding } = settings;
  return {
    encoding,
    trusted: switches.has("trusted"),
    seq: switches.has("seq"),
    streamErrors: switches.has("stream-errors"),
    stripPrefix: switches.has("strip-prefix"),
    skipInvalid: switches.has("skip-invalid"),
    unwrap: switches.has("unwrap"),
    isLossless: switches.has("in-place"),
    slurp: switches.has("slurp") && !switches.has("raw-input"),
    nullInput: switches.has("null-input"),
    settlesDuplicates: true,
    oneThread: whyOneThread(settings, system),
    tuning: system.tuning,
  };
}

export function outputSettingsOf({ switches, indent }: Settings, palette: Palette | undefined): OutputSettings {
  return {
    indent,
    palette,
    sortKeys: switches.has("sort-keys"),
    ascii: switches.has("ascii-output"),
    raw: switches.has("raw-output"),
    join: switches.has("join-output"),
    rawOutput0: switches.has("raw-output0"),
    flatten: switches.has("flatten"),
    allColumns: switches.has("all-columns"),
    seq: switches.has("seq"),
  };
}
