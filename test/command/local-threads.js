// A crew that works on the test's own thread, at moments that a seed picks, so that a run can be repeated exactly.
import { prepare } from "../../src/command/context.ts";
import { Divider } from "../../src/driver/threads/divider.ts";
import { PartRunner } from "../../src/driver/threads/part-runner.ts";
import { sourceOfHandle } from "../../src/node/file-sources.ts";

const copy = (bytes, into) => into.set(bytes);

function localCrew(runner, seed) {
  const pending = [];
  let state = seed;
  let size = 0;
  return {
    get size() {
      return size;
    },
    grow(count) {
      size = Math.min(count, 1 + (seed % 3));
    },
    poll() {
      state = (state * 75 + 74) % 65537;
      return size === 0 ? Infinity : Math.min(Math.floor(pending.length / size), 1 + (state % 2));
    },
    post(order) {
      const ticket = { result: undefined };
      pending.push({ order, ticket });
      return ticket;
    },
    async wait() {
      for (const { order, ticket } of pending.splice(0, 1 + (state % 3))) {
        ticket.result = structuredClone(await runner.run(structuredClone(order)));
      }
    },
    allocate: (length) => new Uint8Array(new SharedArrayBuffer(length)),
    copy,
    close() {},
  };
}

export function localThreads(system, seed) {
  const divide = async (intake, { settings, palette, queryFiles }) => {
    const { plan, format, outputSettings } = await prepare(settings, system, palette, queryFiles);
    const keepsRejects = settings.rejects !== undefined;
    const context = { plan, output: format, outputSettings, decoders: system.decoders, keepsRejects };
    return new Divider(intake, localCrew(new PartRunner({ ...context, open: sourceOfHandle, copy }), seed));
  };
  return { ...system, threads: { available: async () => 2, divide } };
}
