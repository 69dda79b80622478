// What each thread but the first runs.

import { workerData } from "node:worker_threads";
import { prepare } from "../../command/context.ts";
import type { PartResult } from "../../driver/threads/crew.ts";
import { PartRunner } from "../../driver/threads/part-runner.ts";
import { sourceOfHandle } from "../file-sources.ts";
import { isOutOfMemory } from "../heap.ts";
import { nodeSystem } from "../node-system.ts";
import type { SentOrder, SharedBytes, WorkerData } from "./protocol.ts";
import { copyShared } from "./protocol.ts";

export async function serve(): Promise<void> {
  const { settings, palette, queryFiles, origin, tuning, port, news }: WorkerData = workerData;
  const system = nodeSystem(origin, undefined, tuning);
  const { plan, format, outputSettings } = await prepare(settings, system, palette, queryFiles);
  const runner = new PartRunner({
    plan: { ...plan, host: { ...plan.host, isOutOfMemory } },
    output: format,
    outputSettings,
    decoders: system.decoders,
    keepsRejects: settings.rejects !== undefined,
    open: sourceOfHandle,
    copy: copyShared,
  });
  const tell = (message: PartResult | "ready"): void => {
    port.postMessage(message);
    Atomics.add(news, 0, 1);
    Atomics.notify(news, 0);
  };
  let last = Promise.resolve();
  const buffers: ArrayBufferLike[] = [];
  const bytesOf = ({ id, buffer, length }: SharedBytes): Uint8Array => {
    if (buffer !== undefined) buffers[id] = buffer;
    return new Uint8Array(buffers[id], 0, length);
  };
  port.on("message", (sent: SentOrder) => {
    const order = { ...sent, slot: bytesOf(sent.slot), bytes: sent.bytes && bytesOf(sent.bytes) };
    last = last.then(() => runner.run(order)).then(tell);
  });
  tell("ready");
}
