// Runs generated programs under every plan, with thresholds so low that nearly every container is huge.
import { loadJq } from "jq-wasm";
import { compileProgram } from "../../src/jq-subset/engine.ts";
import { generator, seededRandom } from "../engine/program-generator.js";
import { evaluate, memoryStorage, TINY } from "../support/evaluate.js";
import { FAMILIES, run } from "../support/run.js";

const PLANS = {
  "one pass": {},
  "one pass, whole outputs": { pieces: false, chunk: 3 },
  "one pass, with storage": { storage: memoryStorage, tuning: { ...TINY, hugeBytes: 20, windowBytes: 24 } },
  "a file": { seekable: true, settlesDuplicates: true },
  "a pipe": { storage: memoryStorage, settlesDuplicates: true, chunk: 5 },
  "skipping damage": { seekable: true, skipInvalid: true, settlesDuplicates: true },
};

/** What is done with many rows, around a generated filter F. */
const FRAMES = `F; F; F; F; F; F; .[] | F; .a[]? | F; .b as $h | .a[]? | [$h, (F)]; map(F); map(F) | add; .[]? |= (F)
  .a |= map(F); del(.[]? | select(F)); sort_by(F); sort_by(F) | .[:2]; sort_by(F) | .[-1]; max_by(F); min_by(.a?) | F
  unique_by(F) | map(.a?); group_by(F) | map([.[0].b?, length]); [.[]?] | F; [.. | F]; .[:2] | F; .[-2:] | F; (.a // .b) | F
  reduce .[]? as $r (null; [., ($r | F)]); [paths] | length, (F); first(.[]? | F); {n: length, rows: [.[]? | F]}
  to_entries[] | F; with_entries(.value |= (F)); walk(F); .a.b = (F); sort_by(.a?) | reverse | .[] | F; any(.[]; F)
  . as $d | .a[]? | [$d.b, (F)]; . as {$a, $b} | $a[]? | [$b, (F)]; limit(2; sort_by(F)[]); (.a as $r | $r | length, (F))
  group_by(.a?) | map(map(F)); group_by(type)[] | [length, (map(F) | add), max_by(F)]; sort_by(.b?) | map(F) | length
  group_by(length?) | map(map(select(F)) | map(.a?)); group_by(type) | map(group_by(F) | map(length)); map(F) | sort, min
  reduce .[]? as $r ({}; .[$r.a? | tojson] += [$r | F]); .[]? as $r | .[]? | [., $r.b?]
  map(F) | group_by([F]) | map(first, length); map(select(F)) | sort_by(F) | map(F); [.[]? | {a, r: .}?] | group_by(.a) | map(map(F))`.split(
  /;(?![^(]*\))\s|\n\s*/,
);

const comparable = (lines) =>
  lines.map((line) => line.replace(/Invalid path expression.*/s, "Invalid path expression"));

const isDuplicate = (got) => got.at(-1)?.startsWith("duplicate-key");

export async function findDifferences(seed, count) {
  const random = seededRandom(seed);
  const { json, program } = generator(random);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const rows = () => `[${Array.from({ length: 2 + random() * 5 }, () => json(pick([1, 2, 3])))}]`;
  const document = () => pick([json, rows, () => `{"b":${json(1)},"a":${rows()},"c":${json()}}`])();
  const differences = [];
  const totals = { compared: 0, duplicates: 0 };
  let jq = await loadJq();
  for (let round = 0; round < count; round++) {
    const filter = pick(FRAMES).replaceAll("F", () => program());
    const inputs = Array.from({ length: 4 }, document);
    const mode = pick(["each", "each", "each", "slurp", "collected", "inputs"]);
    const text = inputs.join("\n");
    const source = { collected: `[inputs] | ${filter}`, inputs: `inputs | ${filter}` }[mode] ?? filter;
    const settings = { slurp: mode === "slurp", nullInput: mode === "collected" || mode === "inputs" };
    const [held, heldInput] =
      mode === "each" ? [filter, text] : [mode === "inputs" ? `.[] | ${filter}` : filter, `[${inputs}]`];
    let oracle;
    try {
      oracle = jq.raw(heldInput, `try (${held}) catch "error: \\(.)"`, ["-c"]);
    } catch {
      // jq itself has crashed.
      jq = await loadJq();
    }
    if (oracle?.exitCode !== 0) continue;
    const expected = comparable(run(held, heldInput));
    const jqs = comparable(
      oracle.stdout
        .split("\n")
        .filter(Boolean)
        .map((line) => (line.startsWith('"error: ') ? JSON.parse(line) : line)),
    );
    // The engine's own differences are the business of its own test.
    if (expected.join() !== jqs.join()) continue;
    totals.compared++;
    for (const [plan, options] of Object.entries(PLANS)) {
      let got;
      try {
        got = comparable(evaluate(source, text, { tuning: TINY, ...settings, ...options }));
      } catch (error) {
        got = [error?.stack ?? String(error)];
      }
      if (isDuplicate(got)) totals.duplicates++;
      if (
        got.join("\n") === expected.join("\n") ||
        (isDuplicate(got) && hasDuplicates(text) && !mustSettle(options, source))
      )
        continue;
      differences.push({ plan, mode, source, text, expected, got });
      break;
    }
  }
  return { ...totals, differences };
}

function hasDuplicates(text) {
  return (
    run("[..] | length", text).join() !==
    run("0", text)
      .map((_, at) => countValues(text.split("\n")[at]))
      .join()
  );
}

/** With those that a duplicate key replaces. */
function countValues(json) {
  return json.replace(/"(?:[^"\\]|\\.)*"(:)?/g, (_, colon) => (colon ? "" : "0")).match(/[[{]|[^\s[\]{},]+/g).length;
}

/** The command settles duplicates for every query but one that reads down a single path, and so streams from the start. */
function mustSettle({ settlesDuplicates }, source) {
  if (source.startsWith("inputs")) return true;
  const program = compileProgram(source, { families: FAMILIES });
  const options = { variables: [], host: {}, takesPieces: true, fewElements: 1 };
  return settlesDuplicates === true && (program.overSlurped() ?? program).huge(options).settleDepth === 0;
}
