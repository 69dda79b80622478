// Whole commands, from start to exit, with their output going to a file.
import { spawnSync } from "node:child_process";
import { closeSync, existsSync, openSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { drawChart } from "./chart.js";
import { findCommands } from "./commands.js";
import { temporaryFolder, writeInput } from "./inputs.js";
import { JOBS } from "./jobs.js";
import { answerIn, measure, measuresMemory } from "./measure.js";
import { figure, MB, median, printTable, skip, wrongAnswer } from "./report.js";

const START_UP = { flags: ["-n"], query: "1", runsFactor: 10 };

function chooseJobs({ file, query = ".", job: names }) {
  if (file) return [{ name: "your file", file, query }];
  const jobs = { ...JOBS, "start-up": START_UP };
  return (names ?? Object.keys(jobs)).map((name) => {
    if (!Object.hasOwn(jobs, name)) throw new Error(`there is no job "${name}", only ${Object.keys(jobs).join(", ")}`);
    return { name, ...jobs[name] };
  });
}

/** The path of a copy that this program has compressed; undefined if it is not installed. */
function packed(path, program) {
  const copy = `${path}.${program}`;
  const file = openSync(copy, "w");
  const { status } = spawnSync(program, ["-c", path], { stdio: ["ignore", file, "inherit"] });
  closeSync(file);
  return status === 0 ? copy : undefined;
}

/** Contenders take turns, so that a slow spell of the machine falls on all. Every run is checked against the first. */
async function race(contenders, runs, output) {
  const entries = contenders.map((contender) => ({ ...contender, samples: [] }));
  let expected;
  for (let round = 0; round < runs; round++) {
    for (const entry of entries.filter(({ problem }) => !problem)) {
      const sample = await measure(entry.argv, output);
      entry.samples.push(sample);
      entry.problem = sample.failure;
      if (entry.problem || entry.silent) continue;
      const answer = await answerIn(output);
      expected ??= answer;
      if (answer !== expected) entry.problem = "output differs";
    }
  }
  return entries.map(({ name, problem, samples }) => ({
    name,
    problem,
    ms: problem ? undefined : median(samples.map(({ ms }) => ms)),
    peakBytes: median(samples.map(({ peakBytes }) => peakBytes)),
  }));
}

function printResults(results, megabytes) {
  const [ours] = results;
  const columns = [
    ["Time, ms", ({ ms }) => ms],
    ours.ms && ["Times bytejq's", ({ ms }) => ms / ours.ms],
    megabytes && ["MB/s", ({ ms }) => (megabytes / ms) * 1000],
    measuresMemory && ["Peak memory, MB", ({ peakBytes }) => peakBytes / MB],
  ].filter(Boolean);
  const row = (result) => [result.name, ...columns.map(([, value]) => figure(value(result)))];
  printTable(
    ["Command", ...columns.map(([title]) => title)],
    results.map((result) => (result.problem ? wrongAnswer(result.name, result.problem) : row(result))),
  );
}

export async function run(options) {
  const jobs = chooseJobs(options);
  const folder = temporaryFolder();
  const output = join(folder, "output");
  console.log(`\n## Whole process\n\nMedians of ${options.runs} runs; of ten times as many for start-up.`);
  if (!measuresMemory) skip("peak memory", "it needs GNU time as /usr/bin/time");
  const commands = findCommands();
  for (const job of jobs) {
    const plain = job.input ? join(folder, `${job.input}.json`) : job.file;
    if (job.input && !existsSync(plain)) writeInput(plain, job.input, options.size);
    const megabytes = plain && statSync(plain).size / MB;
    const input = job.packing ? packed(plain, job.packing) : plain;
    if (job.packing && !input) {
      skip(job.name, `put ${job.packing} on the PATH`);
      continue;
    }
    const on = input ? ` on ${figure(megabytes)} MB of ${job.input ?? basename(plain)}` : "";
    console.log(
      `\n### ${job.name}\n\n\`${[...(job.ownFlags ?? []), ...(job.flags ?? []), job.query].join(" ")}\`${on}`,
    );
    const contenders = commands
      .map((command) => ({ ...command, argv: command.argv(job, input, output) }))
      .filter(({ argv }) => argv);
    const results = await race(contenders, options.runs * (job.runsFactor ?? 1), output);
    printResults(results, megabytes);
    if (options.chart && input && job === jobs[0]) {
      const bars = results.filter(({ ms }) => ms).map(({ name, ms }) => ({ name, value: (megabytes / ms) * 1000 }));
      writeFileSync(options.chart, drawChart(`${job.query}${on}, whole process, in MB/s`, bars));
    }
  }
}
