import fc from "fast-check";
import { loadJq } from "jq-wasm";
import { describe, expect, test } from "vitest";
import { SelectorError, selector } from "../../src/selectors/index.ts";
import { jsonText } from "../support/json-arbitraries.js";
import { run } from "../support/run.js";
import { embedded, textOf } from "../tokenizer/both-scanners.js";

const jq = await loadJq();

// Each step comes with a jq condition under which it has something to find: where jq would make up a null, a
// selector has no match.
const has = (type, condition) => `type != "null" and (type != "${type}" or ${condition})`;
const name = fc.constantFrom("a", "a", "key", "é", "");
const bound = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.constantFrom(0.5, -1.5));
const pathStep = fc.oneof(
  fc.constant({ text: ".a", guard: has("object", 'has("a")') }),
  name.map((key) => ({ text: `."${key}"`, guard: has("object", `has("${key}")`) })),
  name.map((key) => ({ text: `.["${key}"]`, guard: has("object", `has("${key}")`) })),
  bound.map((at) => ({ text: `.[${at}]`, guard: has("array", `length > ${at < 0 ? -Math.trunc(at) - 1 : at | 0}`) })),
  fc
    .tuple(fc.oneof(bound, fc.constant("")), fc.oneof(bound, fc.constant("null")))
    .map(([from, to]) => ({ text: `.[${from}:${to}]`, guard: 'type != "null"' })),
  { weight: 4, arbitrary: fc.constant({ text: ".[]", guard: "true" }) },
);
const decodeStep = fc.constantFrom("fromjson", "@base64d").map((text) => ({ text, guard: "true" }));
const optionally = (steps) =>
  fc.tuple(steps, fc.constantFrom("", "?", "?")).map(([step, mark]) => ({ ...step, text: step.text + mark }));

const nestedText = fc
  .letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(1, null, true, "", "aé🙂", "[1,", "YQ"),
      fc.array(tie("value"), { minLength: 1, maxLength: 4 }),
      fc.dictionary(name, tie("value"), { minKeys: 1 }),
      tie("value").map((value) => JSON.stringify(value)),
      tie("value").map((value) => Buffer.from(JSON.stringify(value)).toString("base64")),
    ),
  }))
  .value.map((value) => JSON.stringify(value));

const ERROR = { error: true };
const valuesOf = (lines) => lines.filter((line) => line !== "").map((line) => JSON.parse(line, withoutMinusZero));
const withoutMinusZero = (_, value) => (value === 0 ? 0 : value);

function matchesOf(text, input, options) {
  const query = selector(text, options);
  const lines = [];
  try {
    for (const view of query.all(embedded(input))) lines.push(textOf(view));
    expect(textOf(query.apply(embedded(input)))).toBe(lines[0]);
  } catch (error) {
    if (!(error instanceof SelectorError)) throw error;
    lines.push(JSON.stringify(ERROR));
  }
  return valuesOf(lines);
}

describe.each([
  ["the engine", (program, input) => run(program, input), 3000],
  ["jq 1.8.2", (program, input) => jq.raw(input, program, ["-c"]).stdout.split("\n"), 250],
])("against %s", (_, evaluate, numRuns) => {
  const outputsOf = (program, input) => valuesOf(evaluate(`try (${program}) catch ${JSON.stringify(ERROR)}`, input));
  const guarded = (steps) => steps.map(({ text, guard }) => `select(${guard}) | ${text}`).join(" | ");
  const stepsOf = (step) => fc.array(optionally(step), { minLength: 1, maxLength: 3 });

  test("a path has the same outputs and the same errors", () => {
    const property = fc.property(stepsOf(pathStep), jsonText, (steps, input) => {
      const text = steps.map((step, at) => (at > 0 ? step.text.replace(/^\.\[/, "[") : step.text)).join("");
      const matches = matchesOf(text, input);
      expect(matches).toEqual(outputsOf(guarded(steps), input));
      // The very same text differs only in nulls, unless it iterates over one that jq made up.
      const outputs = outputsOf(text, input).filter((value) => value !== null);
      const found = matches.filter((value) => value !== null);
      if (outputs.at(-1)?.error !== true) expect(found).toEqual(outputs);
    });
    fc.assert(property, { seed: 4, numRuns });
  });

  test("so has a pipe that decodes, trusted or not", () => {
    const property = fc.property(stepsOf(fc.oneof(pathStep, decodeStep)), nestedText, (steps, input) => {
      const text = steps.map((step) => step.text).join(" | ");
      const outputs = outputsOf(guarded(steps), input);
      expect([matchesOf(text, input), matchesOf(text, input, { trusted: true })]).toEqual([outputs, outputs]);
    });
    fc.assert(property, { seed: 4, numRuns });
  });
});
