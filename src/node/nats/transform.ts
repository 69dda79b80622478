import { HEAVY_FAMILIES } from "../../driver/heavy.ts";
import { decodeMsgpack, MsgpackError } from "../../formats/msgpack/decoder.ts";
import { writeMsgpack } from "../../formats/msgpack/encoder.ts";
import { compileProgram } from "../../jq-subset/engine.ts";
import { Halt, type Host } from "../../jq-subset/run/host.ts";
import { asLimit, Machine } from "../../jq-subset/run/machine.ts";
import { BufferValues } from "../../jq-subset/value/bytes/buffer-values.ts";
import { LimitError } from "../../jq-subset/value/limits.ts";
import { Raised } from "../../jq-subset/value/operations/raise.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { Printer } from "../../jq-subset/value/print/printer.ts";
import { preview } from "../../jq-subset/value/print/stringify.ts";
import { asString, JqObject, type Value } from "../../jq-subset/value/value.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { JsonError } from "../../tokenizer/json-error.ts";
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

/** One message's body in, the bodies of its outputs out. */
export class Transform {
  private readonly machine: Machine;
  private readonly read: (bytes: Uint8Array) => Value;
  private readonly writesMsgpack: boolean;
  private readonly out = new ByteWriter();
  private printer = new Printer(this.out);
  private heapQuestions = 0;

  /** Throws QuerySyntaxError. */
  constructor({ query, from, to, maxSteps, log }: WorkerOptions, named: ReadonlyMap<string, Value>) {
    const all = JqObject.from([...named]);
    const variables = all.copy().delete("ENV").set("ARGS", new JqObject().set("positional", []).set("named", all));
    const { entry } = compileProgram(query, { variables: variables.keys, families: HEAVY_FAMILIES });
    const host: Host = {
      debug: (value) => log?.(preview(["DEBUG:", value], SHOWN_BYTES)),
      stderr: (value) => log?.(preview(value, SHOWN_BYTES)),
      // The first question comes at an input's first step, when a full heap can only be an earlier input's garbage.
      isOutOfMemory: () => this.heapQuestions++ > 0 && isOutOfMemory(),
    };
    const limits = { steps: maxSteps ?? DEFAULT_MAX_STEPS, size: MAX_VALUE_SIZE };
    this.machine = new Machine(entry, variables.values, host, limits);
    this.read = from === "msgpack" ? decodeMsgpack : readJson;
    this.writesMsgpack = to === "msgpack";
  }

  /** All of the outputs, or a Rejection. Writing stops soon after one output passes `maxBytes`. */
  apply(body: Uint8Array, maxBytes: number): Uint8Array[] | Rejection {
    const outputs: Uint8Array[] = [];
    let totalBytes = 0;
    this.heapQuestions = 0;
    try {
      this.machine.start(this.read(body));
      for (let value = this.machine.next(); value !== undefined; value = this.machine.next()) {
        const output = this.write(value, maxBytes);
        totalBytes += output.length;
        if (outputs.push(output) > MAX_OUTPUTS || totalBytes > MAX_OUTPUT_BYTES) {
          return new Rejection(`limit: one input may give ${MAX_OUTPUTS} outputs, of ${MAX_OUTPUT_BYTES} bytes in all`);
        }
      }
      return outputs;
    } catch (error) {
      return error instanceof Halt && error.value === undefined ? outputs : new Rejection(reasonOf(asLimit(error)));
    }
  }

  private write(value: Value, maxBytes: number): Uint8Array {
    const { out } = this;
    out.limit = maxBytes;
    try {
      if (this.writesMsgpack) writeMsgpack(out, value);
      else this.printer.print(value);
      return out.take();
    } catch (error) {
      out.length = 0;
      this.printer = new Printer(out);
      throw error instanceof LimitError && error.limit === "size" ? tooLarge(maxBytes) : error;
    }
  }
}

export function tooLarge(maxBytes: number): Rejection {
  return new Rejection(`output too large: the size limit is ${maxBytes} bytes, headers included`);
}

function reasonOf(error: unknown): string {
  if (error instanceof Rejection || error instanceof MsgpackError) return error.message;
  if (error instanceof JsonError) return `invalid JSON: ${error.message}`;
  if (error instanceof LimitError) return `limit: ${error.message}`;
  if (error instanceof Raised && error.note !== undefined) return `query error: ${shown(error.value)} (${error.note})`;
  if (error instanceof Raised || error instanceof Halt) return `query error: ${shown(error.value ?? null)}`;
  // A fault of the engine's own, which would come back with each redelivery.
  return `internal error: ${messageOf(error)}`;
}

function shown(value: Value): string {
  return asString(value)?.slice(0, SHOWN_BYTES) ?? preview(value, SHOWN_BYTES);
}
