import { Evaluation } from "../../src/driver/evaluation.ts";
import { FileIntake } from "../../src/driver/input/file-intake.ts";
import { planOf } from "../../src/driver/plan.ts";
import { TUNING } from "../../src/driver/settings.ts";
import { bytesSource } from "../../src/formats/byte-source.ts";
import { portableDecoders } from "../../src/formats/compression/portable.ts";
import { jsonInput, jsonOutput } from "../../src/formats/json/index.ts";
import { compileProgram } from "../../src/jq-subset/engine.ts";
import { ByteWriter } from "../../src/jq-subset/value/print/byte-writer.ts";
import { toText } from "../../src/jq-subset/value/print/stringify.ts";
import { FAMILIES } from "./run.js";

/** Thresholds under which a document of a few dozen bytes is huge. */
export const TINY = { ...TUNING, hugeBytes: 8, windowBytes: 16, spoolBytes: 0, fewElements: 1 };

export function memoryStorage() {
  let held = Buffer.alloc(0);
  return {
    write(bytes, position) {
      held = Buffer.concat([held.subarray(0, position), bytes]);
    },
    read: (into, position) => into.set(held.subarray(position, position + into.length)),
  };
}

/**
 * Runs the driver on one file or several, and gives the outputs as `run` does; damage ends them with its code and
 * place. A file is read `chunk` bytes at a time, and can be read again only if it is `seekable`.
 */
export function evaluate(query, input, options = {}) {
  const { chunk = Infinity, seekable, storage, format = jsonInput, pieces = true, onOutput, ...settings } = options;
  const program = compileProgram(query, { families: FAMILIES, fewElements: settings.tuning?.fewElements });
  let bytesRead = 0;
  const files = [input].flat().map((contents) => ({
    open() {
      const source = bytesSource(new Uint8Array(Buffer.from(contents)));
      const read = (into) => source.read(into.subarray(0, chunk));
      return { ...source, read, readAt: seekable ? source.readAt : undefined };
    },
  }));
  const out = new ByteWriter();
  const json = jsonOutput.open(out, {});
  const write = (value) => {
    onOutput?.(value, bytesRead);
    json.write(value);
  };
  const outlet = { writer: { write, pieces: pieces ? json.pieces : undefined }, isFull: () => false };
  const hooks = { decoders: portableDecoders, onRead: (count) => (bytesRead += count) };
  const plan = planOf({ program, variables: [], host: {} }, format, settings);
  const evaluation = new Evaluation(plan, outlet, (consumer) => new FileIntake(consumer, files, hooks), storage);
  const outputs = [];
  try {
    for (let stop; stop !== "done"; ) {
      stop = evaluation.advance();
      if (stop !== "done" && stop !== "failed") continue;
      for (const line of Buffer.from(out.take()).toString().split("\n").slice(0, -1)) outputs.push(line);
      const { kind, error } = stop === "failed" ? evaluation.failure : {};
      if (kind === "query") outputs.push(`error: ${toText(error.value)}`);
      else if (kind === "damage") outputs.push(`${error.code} ${error.line}:${error.column} ${error.offset}`);
      else if (kind !== undefined) throw error;
    }
  } finally {
    evaluation.close();
  }
  return outputs;
}
