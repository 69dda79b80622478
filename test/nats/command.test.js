import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { nkeys } from "@nats-io/transport-node";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { countsOf, ROUTE, useExecutable } from "./executable.js";
import { eventually, openClient, skipsServers, startServer } from "./servers.js";

const SECRET = "s3cr3t-value";
const folder = mkdtempSync(join(tmpdir(), "bytejq-nats-files-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function setUp(config, login) {
  const server = await startServer({ config });
  onTestFinished(() => server.stop());
  const nats = await openClient(server.address, login);
  onTestFinished(() => nats.connection.close());
  for (const name of ["raw", "clean", "dead"]) await nats.addStream(name);
  return { server, nats, args: ["--server", server.address, ...ROUTE] };
}

async function expectOutputs(nats, worker, input, outputs) {
  await worker.says("ready");
  await nats.publish("raw", input);
  await eventually(() => nats.isSettled("raw", "etl"));
  expect((await nats.read("clean")).map((message) => message.string())).toEqual(outputs);
  expect(await worker.kill("SIGTERM")).toBe(0);
  expect(worker.log).not.toContain(SECRET);
}

async function expectFailure(run, status, message) {
  expect(await run.ended, run.log).toBe(status);
  expect(run.log).toContain(message);
  expect(run.log).not.toContain(SECRET);
  expect(run.log).not.toMatch(/^\s+at /m);
}

// Without the client, nothing here can open a connection.
describe("without the NATS client", () => {
  const start = useExecutable({ hasClient: false });
  const args = ["--server", "127.0.0.1:1", ...ROUTE];

  test("--help works", async () => {
    const run = start(["--help"]);
    expect(await run.ended).toBe(0);
    expect(run.stdout).toContain("--dead-letter SUBJECT");
  });

  test.each([
    [[...args, "."], 1, "npm install @nats-io/jetstream @nats-io/transport-node"],
    [[...ROUTE, "."], 2, "--server or NATS_URL is required"],
    [[...args.slice(0, -2), "."], 2, "--dead-letter is required"],
    [args, 2, "expected one query, found 0"],
    [[...args, ".", SECRET], 2, "expected one query, found 2"],
    [[...args, `--tokn=${SECRET}`, "."], 2, "unknown option --tokn"],
    [[...args, "--stream", "--token", SECRET], 2, "--stream takes a value"],
    [[...args, "--to", "xml", "."], 2, "--to takes json or msgpack"],
    [[...args, "--max-steps", "0", "."], 2, "--max-steps takes a number"],
    [[...args, "--unpack-limit", "1T", "."], 2, "--unpack-limit takes a number of bytes"],
    [[...args, "--unpack-limit", "0", "."], 2, "--unpack-limit takes a number of bytes"],
    [[...args, "--argjson", "a", "{", "."], 2, "invalid JSON text passed to --argjson"],
    [[...args, ".", "--arg", "a"], 2, "--arg takes two parameters"],
    [[...args, "-f", join(folder, "none.jq")], 2, "could not open"],
    [[...args, ".["], 3, "line 1, column"],
    [[...args, "$nope"], 3, "$nope is not defined"],
  ])("a mistake is named (%#)", (words, status, message) => expectFailure(start(words), status, message));
});

describe.skipIf(skipsServers)("the executable", () => {
  const start = useExecutable();

  test("takes -f, --arg and --argjson, and its server from the environment, which the query cannot see", async () => {
    const { server, nats } = await setUp();
    const query = file("query.jq", "[., $a, $b, $ARGS.named.a, env]");
    const variables = ["--arg", "a", "--tls", "--argjson", "b", '{"2":1.10,"1":100000000000000000001}'];
    const worker = start([...ROUTE, "-f", query, ...variables], { NATS_URL: server.address });
    await expectOutputs(nats, worker, "0", ['[0,"--tls",{"2":1.10,"1":100000000000000000001},"--tls",{}]']);
  });

  test("drains on SIGTERM: all that it received is finished", async () => {
    const { nats, args } = await setUp();
    await nats.fill("raw", Array(500).fill("[1,2]"));
    // A full stream makes sure that the worker holds unfinished inputs when the signal comes.
    await nats.manager.streams.update("clean", { max_msgs: 1, discard: "new" });
    const worker = start([...args, "--max-in-flight", "20", ".[]"]);
    await worker.says("cannot publish");
    worker.signal("SIGTERM");
    await worker.says("draining");
    await nats.manager.streams.update("clean", { max_msgs: -1 });
    expect(await worker.ended).toBe(0);
    const { received } = countsOf(worker);
    expect(received).toBe(20);
    expect(countsOf(worker)).toMatchObject({ acknowledged: received, published: 2 * received, unfinished: 0 });
    await eventually(async () => (await nats.manager.consumers.info("raw", "etl")).num_ack_pending === 0);
    expect(await nats.count("clean")).toBe(2 * received);
  });

  test("a second signal ends a drain that cannot finish", async () => {
    const { nats, args } = await setUp();
    await nats.manager.streams.update("clean", { max_msgs: 1, discard: "new" });
    await nats.publish("raw", "[1,2]");
    const worker = start([...args, ".[]"]);
    await worker.says("cannot publish");
    worker.signal("SIGTERM");
    await worker.says("draining");
    expect(await worker.kill("SIGTERM")).toBe(1);
    expect(await nats.isSettled("raw", "etl")).toBe(false);
  });

  test("logs in with a token", async () => {
    const { nats, args } = await setUp(`authorization { timeout: 30, token: "${SECRET}" }`, { token: SECRET });
    await expectFailure(start([...args, "--token", `${SECRET}x`, "."]), 1, "Authorization Violation");
    await expectOutputs(nats, start([...args, "."], { NATS_TOKEN: SECRET }), "1", ["1"]);
  });

  test("logs in with a password in the address, and stops at what it may not do", async () => {
    const limited = `{ user: limited, password: "${SECRET}", permissions: { publish: { deny: clean } } }`;
    const config = `authorization { timeout: 30, users: [{ user: u, password: "${SECRET}" }, ${limited}] }`;
    const { server, nats, args } = await setUp(config, { user: "u", pass: SECRET });
    const withLogin = (login) => start(["--server", `nats://${login}@${server.address}`, ...ROUTE, "."]);
    await expectFailure(withLogin(`u:${SECRET}x`), 1, `cannot connect to ${server.address}`);
    await expectOutputs(nats, withLogin(`u:${SECRET}`), "1", ["1"]);
    await nats.publish("raw", "2");
    const denied = start([...args, "--user", "limited", "."], { NATS_PASSWORD: SECRET });
    await expectFailure(denied, 1, 'Permissions Violation for Publish to "clean"');
  });

  test("logs in with a credentials file", async () => {
    const [operator, system, account, user] = ["Operator", "Account", "Account", "User"].map((kind) =>
      nkeys[`create${kind}`](),
    );
    const encode = (bytes) => Buffer.from(bytes).toString("base64url");
    const jwt = (issuer, subject, claims) => {
      const payload = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { version: 2, ...claims } };
      const signed = [{ typ: "JWT", alg: "ed25519-nkey" }, payload]
        .map((part) => encode(JSON.stringify(part)))
        .join(".");
      return `${signed}.${encode(issuer.sign(Buffer.from(signed)))}`;
    };
    const open = { subs: -1, data: -1, payload: -1 };
    const limits = { ...open, conn: -1, disk_storage: -1, streams: -1, consumer: -1 };
    const config = `operator: "${jwt(operator, operator, { type: "operator" })}"
      system_account: ${system.getPublicKey()}
      authorization { timeout: 30 }
      resolver: MEMORY
      resolver_preload: {
        ${system.getPublicKey()}: "${jwt(operator, system, { type: "account" })}"
        ${account.getPublicKey()}: "${jwt(operator, account, { type: "account", limits })}"
      }`;
    const token = jwt(account, user, { type: "user", ...open });
    const authenticator = (nonce) => ({ jwt: token, sig: encode(user.sign(Buffer.from(nonce))) });
    const { nats, args } = await setUp(config, { authenticator });
    const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
    const credentials = block("NATS USER JWT", token) + block("USER NKEY SEED", Buffer.from(user.getSeed()));
    await expectFailure(start([...args, "--creds", file("bad.creds", SECRET), "."]), 1, "does not hold a user JWT");
    await expectFailure(start([...args, "--creds", SECRET, "."]), 1, "cannot read the credentials file");
    await expectOutputs(nats, start([...args, "--creds", file("user.creds", credentials), "."]), "1", ["1"]);
  });

  test("speaks TLS with a client certificate, and checks the server's for the address given", async () => {
    const certificate = (name, altName) => {
      const [cert, key] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
      const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test";
      const paths = ["-addext", `subjectAltName=${altName}`, "-out", cert, "-keyout", key];
      execFileSync("openssl", [...request.split(" "), ...paths], { stdio: "pipe" });
      return { cert, key, config: `tls { cert_file: "${cert}", key_file: "${key}", ca_file: "${cert}", timeout: 30,` };
    };
    const { cert, key, config } = certificate("right", "IP:127.0.0.1");
    const tls = { caFile: cert, certFile: cert, keyFile: key, host: "127.0.0.1" };
    const { nats, args } = await setUp(`${config} verify: true }`, { tls });
    await expectFailure(start([...args, "--tls", "."]), 1, "self-signed certificate");
    const worker = start([...args, "--tls-ca", cert, "--tls-cert", cert, "--tls-key", key, "."]);
    await expectOutputs(nats, worker, "1", ["1"]);

    const other = certificate("other", "DNS:localhost");
    const misnamed = await startServer({ config: `${other.config} }` });
    onTestFinished(() => misnamed.stop());
    await expectFailure(start(["--server", misnamed.address, ...ROUTE, "--tls-ca", other.cert, "."]), 1, "altnames");
  });

  test("does not fall back to plain text for a tls:// address", async () => {
    const { server } = await setUp();
    await expectFailure(start(["--server", `tls://${server.address}`, ...ROUTE, "."]), 1, "does not support 'tls'");
  });
});
