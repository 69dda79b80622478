// Calls natives with no evaluator in between, and asks jq the same question.
import { loadJq } from "jq-wasm";
import { parseBytes, stringAt } from "../../src/jq-subset/value/bytes/byte-string.ts";
import { Source } from "../../src/jq-subset/value/bytes/source.ts";
import { Raised } from "../../src/jq-subset/value/operations/raise.ts";
import { stringify } from "../../src/jq-subset/value/print/stringify.ts";
import { force, JqObject } from "../../src/jq-subset/value/value.ts";

const jq = await loadJq();

export const byteString = (bytes) => stringAt(new Source(bytes));

export const nativesOf = (family) => ({ ...family.natives, ...family.fallibleNatives });

export function lazy(json) {
  return parseBytes(byteString(new TextEncoder().encode(json)));
}

export function decoded(value) {
  const level = force(value);
  if (Array.isArray(level)) return level.map(decoded);
  return level instanceof JqObject ? level.copy(level.values.map(decoded)) : level;
}

/** The JSON of `[result]`, or of the error's text. */
export function outcome(compute) {
  try {
    const result = compute();
    return stringify(result instanceof Raised ? result.value : [result]);
  } catch (error) {
    if (error instanceof Raised) return stringify(error.value);
    throw error;
  }
}

/** jq's outcome for each of the JSON texts. */
export function jqOutcomes(program, inputs) {
  const { stdout, stderr } = jq.raw(inputs.join("\n"), `try [${program}] catch .`, ["-c"]);
  if (stderr) throw new Error(stderr);
  return stdout.split("\n");
}

/** The cases in which a native, on lazy or on decoded values, differs from jq. A case is an input and arguments. */
export function differences(family, name, cases) {
  const call = name.endsWith("/0") ? name.slice(0, -2) : `${name.slice(0, -2)}($argument)`;
  const expected = jqOutcomes(
    `.[1] as $argument | .[0] | ${call}`,
    cases.map((texts) => `[${texts}]`),
  );
  return cases.flatMap((texts, at) =>
    [texts.map(lazy), texts.map(lazy).map(decoded)]
      .map((values) => outcome(() => nativesOf(family)[name](...values)))
      .filter((actual) => actual !== expected[at])
      .map((actual) => ({ texts, actual, expected: expected[at] })),
  );
}
