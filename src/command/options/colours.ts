import type { Palette } from "../../jq-subset/value/print/printer.ts";
import { DEFAULT_PALETTE } from "../../jq-subset/value/print/printer.ts";
import type { Reporter } from "../messages/report.ts";
import type { System } from "../system.ts";
import type { Settings } from "./arguments.ts";

/** Undefined if JQ_COLORS is malformed. */
export function parsePalette(text: string): Palette | undefined {
  const fields = text.replace(/:$/, "").split(":", DEFAULT_PALETTE.length);
  if (text === "") return DEFAULT_PALETTE;
  if (!fields.every((field) => /^[\d;]*$/.test(field))) return undefined;
  const at = (index: number): string => fields[index] ?? DEFAULT_PALETTE[index];
  return [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)];
}

/** Undefined for no colour. */
export function choosePalette({ switches }: Settings, { env, stdout }: System, report: Reporter): Palette | undefined {
  const palette = parsePalette(env.JQ_COLORS ?? "");
  if (palette === undefined) report.write("Failed to set $JQ_COLORS\n");
  const byDefault = stdout.isTerminal && !env.NO_COLOR && !switches.has("in-place");
  const isColoured = (byDefault || switches.has("color-output")) && !switches.has("monochrome-output");
  return isColoured ? (palette ?? DEFAULT_PALETTE) : undefined;
}
