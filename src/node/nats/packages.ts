import { codeOf } from "../../command/messages/exit.ts";
import { WorkerError } from "./worker-error.ts";

export interface Packages {
  readonly core: typeof import("@nats-io/transport-node");
  readonly jetstream: typeof import("@nats-io/jetstream");
}

/** The optional peer dependencies. Every other file imports only their types. */
export async function loadPackages(): Promise<Packages> {
  try {
    return { core: await import("@nats-io/transport-node"), jetstream: await import("@nats-io/jetstream") };
  } catch (cause) {
    if (!String(codeOf(cause)).endsWith("MODULE_NOT_FOUND")) throw cause;
    throw new WorkerError(
      "the NATS client is not installed; run: npm install @nats-io/jetstream @nats-io/transport-node " +
        "(with -g if bytejq is installed globally)",
      { cause },
    );
  }
}
