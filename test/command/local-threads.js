// A crew that works on the test's own thread, at moments that a seed picks, so that a run can be repeated exactly.
import { prepare } from "../../src/command/context.ts";
import { Divider } from "../../src/driver/threads/divider.ts";
import { PartRunner } from "../../src/driver/threads/part-runner.ts";
import { Ring } from "../../src/driver/threads/scouts/ring.ts";
import { Scout } from "../../src/driver/threads/scouts/scout.ts";
import { sourceOfHandle } from "../../src/node/file-sources.ts";
import { copyShared } from "../../src/node/threads/protocol.ts";

const copy = copyShared;

function localCrew(runner, seed) {
  const pending = [];
  let state = seed;
  let size = 0;
  return {
    most: 3,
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
    scouts: 0,
    growScouts() {},
    tellScouts() {},
    allocate: (length) => new Uint8Array(new SharedArrayBuffer(length)),
    copy,
    close() {},
  };
}

async function runnerFor(system, { settings, palette, queryFiles }) {
  const { plan, format, outputSettings } = await prepare(settings, system, palette, queryFiles);
  const keepsRejects = settings.rejects !== undefined;
  const context = { plan, output: format, outputSettings, decoders: system.decoders, keepsRejects };
  return new PartRunner({ ...context, open: sourceOfHandle, copy });
}

export function localThreads(system, seed) {
  const divide = async (intake, setup) => new Divider(intake, localCrew(await runnerFor(system, setup), seed));
  return { ...system, threads: { available: async () => 2, divide } };
}

/**
 * A scout, which takes a few steps before each read, and may be late to hear of a new brief. Workers take its place
 * after so many `reads`.
 */
export function localScout(system, seed, reads = Infinity) {
  let state = seed;
  const below = (limit) => {
    state = (state * 75 + 74) % 65537;
    return state % limit;
  };
  const read = (handle, into, position) => {
    try {
      return sourceOfHandle(handle).readAt(into, position) === into.length;
    } catch {
      return false;
    }
  };
  const divide = async (intake, setup) => {
    const briefs = [];
    let scout;
    let left = reads;
    const crew = localCrew(await runnerFor(system, setup), seed);
    const { grow } = crew;
    Object.assign(crew, {
      grow: (count) => left-- <= 0 && grow(count),
      growScouts(_, memory) {
        scout ??= new Scout(new Ring(memory, system.tuning.blockBytes), { read, copy });
        crew.scouts = 1;
      },
      tellScouts: (brief) => briefs.push(structuredClone(brief)),
    });
    const divider = new Divider(intake, crew);
    const canDivide = divider.canDivide.bind(divider);
    divider.canDivide = (file) => {
      if (briefs.length > 1 && below(3) > 0) briefs.splice(0, briefs.length - 1);
      for (let steps = below(5); steps > 0 && briefs.length > 0; steps--) scout.step(briefs[0]);
      return canDivide(file);
    };
    return divider;
  };
  return { ...system, threads: { available: async () => 2, divide } };
}
