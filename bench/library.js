// One field out of each record, from bytes in memory to JS values.
import { isDeepStrictEqual } from "node:util";
import { Bench } from "tinybench";
// The ES form, whose scanner can be replaced.
import { compile } from "../dist/index.js";
import { replaceSharedScanner } from "../dist/tokenizer/buffer-scan.js";
import { Scanner } from "../dist/tokenizer/scanner.js";
import { generate } from "./inputs.js";
import { PARSERS, parseLines, versionOf } from "./peers/parsers.js";
import { figure, MB, printTable, skip, wrongAnswer } from "./report.js";

const BATCH_MB = 1;
const PATHS = { logs: ["user", "id"], events: ["actor", "login"] };

const encoder = new TextEncoder();

/** The answers are the same either way, so only damage shows that a row is not timing validation. */
function checkTrust(options) {
  const damaged = encoder.encode(`{"a":1,"b":"${"x".repeat(500)}","c":[nope]}\n`);
  try {
    compile(".a").first(damaged, options);
  } catch (cause) {
    throw new Error("the trusted row validates what it skips", { cause });
  }
}

function onScanner(scanner, options) {
  return (bytes, keys) => {
    const query = compile(`.${keys.join(".")}`);
    if (options?.trusted) checkTrust(options);
    return () => {
      replaceSharedScanner(scanner);
      return Array.from(query.run(bytes, options));
    };
  };
}

function recordByRecord(scanner) {
  return (bytes, keys) => {
    const query = compile(`.${keys.join(".")}`);
    const lines = new TextDecoder().decode(bytes).trimEnd().split("\n");
    const records = lines.map((line) => encoder.encode(line));
    return () => {
      replaceSharedScanner(scanner);
      return records.map((record) => query.first(record));
    };
  };
}

async function findContenders() {
  const simd = new Scanner();
  const contenders = {
    "JSON.parse": parseLines,
    bytejq: onScanner(simd),
    "bytejq, trusted": onScanner(simd, { trusted: true }),
    "bytejq, a call for each record": recordByRecord(simd),
    "bytejq, TypeScript scanner": onScanner(new Scanner(false)),
  };
  for (const [name, load] of Object.entries(PARSERS)) {
    try {
      const contender = await load();
      contenders[`${name} ${versionOf(name)}`] = contender;
    } catch (error) {
      skip(`${name} (${error.code ?? error.message})`, "run `npm ci --prefix bench/peers`");
    }
  }
  return contenders;
}

async function millisecondsOf(task, time) {
  const bench = new Bench({ time, warmupTime: time / 4, iterations: 3, warmupIterations: 1, throws: true });
  const [{ result }] = await bench.add("task", task).run();
  return result.latency.p50;
}

export async function run({ time }) {
  console.log("\n## In process\n\nMessagePack decodes the same records, packed beforehand; its MB/s count their JSON.");
  const contenders = await findContenders();
  for (const [kind, keys] of Object.entries(PATHS)) {
    const bytes = encoder.encode([...generate(kind, BATCH_MB)].join(""));
    const expected = parseLines(bytes, keys)();
    console.log(
      `\n\`.${keys.join(".")}\` on ${expected.length} ${kind} of about ${figure(bytes.length / expected.length)} bytes`,
    );
    const rows = [];
    let baseline;
    for (const [name, prepare] of Object.entries(contenders)) {
      const task = prepare(bytes, keys);
      if (!isDeepStrictEqual(await task(), expected)) {
        rows.push(wrongAnswer(name));
        continue;
      }
      const ms = await millisecondsOf(task, time);
      baseline ??= ms;
      rows.push([name, ...[(ms * 1e6) / expected.length, (bytes.length / MB / ms) * 1000, baseline / ms].map(figure)]);
    }
    printTable(["Library", "ns a record", "MB/s", "Speed, JSON.parse = 1"], rows);
  }
  replaceSharedScanner(undefined);
}
