import { ALL_FEATURES } from "../../api/all-features.ts";
import { partsOf } from "../../api/feature.ts";
import { Evaluation } from "../../driver/evaluation.ts";
import type { Cause } from "../../driver/failure.ts";
import { causeOf } from "../../driver/failure.ts";
import type { Intake, Turn } from "../../driver/input/intake.ts";
import { unpackWhole } from "../../driver/input/read-whole.ts";
import type { Plan } from "../../driver/plan.ts";
import { planOf } from "../../driver/plan.ts";
import { DEFAULT_UNPACK_LIMIT } from "../../formats/compression/limit.ts";
import { portableDecoders } from "../../formats/compression/portable.ts";
import { compressionOf } from "../../formats/compression/signatures.ts";
import { jsonInput, jsonOutput } from "../../formats/json/index.ts";
import { decodeMsgpack } from "../../formats/msgpack/decoder.ts";
import { MsgpackError } from "../../formats/msgpack/error.ts";
import { msgpackOutput } from "../../formats/msgpack/index.ts";
import type { OutputFormat } from "../../formats/writer.ts";
import { compileProgram } from "../../jq-subset/engine.ts";
import type { Host } from "../../jq-subset/run/host.ts";
import { BufferValues } from "../../jq-subset/value/bytes/buffer-values.ts";
import { LimitError } from "../../jq-subset/value/limits.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { preview } from "../../jq-subset/value/print/stringify.ts";
import { asString, JqObject, type Value } from "../../jq-subset/value/value.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { isOutOfMemory } from "../heap.ts";
import { DEFAULT_MAX_STEPS, type WorkerOptions } from "./options.ts";
import { messageOf } from "./worker-error.ts";

/** All of one input's outputs are held until the query has ended well, so they are bounded. */
const MAX_OUTPUTS = 100_000;
const MAX_OUTPUT_BYTES = 64 * 2 ** 20;
/** Elements, keys or characters in one value. */
const MAX_VALUE_SIZE = 2 ** 24;
const SHOWN_BYTES = 1024;

/** An input that must go to the dead letters. The message is the reason. */
export class Rejection extends Error {}

/** Exactly one value. Throws JsonError or Rejection. */
export function readJson(bytes: Uint8Array): Value {
  const values = new BufferValues(bytes);
  const value = values.next();
  if (value === undefined) throw new Rejection("invalid JSON: expected a value, found no input");
  if (values.next() !== undefined) throw new Rejection("invalid JSON: more input follows the value");
  return value;
}

export function readJsonText(text: string): Value {
  return readJson(encodeUtf8(text));
}

/** The one record of a message. */
class OneRecord implements Intake {
  readonly hasEnded = true;
  recordsRead = 0;
  private readonly record: Value;

  constructor(record: Value) {
    this.record = record;
  }

  next(): Value | undefined {
    return this.recordsRead++ === 0 ? this.record : undefined;
  }

  fill(): Turn {
    return "fed";
  }

  close(): void {}
}

/** One message's body in, the bodies of its outputs out. */
export class Transform {
  private readonly plan: Plan;
  private readonly readsMsgpack: boolean;
  private readonly format: OutputFormat;
  private readonly unpackLimit: number;

  /** Throws QuerySyntaxError. */
  constructor({ query, from, to, maxSteps, unpackLimit, log }: WorkerOptions, named: ReadonlyMap<string, Value>) {
    const all = JqObject.from([...named]);
    const variables = all.copy().delete("ENV").set("ARGS", new JqObject().set("positional", []).set("named", all));
    const families = partsOf(ALL_FEATURES).map(({ family }) => family);
    const program = compileProgram(query, { variables: variables.keys, families });
    const host: Host = {
      debug: (value) => log?.(preview(["DEBUG:", value], SHOWN_BYTES)),
      stderr: (value) => log?.(preview(value, SHOWN_BYTES)),
      isOutOfMemory,
    };
    const limits = { steps: maxSteps ?? DEFAULT_MAX_STEPS, size: MAX_VALUE_SIZE };
    this.plan = planOf({ program, variables: variables.values, host }, jsonInput, {
      limits,
      oneThread: "a message is one record",
    });
    this.readsMsgpack = from === "msgpack";
    this.format = to === "msgpack" ? msgpackOutput : jsonOutput;
    this.unpackLimit = unpackLimit ?? DEFAULT_UNPACK_LIMIT;
  }

  /** All of the outputs, or a Rejection. Writing stops soon after one output passes `maxBytes`. */
  apply(body: Uint8Array, maxBytes: number): Uint8Array[] | Rejection {
    try {
      return this.outputsOf(this.read(body), maxBytes);
    } catch (error) {
      const cause = causeOf(error, () => undefined);
      // A fault of the engine's own would come back with each redelivery.
      return error instanceof Rejection
        ? error
        : new Rejection(cause ? reasonOf(cause) : `internal error: ${messageOf(error)}`);
    }
  }

  private read(body: Uint8Array): Value {
    const bytes = compressionOf(body) === undefined ? body : this.unpacked(body);
    return this.readsMsgpack ? decodeMsgpack(bytes) : readJson(bytes);
  }

  private unpacked(body: Uint8Array): Uint8Array {
    // The portable decoders never wait.
    return unpackWhole(body, portableDecoders, this.readsMsgpack ? "binary" : "json", this.unpackLimit) as Uint8Array;
  }

  private outputsOf(record: Value, maxBytes: number): Uint8Array[] | Rejection {
    const outputs: Uint8Array[] = [];
    let totalBytes = 0;
    const out = new ByteWriter();
    out.limit = maxBytes;
    const writer = this.format.open(out, { bare: true });
    const write = (value: Value): void => {
      try {
        writer.write(value);
      } catch (error) {
        throw error instanceof LimitError && error.limit === "size" ? tooLarge(maxBytes) : error;
      }
      totalBytes += out.length;
      if (outputs.push(out.take()) <= MAX_OUTPUTS && totalBytes <= MAX_OUTPUT_BYTES) return;
      throw new Rejection(`limit: one input may give ${MAX_OUTPUTS} outputs, of ${MAX_OUTPUT_BYTES} bytes in all`);
    };
    const evaluation = new Evaluation(
      this.plan,
      { writer: { write }, isFull: () => false },
      () => new OneRecord(record),
    );
    for (let stop = evaluation.advance(); stop !== "done"; stop = evaluation.advance()) {
      const { failure } = evaluation;
      if (failure !== undefined)
        return failure.kind === "halt" && failure.error.value === undefined
          ? outputs
          : new Rejection(reasonOf(failure));
    }
    return outputs;
  }
}

export function tooLarge(maxBytes: number): Rejection {
  return new Rejection(`output too large: the size limit is ${maxBytes} bytes, headers included`);
}

function reasonOf({ kind, error }: Cause): string {
  if (kind === "damage") return `invalid JSON: ${error.message}`;
  if (kind === "limit") return `limit: ${error.message}`;
  if (kind === "halt") return `query error: ${shown(error.value ?? null)}`;
  if (kind === "query")
    return `query error: ${shown(error.value)}${error.note === undefined ? "" : ` (${error.note})`}`;
  return kind === "format" && !(error instanceof MsgpackError)
    ? `invalid compression: ${error.message}`
    : messageOf(error);
}

function shown(value: Value): string {
  return asString(value)?.slice(0, SHOWN_BYTES) ?? preview(value, SHOWN_BYTES);
}
