// Runs one command, and tells whether two commands gave the same answer.
import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, createReadStream, openSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";

const GNU_TIME = "/usr/bin/time";
export const measuresMemory = spawnSync(GNU_TIME, ["-f", "%M", "true"]).status === 0;

// Extra certificates slow every start of Node, and no contender uses them.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

/** Gives `ms` and `peakBytes`, or a `failure`. */
export async function measure(argv, output) {
  const usage = `${output}.usage`;
  const [command, ...args] = measuresMemory ? [GNU_TIME, "-f", "%M", "-o", usage, ...argv] : argv;
  const stdout = openSync(output, "w");
  const start = performance.now();
  const [status, signal] = await once(spawn(command, args, { env, stdio: ["ignore", stdout, "inherit"] }), "exit");
  const ms = performance.now() - start;
  closeSync(stdout);
  if (status !== 0) return { failure: `failed (${signal ?? `status ${status}`})` };
  return { ms, peakBytes: measuresMemory ? Number(readFileSync(usage, "utf8")) * 1024 : undefined };
}

const byKey = ([a], [b]) => (a < b ? -1 : 1);
const sortKeys = (_, value) =>
  value !== null && typeof value === "object" && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(byKey))
    : value;

async function digestOfValues(path) {
  const hash = createHash("sha1");
  for await (const line of createInterface({ input: createReadStream(path) })) {
    try {
      hash.update(`${JSON.stringify(JSON.parse(line), sortKeys)}\n`);
    } catch {
      hash.update(`not JSON: ${line}\n`);
    }
  }
  return hash.digest("hex");
}

const answers = new Map();

/** A digest of the values in an NDJSON file, in order. It ignores only key order and the spelling of a value. */
export async function answerIn(path) {
  // Most outputs are the same byte for byte, and parsing one takes longer than the run that wrote it.
  const hash = createHash("sha1");
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  const bytes = hash.digest("hex");
  if (!answers.has(bytes)) answers.set(bytes, await digestOfValues(path));
  return answers.get(bytes);
}
