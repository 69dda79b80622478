import { loadJq } from "jq-wasm";
import { TUNING } from "../../src/driver/settings.ts";
import { force, JqObject } from "../../src/jq-subset/value/value.ts";
import { evaluate, TINY } from "../support/evaluate.js";
import { run } from "../support/run.js";
import { generator, seededRandom } from "./program-generator.js";

const INPUTS_PER_PROGRAM = 6;

function decoded(value) {
  const level = force(value);
  if (Array.isArray(level)) return level.map(decoded);
  return level instanceof JqObject ? level.copy(level.values.map(decoded)) : level;
}

/** docs/compatibility.md: where a path is wrong in several ways, the error may name another of them. */
function comparable(line = "") {
  return line.replace(/"Invalid path expression (?:[^"\\]|\\.)*"/g, '"Invalid path expression"');
}

const SMALL_WINDOWS = { ...TUNING, windowBytes: 16 };
const onBytes = (options) => (source, inputs) => run(source, inputs.join("\n"), options);
const inFiles = (inputs) => [inputs.slice(0, 3), inputs.slice(3, 5), inputs.slice(5)].map((part) => part.join("\n"));

/** Each gives one line for each input. */
const WAYS = {
  bytes: onBytes({}),
  decoded: onBytes({ prepare: decoded }),
  pausable: onBytes({ pausable: true }),
  "tiny windows": (source, inputs) => evaluate(source, inFiles(inputs), { tuning: SMALL_WINDOWS, chunk: 5 }),
  // Printing removes duplicate keys, which a huge object may refuse.
  huge: (source, inputs) => evaluate(source, inFiles(run(".", inputs.join("\n"))), { tuning: TINY, seekable: true }),
  // Every other record outlives its window, and often its file.
  input: (source, inputs) =>
    evaluate(`input as $next | (., $next) | ${source}`, inFiles(inputs), { tuning: SMALL_WINDOWS }),
};

/** Runs `count` generated programs in each way, and gives those whose outputs are not jq's. */
export async function findDifferences(seed, count) {
  const { json, program } = generator(seededRandom(seed));
  const differences = [];
  let compared = 0;
  let jq = await loadJq();
  for (let round = 0; round < count; round++) {
    const source = `[try ${program()} catch {error: .}]`;
    const inputs = Array.from({ length: INPUTS_PER_PROGRAM }, () => json());
    let expected;
    try {
      expected = jq.raw(inputs.join("\n"), source, ["-c"]);
    } catch {
      // jq itself has crashed.
      jq = await loadJq();
      continue;
    }
    if (expected.exitCode !== 0) continue;
    compared++;
    const lines = expected.stdout.split("\n");
    for (const [way, outputsOf] of Object.entries(WAYS)) {
      let got;
      try {
        got = outputsOf(source, inputs);
      } catch (error) {
        got = [String(error)];
      }
      const at = inputs.findIndex((_, index) => comparable(got[index]) !== comparable(lines[index]));
      if (at < 0) continue;
      differences.push({ way, source, input: inputs[at], expected: lines[at], got: got[at] });
      break;
    }
  }
  return { compared, differences };
}
