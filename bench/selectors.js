// Selectors beside JSON.parse, on the built package.
//
//   node bench/selectors.js                       a made-up record, and the real files of BYTEJQ_SHARED (../shared)
//   node bench/selectors.js FILE PATH [FILE PATH…]   your own; of a .ndjson file, the line of median length is read
//
// BENCH_MS sets how long each contender runs.
import { existsSync, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { GCProfiler, getHeapStatistics } from "node:v8";
import { selector } from "bytejq/selectors";
import { Bench } from "tinybench";

const TIME = Number(process.env.BENCH_MS ?? 1000);
/** A timed task reads about this many bytes, so that the clock's own cost does not count. */
const BATCH_BYTES = 200_000;

const RECORD =
  '{"time":"2026-01-02T03:04:05.678Z","level":"info","msg":"request handled","request":{"method":"GET",' +
  '"path":"/v1/items/42","ip":"192.0.2.17"},"user":{"id":48213,"name":"ada"},"status":200,"ms":12.75}';

const decoder = new TextDecoder();
const encoder = new TextEncoder();

function readInput(file) {
  if (!file.endsWith(".ndjson")) return new Uint8Array(readFileSync(file));
  const lines = readFileSync(file, "utf8").trim().split("\n");
  return encoder.encode(lines.sort((a, b) => a.length - b.length)[lines.length >> 1]);
}

function defaultCases() {
  const cases = [{ name: "log record", bytes: encoder.encode(RECORD), path: ".user.id", target: 2 }];
  for (const [name, path, target] of [
    ["gharchive.ndjson", ".actor.login", 3],
    ["gharchive.ndjson", ".created_at", 3],
    ["earthquakes.geojson", ".metadata.count", 4],
    ["earthquakes.geojson", ".features[-1].properties.mag", 4],
  ]) {
    const file = resolve(process.env.BYTEJQ_SHARED ?? "../shared", "data", name);
    if (existsSync(file)) cases.push({ name, bytes: readInput(file), path, target });
    else console.warn(`Skipping ${path}: ${file} is missing.`);
  }
  return cases;
}

function casesFrom(args) {
  if (args.length % 2 === 1) {
    console.error("usage: node bench/selectors.js [FILE PATH]...");
    process.exit(2);
  }
  const files = args.filter((_, at) => at % 2 === 0);
  return files.map((file, at) => ({ name: basename(file), bytes: readInput(file), path: args[2 * at + 1] }));
}

/** Holds each result, so that the compiler cannot drop the work. */
const sink = [undefined];

function repeat(action, calls) {
  for (let call = 0; call < calls; call++) sink[0] = action();
}

/** The growth of the JS heap and of array buffers, plus whatever was collected on the way. */
function bytesPerCall(action, calls) {
  const inUse = () => getHeapStatistics().used_heap_size + getHeapStatistics().external_memory;
  const total = ({ heapStatistics }) => heapStatistics.usedHeapSize + heapStatistics.externalMemory;
  const profiler = new GCProfiler();
  profiler.start();
  const before = inUse();
  repeat(action, calls);
  const grown = inUse() - before;
  const collected = profiler.stop().statistics.reduce((sum, gc) => sum + total(gc.beforeGC) - total(gc.afterGC), 0);
  return Math.round((grown + collected) / calls);
}

function race({ name, bytes, path, target }) {
  const validated = selector(path);
  const trusted = selector(path, { trusted: true });
  if (validated.apply(bytes) === undefined) throw new Error(`${path} finds nothing in ${name}`);
  if (Buffer.compare(trusted.apply(bytes) ?? new Uint8Array(), validated.apply(bytes)) !== 0) {
    throw new Error(`${path} finds something else in ${name} on trust`);
  }
  const contenders = {
    "JSON.parse": () => JSON.parse(decoder.decode(bytes)),
    selector: () => validated.apply(bytes),
    "selector, trusted": () => trusted.apply(bytes),
  };
  const calls = Math.ceil(BATCH_BYTES / bytes.length);
  const bench = new Bench({ time: TIME, warmupTime: TIME / 4, iterations: 8, warmupIterations: 4, throws: true });
  for (const [label, action] of Object.entries(contenders)) bench.add(label, () => repeat(action, calls));
  const times = bench.runSync().map((task) => (task.result.latency.p50 * 1e6) / calls);
  console.log(`\n${name}, ${bytes.length} bytes, ${path}${target ? ` (target: ${target} times JSON.parse)` : ""}`);
  const rows = Object.entries(contenders).map(([label, action], at) => [
    label,
    {
      "ns a call": Math.round(times[at]),
      "times JSON.parse": Number((times[0] / times[at]).toFixed(1)),
      "bytes allocated a call": bytesPerCall(action, calls * 20),
    },
  ]);
  console.table(Object.fromEntries(rows));
}

for (const each of process.argv.length > 2 ? casesFrom(process.argv.slice(2)) : defaultCases()) race(each);
