// Chooses the reader's and the writer's options.

import type { InputOptions } from "../formats/readers.ts";
import type { OutputOptions } from "../formats/writers.ts";
import { DEFAULT_PALETTE, type Palette } from "../jq-subset/value/print/printer.ts";
import type { Settings } from "./options/arguments.ts";

export interface Formats {
  readonly input: InputOptions;
  readonly output: OutputOptions;
}

/** Undefined if JQ_COLORS is malformed. */
export function parsePalette(text: string): Palette | undefined {
  const fields = text.replace(/:$/, "").split(":", DEFAULT_PALETTE.length);
  if (text === "") return DEFAULT_PALETTE;
  if (!fields.every((field) => /^[\d;]*$/.test(field))) return undefined;
  const at = (index: number): string => fields[index] ?? DEFAULT_PALETTE[index];
  return [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)];
}

export async function chooseFormats(settings: Settings, palette: Palette | undefined): Promise<Formats> {
  const { switches, from, to, indent, encoding } = settings;
  const textFormat = !switches.has("raw-input") ? "json" : switches.has("slurp") ? "text" : "lines";
  return {
    input: {
      format: from === "msgpack" ? (await import("../formats/msgpack/reader.ts")).msgpackReader : textFormat,
      encoding,
      trusted: switches.has("trusted"),
      seq: switches.has("seq"),
      stream: switches.has("stream"),
      streamErrors: switches.has("stream-errors"),
      stripPrefix: switches.has("strip-prefix"),
      skipInvalid: switches.has("skip-invalid"),
    },
    output: {
      format: to === "msgpack" ? (await import("../formats/msgpack/writer.ts")).msgpackWriter : to,
      indent,
      palette,
      sortKeys: switches.has("sort-keys"),
      ascii: switches.has("ascii-output"),
      raw: switches.has("raw-output"),
      join: switches.has("join-output"),
      rawOutput0: switches.has("raw-output0"),
      seq: switches.has("seq"),
    },
  };
}
