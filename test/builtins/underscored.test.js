import { expect, test } from "vitest";
import { collections } from "../../src/jq-subset/builtins/collections.ts";
import { sorting } from "../../src/jq-subset/builtins/sorting.ts";
import { underscored } from "../../src/jq-subset/builtins/underscored.ts";
import { run } from "../support/run.js";
import { jqOutcomes } from "./natives.js";

const SAMPLES = `
  null true false 0 1 -1 2 0.5 1.50 "" "a" "a,b" [] [1] [[]] [3,1,2] [1,1.0,0] ["b","a","b"] [[2],1,[1,0]] [[1],[1],[]]
  [null,{"a":1},false] [[1,[2,[3]]],4] {} {"a":1} {"a":{"b":[[2]]},"c":[3]}
`
  .trim()
  .split(/\s+/);
const PAIRS = SAMPLES.flatMap((a) => SAMPLES.map((b) => `[${a},${b}]`));

const OPERATORS = "plus minus multiply divide mod equal notequal less lesseq greater greatereq".split(" ");
const BY_KEYS = "sort group unique min max".split(" ").map((name) => `_${name}_by_impl`);

const outcomes = (program, inputs) => run(`try [${program}] catch .`, inputs.join("\n"));

test.each([
  ...OPERATORS.map((name) => `_${name}(.[0]; .[1])`),
  ...[...BY_KEYS, "_flatten", "_strindices"].map((name) => `.[1] as $x | .[0] | ${name}($x)`),
  ".[1] as $x | .[0] | _assign(.[$x]?, .a; $x)",
  ".[1] as $x | .[0] | _modify(.[]; . + $x)",
])("%s gives jq's result or error for every pair of values", (program) => {
  expect(outcomes(program, PAIRS)).toEqual(jqOutcomes(program, PAIRS));
});

test.each([
  "_negate",
  ...OPERATORS.map((name) => `_${name}(1, 7; 2, 7, .)`),
  '_plus(error("left"); error("right"))',
  ...BY_KEYS.map((name) => `${name}(., map([type]), empty, keys)`),
  "_flatten(0, 1, -1)",
  "_assign(.[]; 1, 2)",
  "_assign(.[0]; empty)",
  "_assign(1; 2)",
  "_modify(.[]; empty)",
  "_modify(.[]; 1, 2)",
  "_modify(..; numbers |= . + 1)",
  "_modify(1; 2)",
  'builtins | map(select(startswith("_")))',
])("%s gives jq's outputs or error", (program) => {
  expect(outcomes(program, SAMPLES)).toEqual(jqOutcomes(program, SAMPLES));
});

const HIDDEN = [collections, sorting, underscored].flatMap(({ natives }) =>
  Object.keys(natives).filter((name) => name.startsWith("_")),
);

test.each(HIDDEN)("%s gives JSON or a jq error, whatever it is given", (signature) => {
  const [name, arity] = signature.split("/");
  for (const argument of ["$x", "$x | [.[]?]"]) {
    const program = `.[1] as $x | .[0] | ${name}(${Array(Number(arity)).fill(argument).join(";")})`;
    expect(outcomes(program, PAIRS).map((text) => JSON.parse(text))).toHaveLength(PAIRS.length);
  }
});
