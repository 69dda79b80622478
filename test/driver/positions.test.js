// What a query can tell of where its values came from does not depend on how they were read.
import { loadJq } from "jq-wasm";
import { expect, test } from "vitest";
import { TUNING } from "../../src/driver/settings.ts";
import { evaluate, TINY } from "../support/evaluate.js";

const jq = await loadJq();
const byJq = (query, input, ...flags) => jq.raw(input, query, ["-c", ...flags]).stdout.split("\n");

const rows = Array.from({ length: 600 }, (_, n) => ({ n, s: "x".repeat(100 + (n % 90)), o: { a: [n] } }));
const LOG = rows.map((row) => `${JSON.stringify(row)}\n`).join("");
const DOCUMENTS = `${JSON.stringify({ rows }, null, 1)}\n`.repeat(2);
const SMALL = { ...TUNING, windowBytes: 16384, hugeBytes: 20000 };

test.each([
  ["records, on trust", "[.n, input_line_number]", LOG, { trusted: true }],
  ["records, on trust and in small chunks", "[.n, input_line_number]", LOG, { trusted: true, chunk: 999 }],
  ["records among which lines may be skipped", "[.n, input_line_number]", LOG, { skipInvalid: true, chunk: 999 }],
  ["huge documents in a file", ".rows[:3][] | [.n, input_line_number]", DOCUMENTS, { tuning: SMALL, seekable: true }],
  ["huge documents on a pipe", ".rows[] | input_line_number", DOCUMENTS, { tuning: SMALL, trusted: true }],
])("input_line_number is jq's for %s", (_, query, input, options) => {
  expect(evaluate(query, input, options)).toEqual(byJq(query, input));
});

test.each([
  ".a as $x | input as $_ | path(.a | $x[1].b)",
  ".a[1:] as $x | input as $_ | path(.a[1:] | $x[0].b)",
  ". as $x | input as $_ | path($x.a[0])",
  ".a as $x | input | try path(.a | $x[0]) catch 0",
  ".a as $x | path(.a | $x[1].b)",
  ".a[1:] as $x | path(.a[1:] | $x[0].b)",
])("a bound value is a path as in jq, whatever has become of its window: %s", (query) => {
  const input = `{"a":[[1],{"b":"${"x".repeat(40)}"},3]}\n`.repeat(4);
  for (const tuning of [TUNING, { ...TUNING, windowBytes: 16 }, { ...TUNING, windowBytes: 128 }, TINY]) {
    expect(evaluate(query, input, { tuning, chunk: 30 })).toEqual(byJq(query, input));
  }
});
