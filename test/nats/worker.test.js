import { createConnection } from "node:net";
import { headers } from "@nats-io/transport-node";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { runWorker } from "../../src/node/nats/index.ts";
import { eventually, openClient, skipsServers, startServer } from "./servers.js";

const MAX_PAYLOAD = 100_000;
const SECOND = 1e9;

let server;
let nats;
let workers;

function start(options) {
  const controller = new AbortController();
  const lines = [];
  const ended = runWorker({
    server: server.address,
    stream: "raw",
    consumer: "etl",
    publish: "clean",
    deadLetter: "dead",
    query: ".[]",
    signal: controller.signal,
    log: (line) => lines.push(line),
    ...options,
  });
  const worker = {
    lines,
    ended,
    says: (text) => eventually(() => lines.some((line) => line.includes(text))),
    stop() {
      controller.abort();
      return ended;
    },
  };
  ended.catch(() => undefined);
  workers.push(worker);
  return worker;
}

const settled = (consumer = "etl", stream = "raw") => eventually(() => nats.isSettled(stream, consumer));
const texts = async (stream) => (await nats.read(stream)).map((message) => message.string());
const reasons = async () => (await nats.read("dead")).map((message) => message.header.get("Bytejq-Error"));
const range = (from, to) => Array.from({ length: to - from }, (_, n) => `${from + n}`);
const jsonOfLength = (length) => `"${"x".repeat(length - 2)}"`;

async function runOn(bodies, options) {
  for (const body of bodies) await nats.publish("raw", body);
  const worker = start(options);
  await Promise.race([settled(), worker.ended]);
  return worker;
}

async function setUp(config) {
  workers = [];
  server = await startServer({ config });
  nats = await openClient(server.address);
  for (const name of ["raw", "clean", "dead"]) await nats.addStream(name);
}

async function tearDown() {
  await Promise.allSettled(workers.map((worker) => worker.stop()));
  await nats.connection.close();
  await server.stop();
}

async function remake(name, config) {
  await nats.manager.streams.delete(name);
  await nats.addStream(name, config);
}

describe.skipIf(skipsServers)("a worker", () => {
  beforeEach(() => setUp(`max_payload: ${MAX_PAYLOAD}`), 60_000);
  afterEach(tearDown, 60_000);

  test("creates its consumer, publishes each output in order, and counts", async () => {
    const worker = await runOn(['[ {"a": 1.0}, "é" ]', "[]", "[1,", "[3e2]"]);
    expect(await texts("clean")).toEqual(['{"a":1.0}', '"é"', "3E+2"]);
    const counts = { received: 4, acknowledged: 4, published: 3, duplicates: 0, deadLetters: 1, unfinished: 0 };
    expect(await worker.stop()).toEqual(counts);
  });

  test("takes variables, and reads and writes MessagePack", async () => {
    const options = { from: "msgpack", to: "msgpack", query: "{b: (.a + $n)}", variables: { n: 2 } };
    await runOn([Uint8Array.of(0x81, 0xa1, 0x61, 1), Uint8Array.of(0x81, 0xa1)], options);
    expect((await nats.read("clean")).map(({ data }) => [...data])).toEqual([[0x81, 0xa1, 0x62, 3]]);
    expect(await reasons()).toEqual(["invalid MessagePack: the input ends inside a value (byte 2)"]);
  });

  test("sends a bad input untouched to the dead letters, with where it came from", async () => {
    const body = Uint8Array.of(0x7b, 0xff, 0x00, 0x0d, 0x0a);
    await nats.publish("raw.eu", body);
    await runOn([]);
    const [letter] = await nats.read("dead");
    expect([...letter.data]).toEqual([...body]);
    expect(letter.header.toRecord()).toMatchObject({
      "Bytejq-Error": [expect.stringMatching(/^invalid JSON: [ -~]+$/)],
      "Bytejq-Stream": ["raw"],
      "Bytejq-Sequence": ["1"],
      "Bytejq-Subject": ["raw.eu"],
    });
  });

  test("lets neither an input's headers nor a reason give orders to the dead-letter stream", async () => {
    for (const name of ["raw", "dead"]) await nats.manager.streams.update(name, { allow_rollup_hdrs: true });
    const worker = await runOn(['"first"'], { query: "error" });
    await nats.publish("dead", "taken", { msgID: "same" });
    const own = headers();
    own.set("Nats-Rollup", "sub");
    own.set("Trace", "abc");
    await nats.publish("raw.a", '"second"', { msgID: "same", headers: own, expect: { streamName: "raw" } });
    const orders = ["Nats-Rollup: all", "x\r\nNats-Expected-Stream: other", "Nats-Expected-Last-Sequence: 99"];
    for (const order of orders) await nats.publish("raw", JSON.stringify(order));
    await settled();
    const dead = await nats.read("dead");
    const bodies = ['"first"', "taken", '"second"', ...orders.map((order) => JSON.stringify(order))];
    expect(dead.map((letter) => letter.string())).toEqual(bodies);
    expect(dead[2].header.toRecord()).toMatchObject({ Trace: ["abc"], "Bytejq-Input-Nats-Msg-Id": ["same"] });
    expect((await worker.stop()).deadLetters).toBe(5);
  });

  test("stores a redelivered input's dead letter once, though its reason names the id header", async () => {
    await (await runOn(['"Nats-Msg-Id: x"'], { query: "error" })).stop();
    await nats.manager.consumers.delete("raw", "etl");
    const second = await runOn([], { query: "error" });
    expect((await second.stop()).deadLetters).toBe(1);
    expect(await reasons()).toEqual(["query error: Nats-Msg-Id: x"]);
  });

  test("survives header names that the client cannot read", async () => {
    const [host, port] = server.address.split(":");
    const block = "NATS/1.0\r\nbad name: 1\r\n\r\n";
    const socket = createConnection(Number(port), host);
    socket.write(`CONNECT {"headers":true}\r\nHPUB raw ${block.length} ${block.length + 1}\r\n${block}{\r\n`);
    await eventually(() => nats.count("raw"));
    socket.destroy();
    await runOn(["[1]"]);
    expect([await texts("clean"), await texts("dead")]).toEqual([["1"], ["{"]]);
  });

  test.each([
    ["the server's", MAX_PAYLOAD],
    ["the stream's", 2000],
  ])("counts headers against %s size limit, to the byte", async (_, limit) => {
    if (limit < MAX_PAYLOAD) await nats.manager.streams.update("clean", { max_msg_size: limit });
    await runOn(["1"], { query: '0, "x" * (. - 2)' });
    const room = limit - (await nats.read("clean"))[0].header.encode().length;
    await nats.fill("raw", [`${room}`, `${room + 1}`, `${limit * 50}`]);
    await settled();
    expect((await texts("clean")).slice(2)).toEqual(["0", jsonOfLength(room)]);
    expect(await texts("dead")).toEqual([`${room + 1}`, `${limit * 50}`]);
    expect(await reasons()).toEqual(Array(2).fill(expect.stringContaining(`too large: the size limit is ${limit} `)));
  });

  test("keeps a bad input whole when it leaves little or no room for headers", async () => {
    const bodies = [0, 20, 70, 100, 400].map((spare) => jsonOfLength(MAX_PAYLOAD - spare));
    for (const body of bodies) nats.connection.publish("raw", body);
    const worker = await runOn(["[1]"]);
    expect(await texts("dead")).toEqual(bodies);
    expect(await texts("clean")).toEqual(["1"]);
    expect((await reasons()).at(-1)).toContain("query error: Cannot iterate over string");
    await worker.says("message 1 has no room for its whole reason: query error");
  });

  test("sends a bad input in parts when the dead-letter stream cannot take it whole", async () => {
    await nats.manager.streams.update("dead", { max_msg_size: 256 });
    const body = `{${Array.from({ length: 500 }, (_, n) => n)}`;
    await runOn([body]);
    const parts = await nats.read("dead");
    expect(parts.map((part) => part.string()).join("")).toBe(body);
    expect(parts.map(({ header }) => header.get("Bytejq-Part"))).toEqual(
      parts.map((_, n) => `${n + 1}/${parts.length}`),
    );
  });

  test("keeps a dead letter's headers within the server's 64 KB", async () => {
    const own = headers();
    own.set("Big", "x".repeat(65_480));
    await nats.publish("raw", "{", { headers: own });
    await runOn([]);
    expect(await texts("dead")).toEqual(["{"]);
  });

  test("follows a size limit that is lowered while it runs", async () => {
    await runOn(["[1]"]);
    await nats.manager.streams.update("clean", { max_msg_size: 500 });
    await nats.publish("raw", `[${jsonOfLength(600)}]`);
    await settled();
    expect(await reasons()).toEqual([expect.stringContaining("500 bytes")]);
  });

  test("gives the same ids to the same input, and others to another consumer's or stream's", async () => {
    await (await runOn(["[1,1]", "[1,1]"])).stop();
    await nats.manager.consumers.delete("raw", "etl");
    expect(await (await runOn([])).stop()).toMatchObject({ published: 0, duplicates: 4 });
    // A mirror keeps each message's sequence number and time.
    await nats.manager.streams.add({ name: "copy", mirror: { name: "raw" } });
    const others = [start({ consumer: "other" }), start({ stream: "copy" })];
    await eventually(async () => (await nats.count("clean")) >= 12);
    for (const worker of others) expect(await worker.stop()).toMatchObject({ published: 4, duplicates: 0 });
  });

  test("carries on when its stream is deleted and made again, though sequence numbers repeat", async () => {
    const worker = await runOn(["[1]"]);
    await nats.manager.streams.delete("raw");
    await worker.says('waiting: stream "raw" not found');
    await nats.addStream("raw");
    await nats.publish("raw", "[2]");
    await settled();
    expect(await texts("clean")).toEqual(["1", "2"]);
  });

  test("holds a bounded number of inputs, unacknowledged, while outputs cannot be stored", async () => {
    await nats.addConsumer("raw", "etl", { max_batch: 3 });
    const worker = start({ maxInFlight: 8 });
    await worker.says("ready");
    await nats.manager.streams.delete("clean");
    await nats.fill("raw", Array(50).fill("[1]"));
    await worker.says('cannot publish to "clean": no stream answers');
    await worker.says("waiting: no stream stores");
    const info = await nats.manager.consumers.info("raw", "etl");
    expect(info.num_ack_pending).toBeLessThanOrEqual(8);
    expect(info.num_ack_pending + info.num_pending).toBe(50);
    await nats.addStream("clean");
    await settled();
    expect(await nats.count("clean")).toBe(50);
  });

  test("does not take a subscriber's reply for the server's confirmation", async () => {
    const worker = start();
    await worker.says("ready");
    await nats.manager.streams.delete("clean");
    const replier = nats.connection.subscribe("clean", { callback: (_, message) => message.respond("{}") });
    await nats.publish("raw", "[1]");
    await worker.says("does not confirm");
    expect((await nats.manager.consumers.info("raw", "etl")).num_ack_pending).toBe(1);
    replier.unsubscribe();
    await nats.addStream("clean");
    await settled();
    expect(await texts("clean")).toEqual(["1"]);
  });

  test("publishes more outputs of one input than its window holds", async () => {
    await runOn(["3000"], { query: "range(.)" });
    expect(await texts("clean")).toEqual(Array.from({ length: 3000 }, (_, n) => `${n}`));
  });

  test("reconnects when the server is started again", async () => {
    const worker = await runOn(["[1]"]);
    await server.process.kill("SIGTERM");
    await worker.says("disconnected");
    await server.start();
    await nats.fill("raw", ["[2]"]);
    await settled();
    expect(await texts("clean")).toEqual(["1", "2"]);
  });

  test("stops while the server is away", async () => {
    const worker = await runOn(["[1]"]);
    await server.process.kill();
    await worker.says("disconnected");
    expect(await worker.stop()).toMatchObject({ acknowledged: 1, unfinished: 0 });
  });

  test("may publish into its own stream, outside its consumer's filter", async () => {
    await nats.addConsumer("raw", "etl", { filter_subject: "raw.in.*" });
    await nats.publish("raw.in.a", "[1]");
    await runOn([], { publish: "raw.out", deadLetter: "raw.in.a.dead" });
    expect(await texts("raw")).toEqual(["[1]", "1"]);
  });

  test("runs the query once on each input, though it outlasts ack_wait", async () => {
    await nats.addConsumer("raw", "etl", { ack_wait: 0.05 * SECOND });
    let runs = 0;
    // The log is called from inside the query, so blocking there makes a slow query on any machine.
    const log = (line) => {
      if (!line.includes("DEBUG")) return;
      if (++runs <= 6) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    };
    const counts = await (await runOn(range(0, 6), { query: "debug", log })).stop();
    expect(counts.received).toBeGreaterThan(6);
    expect({ runs, ...counts }).toMatchObject({ runs: 6, acknowledged: 6, published: 6, duplicates: 0, unfinished: 0 });
  });

  describe("whose consumer is deleted", () => {
    /** Holds the worker's one input back, so that it cannot pull or see the change until all of it is made. */
    async function whileBlocked(change) {
      await nats.manager.streams.update("clean", { max_msgs: 1, discard: "new" });
      await nats.publish("clean", "full");
      const worker = start({ query: ".", maxInFlight: 1 });
      await worker.says("ready");
      await nats.publish("raw", "0");
      await worker.says("cannot publish");
      await change(worker);
      await nats.manager.streams.update("clean", { max_msgs: -1 });
      return worker;
    }
    async function expectOutputs(outputs) {
      await eventually(async () => (await nats.count("clean")) > outputs.length);
      await settled();
      expect((await texts("clean")).slice(1).sort()).toEqual(outputs.toSorted());
    }
    const deleteConsumer = () => nats.manager.consumers.delete("raw", "etl");

    test.each([
      [{ deliver_policy: "new" }, []],
      [{ deliver_policy: "last" }, ["-1"]],
      [{ deliver_policy: "by_start_sequence", opt_start_seq: 3 }, []],
    ])("skips nothing, and goes no further back than %j did", async (config, earlier) => {
      await nats.fill("raw", ["-2", "-1"], 100);
      await nats.addConsumer("raw", "etl", { ...config, max_ack_pending: 77 });
      await whileBlocked(async () => {
        await nats.fill("raw", range(1, 50));
        await deleteConsumer();
      });
      await expectOutputs([...earlier, ...range(0, 50)]);
      expect((await nats.manager.consumers.info("raw", "etl")).config.max_ack_pending).toBe(77);
    });

    test("skips nothing when inactive_threshold deletes it", async () => {
      await nats.addConsumer("raw", "etl", { deliver_policy: "new" });
      await whileBlocked(async (worker) => {
        await nats.fill("raw", range(1, 50));
        await nats.manager.consumers.update("raw", "etl", { inactive_threshold: 0.3 * SECOND });
        await worker.says("is created again");
      });
      await expectOutputs(range(0, 50));
    });

    test("with its stream, finishes what it holds and reads the new stream from the start", async () => {
      await nats.fill("raw", range(100, 110), 100);
      await nats.addConsumer("raw", "etl", { deliver_policy: "by_start_sequence", opt_start_seq: 11 });
      await whileBlocked(async () => {
        await remake("raw");
        await nats.fill("raw", range(1, 50));
      });
      await expectOutputs(range(0, 50));
    });

    test("resumes on a work queue, which takes only the policy all", async () => {
      await remake("raw", { retention: "workqueue" });
      await (await runOn(["[]"])).stop();
      await whileBlocked(async () => {
        await nats.fill("raw", range(1, 5));
        await deleteConsumer();
      });
      await expectOutputs(range(0, 5));
    });

    test("does not run again what it has finished", async () => {
      const worker = await runOn(range(0, 5), { query: "." });
      await deleteConsumer();
      await nats.publish("raw", "5");
      await settled();
      expect(await worker.stop()).toMatchObject({ acknowledged: 6, published: 6, duplicates: 0 });
    });

    test("resumes from the position that it last read", async () => {
      const worker = start();
      await worker.says("ready");
      const readings = nats.connection.subscribe("$JS.API.CONSUMER.INFO.raw.etl", { max: 2, callback() {} });
      await nats.publish("raw", "[1]");
      await readings.closed;
      await deleteConsumer();
      await worker.says("created again from message 2");
      expect((await nats.manager.consumers.info("raw", "etl")).config.opt_start_seq).toBe(2);
    });

    test("stops with an error if an interest stream has dropped inputs", async () => {
      await remake("raw", { retention: "interest" });
      const worker = await whileBlocked(async () => {
        await nats.fill("raw", range(1, 5));
        await deleteConsumer();
      });
      await expect(worker.ended).rejects.toThrow(/from 1 on may be missed: an interest stream/);
      expect(await texts("clean")).toEqual(["full", "0"]);
    });

    test("stops with an error if someone makes it again further on", async () => {
      const worker = start({ query: "." });
      await worker.says("ready");
      // While a stream is missing, the worker does not make the consumer itself.
      await nats.manager.streams.delete("clean");
      await nats.publish("raw", "0");
      await worker.says("waiting: no stream stores");
      await deleteConsumer();
      await nats.fill("raw", range(1, 5));
      await nats.addConsumer("raw", "etl", { deliver_policy: "new" });
      await nats.addStream("clean");
      await expect(worker.ended).rejects.toThrow(/from 1 on may be missed: .* deliver policy "new"/);
    });
  });

  async function warnings() {
    const worker = start();
    await worker.says("ready");
    return worker.lines.filter((line) => line.startsWith("warning: "));
  }

  test("warns of a consumer's settings that weaken its promises", async () => {
    await nats.addConsumer("raw", "etl", { max_deliver: 3, ack_wait: 600 * SECOND, inactive_threshold: 600 * SECOND });
    const expected = ["max_deliver 3", "inactive_threshold", 'window of "clean"', 'window of "dead"'];
    expect(await warnings()).toEqual(expected.map((text) => expect.stringContaining(text)));
  });

  test.each([
    ["clean", { retention: "interest" }, 'no consumer of "clean"'],
    ["dead", { retention: "interest" }, 'no consumer of "dead"', "dead.other"],
    ["clean", { retention: "interest" }, undefined, "clean"],
    ["clean", { max_msgs: 2 }, '"clean" has max_msgs 2 with discard: old'],
    ["dead", { max_bytes: 1000 }, '"dead" has max_bytes 1000 with discard: old'],
    ["clean", { max_msgs_per_subject: 2, discard: "new" }, "max_msgs_per_subject 2 without discard_new_per_subject"],
    ["clean", { max_msgs_per_subject: 2, discard: "new", discard_new_per_subject: true }, undefined],
    ["clean", { max_msgs: 2, max_bytes: 1000, discard: "new" }, undefined],
  ])("warns just if %s, with %j, drops what it has confirmed (%#)", async (name, config, warning, filter) => {
    await remake(name, config);
    if (filter) await nats.addConsumer(name, "reader", { filter_subject: filter });
    const sent = await Promise.allSettled(range(0, 3).map(() => nats.publish(name, "x".repeat(400))));
    const confirmed = sent.filter(({ status }) => status === "fulfilled").length;
    expect((await nats.count(name)) < confirmed).toBe(warning !== undefined);
    expect(await warnings()).toEqual(warning ? [expect.stringContaining(warning)] : []);
  });

  const consumer = (config) => () => nats.addConsumer("raw", "etl", config);
  const stream = (name, config) => () => nats.addStream(name, config);
  const LOOP = "feeds the worker's own input";
  test.each([
    ["a missing stream", { stream: "nope" }, 'stream "nope" not found'],
    ["an output subject that no stream stores", { publish: "nope" }, 'no stream stores the output subject "nope"'],
    ["the same for dead letters", { deadLetter: "nope" }, 'no stream stores the dead-letter subject "nope"'],
    ["outputs under the input's wildcard", { publish: "raw.a.b" }, LOOP],
    ["dead letters in the input", { deadLetter: "raw" }, LOOP],
    ["outputs under the filter's wildcard", { publish: "raw.a.b" }, LOOP, consumer({ filter_subject: "raw.*.b" })],
    ["outputs that the input sources", { stream: "s" }, LOOP, stream("s", { sources: [{ name: "clean" }] })],
    ["outputs that the input mirrors", { stream: "m" }, LOOP, stream("m", { subjects: [], mirror: { name: "clean" } })],
    [
      "outputs republished as input",
      { publish: "r.a" },
      LOOP,
      stream("r", { republish: { src: "r.>", dest: "raw.>" } }),
    ],
    ["a stream that confirms nothing", { publish: "q" }, "no_ack", stream("q", { no_ack: true })],
    ["a tiny dead-letter stream", { deadLetter: "t" }, "256 bytes", stream("t", { max_msg_size: 100 })],
    ["a push consumer", {}, "push consumer", consumer({ deliver_subject: "push" })],
    ["a consumer that acknowledges all", {}, 'ack policy "all"', consumer({ ack_policy: "all" })],
    ["a consumer without bodies", {}, "only headers", consumer({ headers_only: true })],
    ["a wildcard to publish on", { publish: "clean.*" }, "without wildcards"],
    ["an unpack limit that is no size", { unpackLimit: "1M" }, "the unpack limit must be a whole number"],
    ["no server", { server: [] }, "no server is given"],
    ["a variable that is not JSON", { variables: { n: 1n } }, "$n is not a JSON value"],
  ])("refuses to start with %s, and creates nothing", async (_, options, message, prepare) => {
    await prepare?.();
    const consumers = async () => (await nats.manager.streams.info("raw")).state.consumer_count;
    const before = await consumers();
    await expect(start(options).ended).rejects.toMatchObject({
      name: "WorkerError",
      message: expect.stringContaining(message),
    });
    expect(await consumers()).toBe(before);
  });
});

describe.skipIf(skipsServers)("a worker on large inputs", () => {
  afterEach(tearDown, 60_000);

  test.each([
    ["more than the server queues for one client", "max_pending: 12MB", {}, 60, 600_000],
    ["larger than a pull of its consumer may be", "", { max_bytes: 1000 }, 12, 600_000],
    ["larger than a pull", "max_payload: 10MB", {}, 2, 9_000_000],
  ])("takes, at their first delivery, inputs that are %s", async (_, config, consumer, count, length) => {
    await setUp(config);
    await nats.addConsumer("raw", "etl", { ...consumer, max_deliver: 1 });
    const body = Buffer.from(jsonOfLength(length));
    for (let n = 0; n < count; n++) await nats.publish("raw", body);
    const worker = start({ query: "length" });
    const troubles = () => worker.lines.filter((line) => !/^(warning|ready)/.test(line));
    await eventually(async () => troubles().length > 0 || (await nats.count("clean")) === count);
    expect(troubles()).toEqual([]);
    expect(await texts("clean")).toEqual(Array(count).fill(`${length - 2}`));
  });
});
