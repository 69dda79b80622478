// Sorting, grouping and picking from a huge array, with more rows than a sieve or a batch holds.
import { loadJq } from "jq-wasm";
import { expect, test } from "vitest";
import { seededRandom } from "../engine/program-generator.js";
import { evaluate, TINY } from "../support/evaluate.js";

const jq = await loadJq();

const KEYS = {
  "few numbers": ["1", "2", "1.0", "2.50", "-0", "0"],
  strings: ['"a"', '"b"', '"\\u0061"', '""', '"🙂"', '"\\uffff"', `"${"z".repeat(300)}"`],
  "numbers that one double cannot tell apart": ["9007199254740993", "9007199254740992", "9007199254740991.9", "3"],
  "numbers, and now and then anything": [
    ...Array.from({ length: 60 }, (_, n) => n / 4),
    "null",
    "true",
    '"a"',
    "[1]",
    "{}",
  ],
};

const QUERIES = [
  "sort_by(.k) | .[:3]",
  "sort_by(.k) | .[-3:]",
  "sort_by(.k) | .[:2] + .[-1:]",
  "sort_by(.k, -.n) | .[:3]",
  "[min_by(.k)]",
  "[max_by(.k)]",
  "unique_by(.k)",
  "group_by(.k) | map(last)",
  "sort_by(.k)",
];

test.each(Object.keys(KEYS))("ties and orders are jq's, with keys that are %s", (kind) => {
  const random = seededRandom(16);
  const keys = KEYS[kind];
  const text = Array.from({ length: 500 }, (_, n) => `{"k":${keys[Math.floor(random() * keys.length)]},"n":${n}}`).join(
    "\n",
  );
  for (const query of QUERIES.map((filter) => `${filter} | map(.n)`)) {
    const expected = jq.raw(text, query, ["-sc"]).stdout.trimEnd();
    expect(evaluate(query, text, { tuning: TINY, slurp: true, seekable: true }), query).toEqual([expected]);
  }
});
