// The contenders of the process suite. `argv(job, input, output)` is falsy for a job that one cannot do.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { skip } from "./report.js";

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
const manifest = JSON.parse(readFileSync(beside("../package.json"), "utf8"));
const NODE = process.execPath;
export const BYTEJQ = [NODE, beside(`../${manifest.bin.bytejq}`)];
const DUCKDB = [NODE, beside("peers/duckdb.js")];

const argvOf = (command, { flags = [], query }, input) => [
  ...command,
  "-c",
  ...flags,
  query,
  ...(input ? [input] : []),
];

const likeJq = (name, command) => ({
  name,
  argv: (job, input) => job.forJq !== null && argvOf(command, job.forJq ?? job, input),
});

const bytejqWith = (...flags) => ({
  name: ["bytejq", ...flags].join(" "),
  argv: (job, input) =>
    (input || flags.length === 0) && argvOf([...BYTEJQ, ...flags, ...(job.ownFlags ?? [])], job, input),
});

const duckdb = (name, threads) => ({
  name,
  argv: (job, input, output) => job.sql && [...DUCKDB, job.name, input, output, threads],
});

const NODE_ALONE = [
  { name: "Node readline + JSON.parse", argv: (job, input) => job.each && readline(job, input) },
  { name: "Node readFile + JSON.parse", argv: (job, input) => job.whole && readline(job, input) },
  { name: "node -e 0", silent: true, argv: (_, input) => !input && [NODE, "-e", "0"] },
];
const readline = (job, input) => [NODE, beside("peers/readline.js"), job.name, input];

const PEERS = [
  { name: "jq", command: ["jq"], remedy: "install it, as with `apt install jq` or `brew install jq`" },
  { name: "gojq", command: ["gojq"], remedy: "install it, as with `apt install gojq` or `brew install gojq`" },
  {
    name: "DuckDB",
    command: DUCKDB,
    remedy: "run `npm ci --prefix bench/peers`",
    contenders: [duckdb("DuckDB, 1 thread", "1"), duckdb("DuckDB, 2 threads", "2")],
  },
];

/** Those that are installed, bytejq first. Prints their versions. */
export function findCommands() {
  const found = [bytejqWith(), bytejqWith("--threads", "1"), bytejqWith("--trusted")];
  const versions = [`bytejq ${manifest.version}`];
  for (const { name, command, remedy, contenders = [likeJq(name, command)] } of PEERS) {
    const { status, stdout } = spawnSync(command[0], [...command.slice(1), "--version"], { encoding: "utf8" });
    if (status !== 0) {
      skip(name, remedy);
      continue;
    }
    found.push(...contenders);
    versions.push(`${name} ${stdout.match(/\d\S*/)?.[0] ?? "of unknown version"}`);
  }
  console.log(`\n${versions.join(", ")}.`);
  return [...found, ...NODE_ALONE];
}
