// Turns a run's options into the driver's.

import type { Plan } from "../../driver/plan.ts";
import { planOf } from "../../driver/plan.ts";
import type { Tuning } from "../../driver/settings.ts";
import { DEFAULT_GUNZIP_LIMIT, DEFAULT_UNPACK_LIMIT } from "../../formats/compression/limit.ts";
import { jsonInput } from "../../formats/json/index.ts";
import { linesInput, textInput } from "../../formats/raw/index.ts";
import type { InputFormat } from "../../formats/reader.ts";
import type { Host } from "../../jq-subset/run/host.ts";
import { asObject, JqObject } from "../../jq-subset/value/value.ts";
import type { Compiled } from "../compile-query.ts";
import { msgpackFormat } from "../feature.ts";
import { checkCount, tighterLimits } from "../limits.ts";
import type { RunOptions } from "../options.ts";
import { fromJs } from "../values/from-js.ts";
import { checkBuiltSize, toJs } from "../values/to-js.ts";
import type { GivenInput } from "./sources.ts";

const NO_HOST: Host = {};

/** For tests, which make the driver's thresholds tiny. */
export const TUNING_OPTION = Symbol.for("bytejq.tuning");

function formatOf({ features }: Compiled, options: RunOptions): InputFormat {
  const { inputFormat = "json", slurp, encoding, stripPrefix, onBadRecord, unwrap } = options;
  if (inputFormat === "json") return jsonInput;
  if (inputFormat !== "raw" && inputFormat !== "msgpack")
    throw new TypeError('inputFormat must be "json", "raw" or "msgpack"');
  if (onBadRecord) throw new TypeError("onBadRecord is only for JSON");
  if (inputFormat === "raw") {
    if (unwrap) throw new TypeError("unwrap is for arrays, and raw input has none");
    return slurp ? textInput : linesInput;
  }
  if (encoding !== undefined || stripPrefix)
    throw new TypeError("encoding and stripPrefix are for text, not for MessagePack");
  return msgpackFormat(features, "input");
}

function hostOf(options: RunOptions, maxSize: number | undefined): Host {
  const { env, timeZone, debug, stderr, signal } = options;
  if ((env ?? timeZone ?? debug ?? stderr ?? signal ?? maxSize) === undefined) return NO_HOST;
  let environment: JqObject | undefined;
  return {
    environment: env && (() => (environment ??= asObject(fromJs(env)) ?? new JqObject())),
    timeZone,
    debug: debug && ((value) => debug(toJs(checkBuiltSize(value, maxSize)))),
    stderr: stderr && ((value) => stderr(toJs(checkBuiltSize(value, maxSize)))),
    gunzipLimit: maxSize && Math.min(maxSize, DEFAULT_GUNZIP_LIMIT),
    checkpoint: signal && (() => signal.throwIfAborted()),
  };
}

export function planRun(
  compiled: Compiled,
  input: GivenInput,
  options: RunOptions & { readonly [TUNING_OPTION]?: Tuning },
): Plan {
  const { inputFormat = "json", encoding, stripPrefix, onBadRecord, unpackLimit } = options;
  const variables = compiled.bind(options.variables);
  if (input.kind === "values" && (inputFormat !== "json" || encoding !== undefined || stripPrefix || onBadRecord)) {
    throw new TypeError("inputFormat, encoding, stripPrefix and onBadRecord are for bytes and text, not for values");
  }
  checkCount("unpackLimit", unpackLimit);
  const limits = options.limits ? tighterLimits(compiled.limits, options.limits) : compiled.limits;
  return planOf(
    { program: compiled.program, variables, host: hostOf(options, limits.size) },
    formatOf(compiled, options),
    {
      encoding,
      stripPrefix,
      trusted: options.trusted ?? compiled.trusted,
      skipInvalid: Boolean(onBadRecord),
      unwrap: options.unwrap,
      slurp: options.slurp && inputFormat !== "raw",
      nullInput: options.nullInput,
      limits,
      unpackLimit: unpackLimit ?? DEFAULT_UNPACK_LIMIT,
      oneThread: "the library has one",
      tuning: options[TUNING_OPTION],
    },
  );
}
