// The entry of `npm run bench`. Tables go to standard output as Markdown; the exit status is 1 if any answer is wrong.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { printHardware, skip } from "./report.js";

const USAGE = `usage: npm run bench -- [SUITE...] [OPTION...]

Suites (default: process library scaling)
  process    whole commands: time and peak memory
  library    parsers and query engines in one process
  scaling    queries that must stay linear, at two sizes
  folding    the work that only one thread can do in a fold, and a model of 16 cores
  selectors  selectors beside JSON.parse: time and allocation
  nats       the NATS worker; needs nats-server

Options
  --size MB       size of the generated files (500); for each MB, scaling takes 2,000 items and nats 100 messages
  --runs N        runs of each command or query, of which the median counts (3)
  --time MS       how long each in-process contender runs (1000)
  --job NAME      only this job of the process suite, such as field or start-up; may be repeated
  --file PATH     run the process suite on your own file...
  --query FILTER  ...with this filter (.)
  --chart PATH    draw the first job of the process suite as SVG

The heavy peers are installed apart: npm ci --prefix bench/peers`;

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));

const NATS_MESSAGES_PER_MB = 100;

function runScript(path, args, env) {
  const { status } = spawnSync(process.execPath, [beside(path), ...args], { stdio: "inherit", env });
  if (status !== 0) process.exitCode = 1;
}

const SUITES = {
  process: async (options) => (await import("./process.js")).run(options),
  library: async (options) => (await import("./library.js")).run(options),
  scaling: async (options) => (await import("./scaling.js")).run(options),
  folding: async (options) => (await import("./folding.js")).run(options),
  selectors({ time }) {
    console.log("\n## Selectors\n\n```");
    runScript("selectors.js", [], { ...process.env, BENCH_MS: time });
    console.log("```");
  },
  nats({ size, runs }) {
    if (spawnSync("nats-server", ["--version"]).error) return skip("nats", "put nats-server on the PATH");
    console.log("\n## NATS");
    runScript("nats.js", [size * NATS_MESSAGES_PER_MB, runs]);
  },
};

function readArguments() {
  const text = { type: "string" };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      ...{ size: text, runs: text, time: text, file: text, query: text, chart: text },
      job: { ...text, multiple: true },
      help: { type: "boolean", short: "h" },
    },
  });
  const options = { size: 500, runs: 3, time: 1000, ...values };
  for (const name of ["size", "runs", "time"]) {
    options[name] = Number(options[name]);
    if (!Number.isInteger(options[name]) || options[name] < 1) throw new Error(`--${name} takes a positive integer`);
  }
  // npm runs a script in the package's root, wherever the user stands.
  for (const name of ["file", "chart"]) options[name] &&= resolve(process.env.INIT_CWD ?? ".", options[name]);
  if (options.file && !existsSync(options.file)) throw new Error(`${options.file} does not exist`);
  if (options.query && !options.file) throw new Error("--query needs --file");
  const unknown = positionals.find((name) => !Object.hasOwn(SUITES, name));
  if (unknown) throw new Error(`there is no suite "${unknown}"; --help lists them`);
  const defaults = options.file || options.job ? ["process"] : ["process", "library", "scaling"];
  return { suites: positionals.length > 0 ? positionals : defaults, options };
}

async function main() {
  const { suites, options } = readArguments();
  if (options.help) return console.log(USAGE);
  if (!existsSync(beside("../dist/index.js"))) throw new Error("dist/ is missing: run `npm run build` first");
  printHardware();
  for (const suite of suites) await SUITES[suite](options);
}

main().catch((error) => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 2;
});
