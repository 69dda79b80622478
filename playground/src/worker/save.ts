import { type OutputOptions, parse, type Syntax } from "bytejq";
import type { Jobs } from "../protocol.ts";
import type { Pass } from "./pass.ts";

/** Each write is a round trip to the browser's own process. */
const BATCH_BYTES = 4 << 20;

const CSV: OutputOptions = { outputFormat: "csv", flatten: true, allColumns: true };
const AS_ROW = parse('if type == "object" or type == "array" then . else {value: .} end').body;

/** A scalar cannot be a row, so it gets a column. */
function asRows(text: string): Syntax.Program {
  const program = parse(text);
  const { body } = program;
  return body && AS_ROW ? { ...program, body: { type: "pipe", stages: [body, AS_ROW] } } : program;
}

async function* batched(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const batch = new Uint8Array(BATCH_BYTES);
  let length = 0;
  for await (const chunk of chunks) {
    for (let taken = 0; taken < chunk.length; ) {
      const part = chunk.subarray(taken, taken + BATCH_BYTES - length);
      batch.set(part, length);
      taken += part.length;
      length = (length + part.length) % BATCH_BYTES;
      if (length === 0) yield batch;
    }
  }
  yield batch.subarray(0, length);
}

/** Writes the whole result. If the run fails, none of it reaches the target. */
export async function save(
  { query, format, target }: Jobs["save"],
  pass: Pass,
  show: (found: Blob) => void,
): Promise<void> {
  const { text, mode } = query;
  const batches = batched(format === "csv" ? pass.run(asRows(text), mode, CSV) : pass.run(text, mode));
  if (target === undefined) {
    const parts: Blob[] = [];
    for await (const batch of batches) parts.push(new Blob([batch]));
    return show(new Blob(parts));
  }
  const writable = await target.createWritable();
  try {
    for await (const batch of batches) await writable.write(batch);
  } catch (error) {
    await writable.abort();
    throw error;
  }
  await writable.close();
  show(await target.getFile());
}
