// `--describe`: a writer that takes the query's outputs, and in the end writes what it has learnt of them.

import type { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { Writer, WriterOptions } from "../writer.ts";
import type { PathProfile } from "./path-profile.ts";
import { Profile } from "./profile.ts";
import { rowsOf, rowValue } from "./rows.ts";
import { summaryLines } from "./summary.ts";

/** `report` writes a little at each step. */
function describer(report: (root: PathProfile) => Iterator<void>): Writer {
  const profile = new Profile();
  let steps: Iterator<void> | undefined;
  return {
    pieces: profile,
    write: (value) => profile.add(value),
    finish(): boolean {
      steps ??= report(profile.finish());
      return steps.next().done !== true;
    },
  };
}

/** Gives `inner` an object for each path, in place of the outputs. */
export function describeTo(inner: Writer): Writer {
  const writer = describer(function* (root) {
    for (const row of rowsOf(root)) yield inner.write(rowValue(row));
    while (inner.finish?.()) yield;
  });
  return { ...writer, close: () => inner.close?.() };
}

export function describeAsTable(out: ByteWriter, { width }: WriterOptions): Writer {
  return describer(function* (root) {
    for (const line of summaryLines(() => rowsOf(root), width)) yield out.text(`${line}\n`);
  });
}
