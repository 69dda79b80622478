import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { type ConnectionOptions, checkServerIdentity } from "node:tls";
import type { Authenticator, NatsConnection } from "@nats-io/transport-node";
import { codeOf } from "../../command/messages/exit.ts";
import type { Address } from "./addresses.ts";
import type { WorkerOptions } from "./options.ts";
import type { Packages } from "./packages.ts";
import { messageOf, WorkerError } from "./worker-error.ts";

const CONNECT_TIMEOUT_MS = 10_000;
const RECONNECT_WAIT_MS = 500;
/** A connection that has gone silent is dropped after three of these, well inside the usual duplicate window. */
const PING_INTERVAL_MS = 10_000;

/** The first connection must succeed; after that, the client reconnects for ever. */
export async function connect(
  packages: Packages,
  addresses: readonly Address[],
  options: WorkerOptions,
): Promise<NatsConnection> {
  const servers = addresses.map(({ endpoint }) => endpoint);
  const authenticator = authenticators(packages, addresses[0].login, options);
  const tls = tlsOptions(addresses, options);
  try {
    return await packages.core.connect({
      servers,
      authenticator,
      ...(tls && { tls }),
      name: `bytejq-nats ${options.stream} ${options.consumer}`,
      timeout: CONNECT_TIMEOUT_MS,
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_WAIT_MS,
      pingInterval: PING_INTERVAL_MS,
      // Otherwise every publish captures a stack.
      noAsyncTraces: true,
    });
  } catch (error) {
    throw new WorkerError(`cannot connect to ${servers.join(", ")}: ${messageOf(error)}`);
  }
}

function authenticators({ core }: Packages, login: readonly string[], options: WorkerOptions): Authenticator[] {
  const [user, password] = login.length === 2 ? login : [options.user, options.password];
  const token = login.length === 1 ? login[0] : options.token;
  const all: Authenticator[] = [];
  if (token) all.push(core.tokenAuthenticator(token));
  if (user) all.push(core.usernamePasswordAuthenticator(user, password));
  else if (password) throw new WorkerError("a password is given without a user");
  if (options.credentialsFile) {
    const credentials = core.credsAuthenticator(Buffer.from(readText("credentials", options.credentialsFile)));
    try {
      credentials("nonce");
    } catch {
      throw new WorkerError("the credentials file does not hold a user JWT and an NKey seed");
    }
    all.push(credentials);
  }
  return all;
}

interface TlsSettings extends Pick<ConnectionOptions, "checkServerIdentity"> {
  ca?: string;
  cert?: string;
  key?: string;
}

function tlsOptions(addresses: readonly Address[], { tls }: WorkerOptions): TlsSettings | undefined {
  if (!tls && !addresses.some(({ isTls }) => isTls)) return undefined;
  const { caFile, certFile, keyFile } = typeof tls === "object" ? tls : {};
  if (!certFile !== !keyFile) throw new WorkerError("a TLS certificate and its key must be given together");
  const settings: TlsSettings = {};
  if (caFile) settings.ca = readText("TLS authority", caFile);
  if (certFile) settings.cert = readText("TLS certificate", certFile);
  if (keyFile) settings.key = readText("TLS key", keyFile);
  // For a server given by IP address the client names no host, and Node would check the certificate for "localhost".
  const hosts = addresses.map(({ host }) => host).filter((host) => isIP(host) !== 0 || host === "localhost");
  settings.checkServerIdentity = (name, certificate) => {
    const names = name === "localhost" && hosts.length > 0 ? hosts : [name];
    const faults = names.map((host) => checkServerIdentity(host, certificate));
    return faults.includes(undefined) ? undefined : faults[0];
  };
  return settings;
}

/** The error leaves out the path, in case the secret itself was given in its place. */
function readText(what: string, path: string): string {
  try {
    return readFileSync(path, "utf8").replaceAll("\r\n", "\n");
  } catch (error) {
    throw new WorkerError(`cannot read the ${what} file (${codeOf(error)})`);
  }
}
