// A model of what the one folding thread allows on many cores, from measurements that take only one.
//
// Other threads cut each record down to what the fold uses, and the first thread reads that as JSON. So its share of
// the work is the time of the same fold on a file of those parts. It cannot be shared out; all the rest can.
import { join } from "node:path";
import { BYTEJQ } from "./commands.js";
import { temporaryFolder, writeInput } from "./inputs.js";
import { answerIn, measure } from "./measure.js";
import { figure, median, printTable, wrongAnswer } from "./report.js";

const CORES = 16;

const COUNT = "reduce inputs as $r ({}; .[$r.service] += 1)";
const GROUP = "group_by(.service) | map({service: .[0].service, n: length})";

/** `handed` is what is handed on of a record, and `rest` is what the first thread runs on those. */
const FOLDS = [
  { flag: "-n", query: COUNT, handed: "{service}", rest: COUNT },
  { flag: "-s", query: GROUP, handed: "{service}", rest: GROUP },
  { flag: "-s", query: "map(.ms) | add", handed: ".ms", rest: "add" },
  {
    flag: "-s",
    query: 'map(select(.level == "error") | .ms) | add',
    handed: 'select(.level == "error") | .ms',
    rest: "add",
  },
];

export async function run({ size, runs }) {
  const folder = temporaryFolder();
  const [logs, parts, output] = ["logs", "parts", "output"].map((name) => join(folder, name));
  writeInput(logs, "logs", size);
  const once = async (args, to = output) => (await measure([...BYTEJQ, "--threads", "1", "-c", ...args], to)).ms;
  const rows = [];
  for (const { flag, query, handed, rest } of FOLDS) {
    await once([handed, logs], parts);
    const commands = [
      ["-n", "1"],
      [flag, query, logs],
      [flag, rest, parts],
    ];
    const samples = commands.map(() => []);
    const answers = [];
    for (let round = 0; round < runs; round++) {
      for (const [at, args] of commands.entries()) {
        samples[at].push(await once(args));
        answers[at] = await answerIn(output);
      }
    }
    const [startUp, whole, folded] = samples.map(median);
    const fold = folded - startUp;
    // Nothing is handed on until the other threads have started too.
    const modelled = 2 * startUp + Math.max(fold, (whole - startUp + fold) / CORES);
    const name = `\`${flag} ${query}\``;
    rows.push(answers[1] === answers[2] ? [name, ...[whole, fold, modelled].map(figure)] : wrongAnswer(name));
  }
  console.log(`\n## Folds\n\nOn ${size} MB of logs, in ms; medians of ${runs} runs.`);
  printTable(["Query", "One thread", "The folding thread's share", `Model of ${CORES} cores`], rows);
}
