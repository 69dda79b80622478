import { setTimeout as sleep } from "node:timers/promises";
import type { Value } from "../../jq-subset/value/value.ts";
import { parseAddresses } from "./addresses.ts";
import { connect } from "./connection.ts";
import { checkOptions, type WorkerCounts, type WorkerOptions } from "./options.ts";
import { loadPackages } from "./packages.ts";
import { inspect, type Topology } from "./topology.ts";
import { readJsonText, Transform } from "./transform.ts";
import { warningsAbout } from "./warnings.ts";
import { Worker, type WorkerParts } from "./worker.ts";
import { messageOf, WorkerError } from "./worker-error.ts";

/** A cluster does not answer while it elects a leader, or while another worker is creating the consumer. */
const START_ATTEMPTS = 6;
const START_RETRY_MS = 500;

/**
 * Runs a query on each message of a JetStream consumer, and publishes the outputs. Resolves when `signal` has been
 * aborted and the worker has drained. Rejects with a QuerySyntaxError or a WorkerError.
 */
export async function runWorker(options: WorkerOptions): Promise<WorkerCounts> {
  const variables = new Map<string, Value>();
  for (const [name, value] of Object.entries(options.variables ?? {})) {
    try {
      variables.set(name, readJsonText(JSON.stringify(value) ?? ""));
    } catch (cause) {
      throw new WorkerError(`the variable $${name} is not a JSON value`, { cause });
    }
  }
  return runWorkerWith(options, variables);
}

/** @internal For the executable, whose `--argjson` keeps digits and key order that JS values would lose. */
export async function runWorkerWith(
  options: WorkerOptions,
  variables: ReadonlyMap<string, Value>,
): Promise<WorkerCounts> {
  const addresses = parseAddresses(options.server);
  checkOptions(options);
  const transform = new Transform(options, variables);
  const packages = await loadPackages();
  const connection = await connect(packages, addresses, options);
  try {
    const manager = await packages.jetstream.jetstreamManager(connection, { checkAPI: false });
    const parts = { options, transform, packages, connection, manager };
    const topology = await firstInspection(parts);
    for (const warning of await warningsAbout(manager, topology)) options.log?.(`warning: ${warning}`);
    return await new Worker(parts, topology).run();
  } finally {
    await connection.close();
  }
}

async function firstInspection(parts: WorkerParts): Promise<Topology> {
  const { options } = parts;
  for (let attempt = 1; ; attempt++) {
    try {
      return await inspect(parts, options);
    } catch (error) {
      if (error instanceof WorkerError) throw error;
      if (attempt === START_ATTEMPTS || options.signal?.aborted) {
        throw new WorkerError(
          `cannot set up consumer "${options.consumer}" of "${options.stream}": ${messageOf(error)}`,
        );
      }
      await sleep(START_RETRY_MS);
    }
  }
}
