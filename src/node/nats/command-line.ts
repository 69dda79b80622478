import { readFileSync } from "node:fs";
import { reasonFor } from "../../command/messages/exit.ts";
import { parseSize, sizeComplaint } from "../../command/options/size.ts";
import { DEFAULT_UNPACK_LIMIT } from "../../formats/compression/limit.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { DEFAULT_MAX_IN_FLIGHT, DEFAULT_MAX_STEPS, type Format, type WorkerOptions } from "./options.ts";
import { readJsonText } from "./transform.ts";

export const USAGE = `Usage: bytejq-nats --server HOST:PORT --stream NAME --consumer NAME
                   --publish SUBJECT --dead-letter SUBJECT [OPTIONS] QUERY

Runs a jq query on each message of a NATS JetStream stream, and publishes each output as a message.

  --server ADDRESS       HOST:PORT, nats://... or tls://...; several with commas   [NATS_URL]
  --stream NAME          the stream to read
  --consumer NAME        its durable pull consumer; created if it is missing
  --publish SUBJECT      where outputs go
  --dead-letter SUBJECT  where inputs go that cannot be processed

  -f, --from-file FILE   read the query from FILE
  --arg NAME TEXT        set $NAME to a string
  --argjson NAME JSON    set $NAME to a JSON value
  --from json|msgpack    the format of inputs (json)
  --to json|msgpack      the format of outputs (json)
  --max-steps N          the query's step budget for each message (${DEFAULT_MAX_STEPS})
  --max-in-flight N      the most inputs held unacknowledged (${DEFAULT_MAX_IN_FLIGHT})
  --unpack-limit SIZE    the most bytes that a gzip or zstd input may unpack to (${DEFAULT_UNPACK_LIMIT / 2 ** 20}M)

  --creds FILE           a NATS credentials file                                   [NATS_CREDS]
  --token TOKEN          prefer the variable: other users can see arguments        [NATS_TOKEN]
  --user NAME                                                                      [NATS_USER]
  --password PASSWORD    prefer the variable                                       [NATS_PASSWORD]
  --tls                  insist on TLS
  --tls-ca FILE          the authority that signed the server's certificate        [NATS_CA]
  --tls-cert FILE        a client certificate                                      [NATS_CERT]
  --tls-key FILE         its key                                                   [NATS_KEY]
  -h, --help

SIGTERM or SIGINT drains the worker, and prints its counts.
`;

/** Each flag that takes one value, and the environment variable that stands in for it. */
const VALUE_FLAGS = new Map([
  ["--server", "NATS_URL"],
  ["--creds", "NATS_CREDS"],
  ["--token", "NATS_TOKEN"],
  ["--user", "NATS_USER"],
  ["--password", "NATS_PASSWORD"],
  ["--tls-ca", "NATS_CA"],
  ["--tls-cert", "NATS_CERT"],
  ["--tls-key", "NATS_KEY"],
  ...["--stream", "--consumer", "--publish", "--dead-letter"].map((flag) => [flag, undefined] as const),
  ...["--from", "--to", "--max-steps", "--max-in-flight", "--unpack-limit"].map((flag) => [flag, undefined] as const),
]);

/** It never quotes an argument that may be a misplaced secret. */
export class UsageError extends Error {}

export interface CommandLine {
  readonly options: WorkerOptions;
  readonly variables: ReadonlyMap<string, Value>;
}

export function parseCommandLine(args: readonly string[], environment: NodeJS.ProcessEnv): CommandLine | "help" {
  const values = new Map<string, string>();
  const variables = new Map<string, Value>();
  const switches = new Set<string>();
  const operands: string[] = [];
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const [flag, attached] = arg.split(/=(.*)/s, 2);
    if (arg === "-h" || arg === "--help") return "help";
    if (arg === "--") operands.push(...rest.splice(0));
    else if (arg === "--tls") switches.add(arg);
    // As in jq, this is a switch that makes the operand a file name.
    else if (arg === "-f" || arg === "--from-file") switches.add("-f");
    else if (arg === "--arg" || arg === "--argjson") {
      if (rest.length < 2) throw new UsageError(`${arg} takes two parameters (e.g. ${arg} varname value)`);
      const [name, text] = rest.splice(0, 2);
      // As in jq, the first value given for a name stands.
      if (!variables.has(name)) variables.set(name, arg === "--arg" ? text : jsonArgument(name, text));
    } else if (VALUE_FLAGS.has(flag)) {
      const value = attached ?? rest.shift();
      if (value === undefined || (attached === undefined && VALUE_FLAGS.has(value.split("=")[0]))) {
        throw new UsageError(`${flag} takes a value`);
      }
      values.set(flag, flag === "--server" && values.has(flag) ? `${values.get(flag)},${value}` : value);
    } else if (/^--?[a-z]/i.test(arg)) {
      throw new UsageError(`unknown option ${arg.startsWith("--") ? flag.split(/\s/)[0] : arg.slice(0, 2)}`);
    } else operands.push(arg);
  }

  const optional = (flag: string): string | undefined =>
    values.get(flag) ?? (environment[VALUE_FLAGS.get(flag) ?? ""] || undefined);
  const required = (flag: string): string => {
    const value = optional(flag);
    if (value) return value;
    throw new UsageError(`${flag}${VALUE_FLAGS.get(flag) ? ` or ${VALUE_FLAGS.get(flag)}` : ""} is required`);
  };
  const count = (flag: string): number | undefined => {
    const text = values.get(flag);
    if (text !== undefined && !/^[1-9]\d{0,14}$/.test(text)) throw new UsageError(`${flag} takes a number above 0`);
    return text === undefined ? undefined : Number(text);
  };
  const size = (flag: string): number | undefined => {
    const text = values.get(flag);
    if (text === undefined) return undefined;
    const bytes = parseSize(text);
    if (!bytes || !Number.isSafeInteger(bytes)) throw new UsageError(sizeComplaint(flag));
    return bytes;
  };
  const format = (flag: string): Format => {
    const text = values.get(flag) ?? "json";
    if (text !== "json" && text !== "msgpack") throw new UsageError(`${flag} takes json or msgpack`);
    return text;
  };
  const tls = { caFile: optional("--tls-ca"), certFile: optional("--tls-cert"), keyFile: optional("--tls-key") };
  const options: WorkerOptions = {
    server: required("--server"),
    stream: required("--stream"),
    consumer: required("--consumer"),
    publish: required("--publish"),
    deadLetter: required("--dead-letter"),
    query: queryOf(operands, switches.has("-f")),
    from: format("--from"),
    to: format("--to"),
    maxSteps: count("--max-steps"),
    maxInFlight: count("--max-in-flight"),
    unpackLimit: size("--unpack-limit"),
    credentialsFile: optional("--creds"),
    token: optional("--token"),
    user: optional("--user"),
    password: optional("--password"),
    tls: (switches.has("--tls") || Object.values(tls).some(Boolean)) && tls,
  };
  return { options, variables };
}

function queryOf(operands: readonly string[], isFile: boolean): string {
  if (operands.length !== 1) {
    throw new UsageError(`expected one ${isFile ? "query file" : "query"}, found ${operands.length} operands`);
  }
  try {
    return isFile ? readFileSync(operands[0], "utf8").replace(/^\ufeff/, "") : operands[0];
  } catch (error) {
    throw new UsageError(`could not open ${operands[0]}: ${reasonFor(error)}`);
  }
}

function jsonArgument(name: string, text: string): Value {
  try {
    return readJsonText(text);
  } catch {
    throw new UsageError(`invalid JSON text passed to --argjson ${name}`);
  }
}
