// Real nats-server processes on loopback, for the tests and the benchmark.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";

const HOST = "127.0.0.1";
const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
const binary = folders.map((folder) => join(folder, "nats-server")).find((path) => existsSync(path));

/** In CI a missing server is a failure. */
export const skipsServers = binary === undefined && !process.env.CI;

/** Polls until `check` gives something truthy. The deadline is only there to report a hang. */
export async function eventually(check, deadlineMs = 50_000) {
  const deadline = Date.now() + deadlineMs;
  for (let cause; ; await sleep(25)) {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > deadline) throw new Error(`never came true: ${check}`, { cause });
  }
}

/** A child process whose stderr is collected in `log`. */
export function launch(command, args, env = {}) {
  const child = spawn(command, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  const run = {
    log: "",
    stdout: "",
    hasEnded: false,
    ended: once(child, "close").then(([status]) => {
      run.hasEnded = true;
      return status;
    }),
    signal: (name) => child.kill(name),
    kill(name = "SIGKILL") {
      child.kill(name);
      return run.ended;
    },
    /** Waits for the text, and fails at once if the process ends without it. */
    async says(text) {
      await eventually(() => run.log.includes(text) || run.hasEnded);
      if (!run.log.includes(text)) throw new Error(`ended without saying "${text}":\n${run.log}`);
    },
  };
  child.stderr.on("data", (chunk) => {
    run.log += chunk;
  });
  child.stdout.on("data", (chunk) => {
    run.stdout += chunk;
  });
  return run;
}

/** The server picks its own port, and keeps it when it is started again. */
export async function startServer({ config = "", args = [], name = "solo" } = {}) {
  if (binary === undefined) throw new Error("nats-server is not installed");
  const folder = mkdtempSync(join(tmpdir(), "bytejq-nats-"));
  const file = join(folder, "server.conf");
  writeFileSync(file, config);
  let port = "-1";
  const server = {
    name,
    async start() {
      server.process = launch(binary, ["-js", "-a", HOST, "-p", port, "-sd", folder, "-n", name, "-c", file, ...args]);
      await server.process.says("Server is ready");
      [, port] = /client connections on [\d.]+:(\d+)/.exec(server.process.log);
      server.address = `${HOST}:${port}`;
    },
    async stop() {
      await server.process.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await server.start().catch(async (error) => {
    await server.stop();
    throw error;
  });
  return server;
}

/** Routes must be known beforehand. If something else takes a port first, the whole cluster is started again. */
export async function startCluster(size, attempts = 3) {
  const holders = Array.from({ length: size }, () => createServer().listen(0, HOST));
  await Promise.all(holders.map((holder) => once(holder, "listening")));
  const routes = holders.map((holder) => `nats://${HOST}:${holder.address().port}`);
  await Promise.all(holders.map((holder) => once(holder.close(), "close")));
  const starts = await Promise.allSettled(
    routes.map((route, index) => {
      const others = routes.filter((other) => other !== route).join(",");
      return startServer({ name: `n${index}`, args: ["--cluster_name", "c", "--cluster", route, "--routes", others] });
    }),
  );
  const servers = starts.flatMap(({ value }) => value ?? []);
  if (servers.length === size) return servers;
  await Promise.all(servers.map((server) => server.stop()));
  if (attempts === 1) throw starts.find(({ reason }) => reason).reason;
  return startCluster(size, attempts - 1);
}

/** A client for setting up streams and reading them back. */
export async function openClient(servers, options = {}) {
  const connection = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 100, ...options });
  const manager = await jetstreamManager(connection, { checkAPI: false });
  const client = manager.jetstream();
  const count = async (stream) => (await manager.streams.info(stream)).state.messages;
  return {
    connection,
    manager,
    count,
    publish: (subject, body, settings) => client.publish(subject, body, settings),
    /** Each stream stores the subject of its own name, and those below it. */
    addStream: (name, config) => manager.streams.add({ name, subjects: [name, `${name}.>`], ...config }),
    addConsumer: (stream, name, config) =>
      manager.consumers.add(stream, { durable_name: name, ack_policy: "explicit", ...config }),
    /** Pipelined, and with ids so that a publish can be repeated. */
    async fill(subject, bodies, firstId = 0) {
      for (let start = 0; start < bodies.length; start += 500) {
        const send = (body, at) =>
          eventually(() => client.publish(subject, body, { msgID: `${firstId + start + at}` }));
        await Promise.all(bodies.slice(start, start + 500).map(send));
      }
    },
    async isSettled(stream, consumer) {
      const info = await manager.consumers.info(stream, consumer);
      return info.num_pending === 0 && info.num_ack_pending === 0;
    },
    /** Straight from the store, so that nothing depends on another consumer. */
    async read(stream) {
      const { state } = await eventually(() => manager.streams.info(stream));
      const messages = [];
      while (messages.length < state.messages) {
        const first = state.first_seq + messages.length;
        const get = (_, at) => eventually(() => manager.streams.getMessage(stream, { seq: first + at }));
        const length = Math.min(state.messages - messages.length, 200);
        messages.push(...(await Promise.all(Array.from({ length }, get))));
      }
      return messages;
    },
  };
}
