// Messages a second through the built bytejq-nats, beside a worker that uses JSON.parse, on a nats-server of its own.
//
//   node bench/nats.js [MESSAGES [RUNS]]     (50000 and 3; the median run counts)
//
// Both workers are processes that use the same client, pull as many inputs at a time, give outputs ids, and acknowledge
// an input when its outputs are confirmed. The clock runs from "ready" until the consumer has nothing pending.
import { fileURLToPath } from "node:url";
import { jetstream } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { eventually, launch, openClient, startServer } from "../test/nats/servers.js";
import { figure, median, printTable, wrongAnswer } from "./report.js";

const IN_FLIGHT = 256;
const PATIENCE_MS = 600_000;

const item = (n) => ({ id: n, sku: `sku-${n % 9973}`, quantity: n % 7, note: "left at the door of the second house" });
const order = (n, size) => ({
  id: n,
  level: n % 20 === 0 ? "error" : "info",
  user: { id: n % 1000, name: `user-${n % 1000}` },
  items: Array.from({ length: size }, (_, at) => item(n + at)),
});

const JOBS = {
  split: { items: 3, share: 1, query: ".items[]", apply: (value) => value.items },
  pick: { items: 50, share: 1, query: "{id, user}", apply: ({ id, user }) => [{ id, user }] },
  filter: {
    items: 500,
    share: 0.1,
    query: 'select(.level == "error") | .user',
    apply: (value) => (value.level === "error" ? [value.user] : []),
  },
};

async function runPlainWorker(address, job) {
  const client = jetstream(await connect({ servers: address, noAsyncTraces: true }));
  const consumer = await client.consumers.get("raw", "etl");
  const decoder = new TextDecoder();
  let held = 0;
  let wake;
  const handle = async (input) => {
    const outputs = JOBS[job].apply(JSON.parse(decoder.decode(input.data)));
    const name = `raw.etl.${input.timestampNanos}.${input.seq}`;
    await Promise.all(
      outputs.map((value, at) => client.publish("clean", JSON.stringify(value), { msgID: `${name}.${at}` })),
    );
    input.ack();
    if (--held <= IN_FLIGHT / 2) wake?.();
  };
  console.error("ready");
  for (;;) {
    if (held > IN_FLIGHT / 2) await new Promise((resolve) => (wake = resolve));
    for await (const input of await consumer.fetch({ max_messages: IN_FLIGHT - held, expires: 1000 })) {
      held++;
      handle(input);
    }
  }
}

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
const CONTENDERS = {
  "bytejq-nats": (address, job) => [
    beside("../dist/bin/bytejq-nats.cjs"),
    ...`--server ${address} --stream raw --consumer etl --publish clean --dead-letter dead`.split(" "),
    ...["--max-in-flight", `${IN_FLIGHT}`, JOBS[job].query],
  ],
  "JSON.parse": (address, job) => [beside("nats.js"), "--plain-worker", address, job],
};

/** Gives the seconds taken. */
async function timeWorker(nats, args, check) {
  await nats.addStream("clean");
  await nats.addConsumer("raw", "etl");
  const worker = launch(process.execPath, args);
  try {
    await worker.says("ready");
    const start = performance.now();
    await eventually(() => worker.hasEnded || nats.isSettled("raw", "etl"), PATIENCE_MS);
    const seconds = (performance.now() - start) / 1000;
    if (worker.hasEnded) throw new Error(worker.log);
    await check();
    return seconds;
  } finally {
    await worker.kill();
    await nats.manager.consumers.delete("raw", "etl");
    await nats.manager.streams.delete("clean");
  }
}

async function measureJob(nats, address, job, messages, runs) {
  const { items, share, query, apply } = JOBS[job];
  const bodies = Array.from({ length: Math.ceil(messages * share) }, (_, n) => JSON.stringify(order(n, items)));
  const expected = bodies.flatMap((body) => apply(JSON.parse(body)).map((value) => JSON.stringify(value))).join("\n");
  await nats.addStream("raw");
  await nats.fill("raw", bodies);
  const results = Object.keys(CONTENDERS).map((name) => ({ name, rates: [], isRight: true }));
  for (let run = 0; run < runs; run++) {
    for (const result of results) {
      const check = async () => {
        result.isRight &&= (await nats.read("clean")).map((message) => message.string()).join("\n") === expected;
      };
      result.rates.push(bodies.length / (await timeWorker(nats, CONTENDERS[result.name](address, job), check)));
    }
  }
  await nats.manager.streams.delete("raw");
  const cells = results.map(({ name, rates, isRight }) => (isRight ? figure(median(rates)) : wrongAnswer(name)[1]));
  return [`\`${query}\``, figure(bodies.length), figure(bodies.at(-1).length), ...cells];
}

async function main(messages = 50_000, runs = 3) {
  if (![messages, runs].every((count) => Number.isInteger(count) && count > 0)) {
    throw new Error("usage: node bench/nats.js [MESSAGES [RUNS]]");
  }
  const server = await startServer();
  let nats;
  try {
    nats = await openClient(server.address);
    await nats.addStream("dead");
    const rows = [];
    for (const job of Object.keys(JOBS)) rows.push(await measureJob(nats, server.address, job, messages, runs));
    printTable(["Query", "Inputs", "Bytes each", ...Object.keys(CONTENDERS).map((name) => `${name}, inputs/s`)], rows);
  } finally {
    await nats?.connection.close();
    await server.stop();
  }
}

const args = process.argv.slice(2);
await (args[0] === "--plain-worker" ? runPlainWorker(args[1], args[2]) : main(...args.map(Number)));
