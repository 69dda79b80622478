import { compile } from "bytejq";
import type { Findings, Jobs, PathRow } from "../protocol.ts";
import { Head } from "./lines.ts";
import { mended } from "./mend.ts";
import type { Pass } from "./pass.ts";

const SAMPLE_BYTES = 2 << 20;
const AS_ROWS = compile("map((.min, .max | values) |= tojson | .top[].value |= tojson)");

const rowsOf = (description: Uint8Array | ArrayBuffer): PathRow[] =>
  JSON.parse(AS_ROWS.text(description, { slurp: true }));

/**
 * Describes the first megabytes at once, and then the whole file. The sample is cut from the output of `.`, which is
 * clean JSON however the file is packed, and which comes in pieces even if the file is one document.
 */
export async function describe(
  _: Jobs["describe"],
  pass: Pass,
  show: (found: Findings["describe"]) => void,
): Promise<void> {
  const head = new Head(SAMPLE_BYTES);
  let isWhole = false;
  try {
    for await (const chunk of pass.run(".", "each")) {
      head.add(chunk);
      if (head.isCut) break;
    }
    isWhole = !head.isCut;
  } finally {
    const sample = isWhole ? head.bytes : mended(head.bytes);
    if (isWhole || sample.length > 0) show({ rows: rowsOf(compile(".").bytes(sample, { describe: true })), isWhole });
  }
  if (isWhole) return;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  try {
    for await (const chunk of pass.run(".", "each", { describe: true })) chunks.push(chunk);
    isWhole = true;
  } finally {
    // After damage, the library still describes what came before it.
    if (chunks.length > 0) show({ rows: rowsOf(await new Blob(chunks).arrayBuffer()), isWhole });
  }
}
