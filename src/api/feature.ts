import type { Decoders } from "../formats/compression/unpack.ts";
import { FormatError } from "../formats/format-error.ts";
import type { InputFormat } from "../formats/reader.ts";
import type { GatheringWriter } from "../formats/table/gathering-writer.ts";
import type { OutputFormat, Writer } from "../formats/writer.ts";
import type { Family } from "../jq-subset/builtins/family.ts";

/** A part of bytejq that `bytejq/core` leaves out. Import one, and pass it to `compile`. */
export interface Feature {
  readonly name: "regex" | "dates" | "compression" | "msgpack" | "tables";
}

/** What is in a Feature. */
export interface FeatureParts extends Feature {
  readonly family: Family;
  readonly decoders?: Decoders;
  readonly input?: InputFormat;
  readonly output?: OutputFormat;
  readonly GatheringWriter?: typeof GatheringWriter;
  readonly describeTo?: (inner: Writer) => Writer;
  readonly describeAsTable?: OutputFormat["open"];
}

export function partsOf(features: readonly Feature[]): FeatureParts[] {
  if (
    Array.isArray(features) &&
    features.every((feature) => typeof feature === "object" && feature !== null && "family" in feature)
  ) {
    // Only the features' own entry points make objects with a family.
    return features as FeatureParts[];
  }
  throw new TypeError('features must be an array of imports, such as the regex of "bytejq/regex"');
}

/** The end of a message about something that needs a feature. */
export function howToAdd(name: Feature["name"]): string {
  return `import { ${name} } from "bytejq/${name}", and pass it to compile in features`;
}

const NO_DECODERS: Decoders = (format) => {
  throw new FormatError(`${format} data is not read by bytejq/core: ${howToAdd("compression")}`);
};

export function decodersOf(features: readonly FeatureParts[]): Decoders {
  return features.find(({ decoders }) => decoders !== undefined)?.decoders ?? NO_DECODERS;
}

export function msgpackFormat<Way extends "input" | "output">(
  features: readonly FeatureParts[],
  way: Way,
): NonNullable<FeatureParts[Way]> {
  const format = features.find(({ name }) => name === "msgpack")?.[way];
  if (format === undefined) throw new TypeError(`MessagePack is not in bytejq/core: ${howToAdd("msgpack")}`);
  return format;
}

export function tablesPart<Name extends "output" | "GatheringWriter" | "describeTo" | "describeAsTable">(
  features: readonly FeatureParts[],
  part: Name,
): NonNullable<FeatureParts[Name]> {
  const found = features.find(({ name }) => name === "tables")?.[part];
  if (found === undefined)
    throw new TypeError(`describe, allColumns and "table" are not in bytejq/core: ${howToAdd("tables")}`);
  return found;
}
