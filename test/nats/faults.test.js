import { describe, expect, onTestFinished, test } from "vitest";
import { countsOf, ROUTE, useExecutable } from "./executable.js";
import { eventually, openClient, skipsServers, startCluster, startServer } from "./servers.js";

const INPUTS = 20_000;
const PATIENCE_MS = 240_000;
const SECOND = 1e9;

const isBad = (n) => n % 97 === 0;
const numbers = Array.from({ length: INPUTS }, (_, n) => n);
// Half of the bad inputs are cut short; the others give an output before the query fails.
const badBody = (n) => (n % 2 === 0 ? `{"items":[{"n":${n}` : `{"items":[{"n":${n},"k":0},${n}]}`);
const outputsOf = (n) => [`{"n":${n},"k":0}`, `{"n":${n},"k":1}`];
const bodies = numbers.map((n) => (isBad(n) ? badBody(n) : `{"items":[${outputsOf(n)}]}`));
const expectedOutputs = numbers.flatMap((n) => (isBad(n) ? [] : outputsOf(n))).sort();
const expectedDead = numbers.filter(isBad).map(badBody).sort();

describe.skipIf(skipsServers)("every output is stored exactly once", { timeout: 2 * PATIENCE_MS }, () => {
  const start = useExecutable();

  async function setUp(servers) {
    onTestFinished(() => Promise.all(servers.map((server) => server.stop())));
    const addresses = servers.map(({ address }) => address);
    const nats = await openClient(addresses);
    onTestFinished(() => nats.connection.close());
    // The window outlasts the test, however slow the machine.
    const config = { num_replicas: servers.length, duplicate_window: 3600 * SECOND };
    for (const name of ["raw", "clean", "dead"]) await eventually(() => nats.addStream(name, config), PATIENCE_MS);
    await eventually(() => nats.addConsumer("raw", "etl", { ack_wait: 3 * SECOND }), PATIENCE_MS);
    const startWorker = async () => {
      const worker = start(["--server", addresses.join(","), ...ROUTE, ".items[] | {n, k}"]);
      await worker.says("ready");
      return worker;
    };
    return { nats, startWorker };
  }

  /**
   * Runs `fault` at the moment when the 3,000th output goes by, from the first half of the inputs. The second half
   * is published afterwards, so that the fault falls in the middle of the run at any speed.
   */
  async function runWithFault(nats, startWorker, fault) {
    const workers = await Promise.all([startWorker(), startWorker()]);
    const struck = new Promise((resolve) => {
      let seen = 0;
      nats.connection.subscribe("clean", { max: 3000, callback: () => ++seen === 3000 && resolve(fault(workers)) });
    });
    await nats.connection.flush();
    await Promise.all([nats.fill("raw", bodies.slice(0, INPUTS / 2)), struck]);
    await nats.fill("raw", bodies.slice(INPUTS / 2), INPUTS / 2);
    return workers;
  }

  async function expectExactlyOnce(nats, survivors) {
    const isDone = async () =>
      (await nats.count("clean")) >= expectedOutputs.length &&
      (await nats.count("dead")) >= expectedDead.length &&
      (await nats.isSettled("raw", "etl"));
    await eventually(isDone, PATIENCE_MS).catch(async (cause) => {
      const consumer = JSON.stringify(await nats.manager.consumers.info("raw", "etl"));
      const stored = `${await nats.count("clean")} of ${expectedOutputs.length} outputs`;
      throw new Error(`${stored}\n${consumer}\n${survivors.map(({ log }) => log).join("\n")}`, { cause });
    });
    for (const worker of survivors) expect(await worker.kill("SIGTERM"), worker.log).toBe(0);
    const texts = async (stream) => (await nats.read(stream)).map((message) => message.string()).sort();
    expect(await texts("clean")).toEqual(expectedOutputs);
    expect(await texts("dead")).toEqual(expectedDead);
  }

  test("when one of two workers is killed", async () => {
    const { nats, startWorker } = await setUp([await startServer()]);
    const [, survivor] = await runWithFault(nats, startWorker, ([victim]) => victim.kill());
    await expectExactlyOnce(nats, [survivor]);
    expect(countsOf(survivor).received).toBeGreaterThanOrEqual(INPUTS / 2);
  });

  test("when a worker dies after its outputs are stored and before it can acknowledge", async () => {
    const { nats, startWorker } = await setUp([await startServer()]);
    await nats.manager.streams.update("clean", { max_msgs: 1, discard: "new" });
    const victim = await startWorker();
    await nats.publish("raw", bodies[1]);
    await victim.says("maximum messages exceeded");
    await victim.kill();
    await nats.manager.streams.update("clean", { max_msgs: -1 });
    const heir = await startWorker();
    await eventually(() => nats.isSettled("raw", "etl"));
    expect(await heir.kill("SIGTERM")).toBe(0);
    expect((await nats.read("clean")).map((message) => message.string())).toEqual(outputsOf(1));
    expect(countsOf(heir).published).toBe(1);
    expect(countsOf(heir).duplicates).toBeGreaterThanOrEqual(1);
  });

  test.each(["raw", "clean"])(
    "when a worker and the leader of %s, in a cluster of three, are killed",
    async (stream) => {
      const servers = await startCluster(3);
      const { nats, startWorker } = await setUp(servers);
      const leaderOf = () => eventually(async () => (await nats.manager.streams.info(stream)).cluster.leader);
      let killed;
      const [, survivor] = await runWithFault(nats, startWorker, async ([victim]) => {
        killed = await leaderOf();
        await Promise.all([servers.find(({ name }) => name === killed).process.kill(), victim.kill()]);
      });
      await expectExactlyOnce(nats, [survivor]);
      expect(await leaderOf()).not.toBe(killed);
    },
  );
});
