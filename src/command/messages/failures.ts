// What the command says of each thing that can go wrong.

import type { Failure } from "../../driver/failure.ts";
import type { FirstSkipped } from "../../driver/tally.ts";
import { GunzipLimitError } from "../../formats/compression/limit.ts";
import type { Advice } from "../../formats/reader.ts";
import { NewColumnError } from "../../formats/writer.ts";
import type { Raised } from "../../jq-subset/value/operations/raise.ts";
import { stringify } from "../../jq-subset/value/print/stringify.ts";
import { asString } from "../../jq-subset/value/value.ts";
import type { JsonError, JsonErrorCode, Position } from "../../tokenizer/json-error.ts";
import type { Settings } from "../options/arguments.ts";
import { reasonFor, Status } from "./exit.ts";

/** Damage that skipping a line would not get past. */
const NOT_SKIPPABLE: readonly JsonErrorCode[] = ["too-large", "duplicate-key"];

const ADVICE: Readonly<Record<Advice, string>> = {
  "strip-prefix": "--strip-prefix drops the text before each line's first {",
  unwrap: "--unwrap reads the array's whole elements",
};

function placeOf(file: string | undefined, { line, column }: Position, linesBefore: number): string {
  return `${file}:${line + linesBefore}:${column}`;
}

function damageText(file: string | undefined, error: JsonError, linesBefore: number): string {
  return `${placeOf(file, error, linesBefore)}: ${error.reason} (byte ${error.offset})`;
}

function damageHint({ code }: JsonError, advice: Advice | undefined, { switches, shard }: Settings): string {
  if (advice !== undefined && (shard === undefined || advice !== "unwrap")) return `; ${ADVICE[advice]}`;
  const mayHelp =
    !(["skip-invalid", "stream", "stream-errors"] as const).some((name) => switches.has(name)) &&
    !NOT_SKIPPABLE.includes(code);
  const sharded = shard === undefined ? "" : "; if this is a record that spans lines, --shard cannot split it";
  return mayHelp ? `${sharded}; --skip-invalid skips such lines` : sharded;
}

function raisedText({ value, note }: Raised): string {
  const text = asString(value);
  return `${text === undefined ? ` (not a string): ${stringify(value)}` : `: ${text}`}${note === undefined ? "" : ` (${note})`}`;
}

/** For standard error. `linesBefore` is asked only if a line is to be named. */
export function failureText(failure: Failure, settings: Settings, linesBefore: () => number): string {
  const { kind, error, file, line } = failure;
  const atRuntime = (text: string): string =>
    `bytejq: error (at ${file === undefined ? "<unknown>" : `${file}:${line}`})${text}\n`;
  switch (kind) {
    case "query":
      return atRuntime(raisedText(error));
    case "output":
      return atRuntime(`: ${error.message}${error instanceof NewColumnError ? ", or add --all-columns" : ""}`);
    case "limit":
      return atRuntime(`: ${error.message}${error instanceof GunzipLimitError ? "; --gunzip-limit raises it" : ""}`);
    case "halt":
      return error.value === undefined || error.value === null
        ? ""
        : (asString(error.value) ?? `${stringify(error.value)}\n`);
    case "damage":
      return `bytejq: ${damageText(file, error, linesBefore())}${damageHint(error, failure.advice, settings)}\n`;
    case "format":
    case "storage":
      return `bytejq: ${file}: ${error.message}\n`;
    default:
      return `bytejq: error: Could not ${kind === "unopened" ? "open" : "read"} ${file}: ${reasonFor(error)}\n`;
  }
}

/** The status with which the command ends at this failure; undefined if it goes on. */
export function stopFor(failure: Failure, { switches }: Settings): number | undefined {
  const { kind, error, isFinal } = failure;
  if (kind === "halt") return error.status;
  if (kind === "unopened") return undefined;
  if (kind === "unreadable" || kind === "storage") return Status.System;
  const isJqs = kind === "query" || (kind === "output" && error.isJqs);
  return isJqs && !isFinal && !switches.has("fail-fast") && !switches.has("in-place") ? undefined : Status.Error;
}

export function invalidUtf8Text(
  file: string | undefined,
  place: Position,
  linesBefore: number,
  isRefused: boolean,
): string {
  const what = isRefused ? "text that is not valid here would become U+FFFD" : "warning: invalid UTF-8 becomes U+FFFD";
  return `${placeOf(file, place, linesBefore)}: ${what} (byte ${place.offset}); --encoding names the file's code page`;
}

/** The last words of a run that has skipped lines. */
export function skippedText(
  count: number,
  { file, position, error, advice, linesBefore }: FirstSkipped,
  { rejects }: Settings,
): string {
  const kept = rejects === undefined ? "--rejects FILE keeps them" : `they are in ${rejects}`;
  const start = position.line === error.line ? "" : `${placeOf(file, position, linesBefore)}, and its record fails at `;
  const first = `the first is at ${start}${damageText(file, error, linesBefore)}${advice === undefined ? "" : `; ${ADVICE[advice]}`}`;
  return `skipped ${count} invalid ${count === 1 ? "line" : "lines"}; ${kept}\nbytejq: ${first}`;
}
