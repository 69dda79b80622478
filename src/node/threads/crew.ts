// The first thread's side of the others. It never needs its event loop to hear from them.

import { createRequire } from "node:module";
import type { MessagePort, Worker } from "node:worker_threads";
import type { Division, FileIntake } from "../../driver/input/file-intake.ts";
import { TUNING } from "../../driver/settings.ts";
import type { Brief, Crew, Order, PartResult, Ticket } from "../../driver/threads/crew.ts";
import { Divider } from "../../driver/threads/divider.ts";
import type { Eventually } from "../../formats/byte-source.ts";
import { restrainCompiler } from "./compiler.ts";
import { availableThreads } from "./cores.ts";
import type { ScoutData, SentOrder, SharedBytes, WorkerData } from "./protocol.ts";
import { copyShared } from "./protocol.ts";

export { availableThreads };

/** How long the first thread sleeps before it asks the event loop whether another has died. */
const PATIENCE_MS = 100;

interface Thread {
  readonly worker: Worker;
  readonly port: MessagePort;
}

interface Member extends Thread {
  readonly pending: { readonly ticket: Ticket; readonly weight: number }[];
  /** The shared buffers that it has been sent, with their numbers. */
  readonly buffers: Map<ArrayBufferLike, number>;
  /** Infinity until it is ready, and once it has died. */
  load: number;
}

type Setup = Omit<WorkerData, "port" | "news">;

function named({ buffer, length }: Uint8Array, { buffers }: Member): SharedBytes {
  const id = buffers.get(buffer);
  if (id === undefined) buffers.set(buffer, buffers.size);
  return id === undefined ? { id: buffers.size - 1, buffer, length } : { id, buffer: undefined, length };
}

class WorkerCrew implements Crew {
  readonly copy = copyShared;
  private readonly folder: string;
  private readonly setup: Setup;
  private readonly members: Member[] = [];
  private readonly scouting: Thread[] = [];
  private readonly news = new Int32Array(new SharedArrayBuffer(4));
  private heard = 0;
  private limit: number | undefined;
  private threads: typeof import("node:worker_threads") | undefined;

  constructor(folder: string, setup: Setup) {
    this.folder = folder;
    this.setup = setup;
  }

  get size(): number {
    return this.members.length;
  }

  get most(): number {
    this.limit ??= (this.setup.settings.threads ?? availableThreads()) - 1;
    return this.limit;
  }

  get scouts(): number {
    return this.scouting.length;
  }

  grow(count: number, leavesCore: boolean): void {
    if (count <= this.size) return;
    const spared = Number(leavesCore && this.setup.settings.threads === undefined);
    this.fill(this.members, Math.min(count, this.most - spared), () => this.startMember());
    if (this.size > 0) stop(this.scouting);
  }

  growScouts(count: number, ring: Uint8Array): void {
    this.fill(this.scouting, Math.min(count, this.most), () => this.startScout(ring));
    if (this.most === 1 && Atomics.load(this.news, 0) > 0) restrainCompiler(true);
  }

  tellScouts(brief: Brief): void {
    for (const { port } of this.scouting) port.postMessage(brief);
  }

  private fill<Kind>(threads: Kind[], count: number, start: () => Kind): void {
    try {
      while (threads.length < count) threads.push(start());
    } catch {
      // Where no more threads are to be had, those that there are do the work.
      this.limit = threads.length;
    }
  }

  private start<Data extends { port: MessagePort }>(script: string, data: Omit<Data, "port">): Thread {
    const threads: typeof import("node:worker_threads") =
      this.threads ?? createRequire(process.execPath)("node:worker_threads");
    this.threads = threads;
    const { port1: port, port2: theirs } = new threads.MessageChannel();
    // Left to itself, a worker would open process.stdout, to pipe its own into.
    const options = { workerData: { ...data, port: theirs }, transferList: [theirs], stdout: true, stderr: true };
    return { worker: new threads.Worker(`${this.folder}/${script}`, options), port };
  }

  private startScout(ring: Uint8Array): Thread {
    const { blockBytes } = this.setup.tuning ?? TUNING;
    const scout = this.start<ScoutData>("scout.cjs", { ring, blockBytes, news: this.news });
    // Nothing waits for a scout, so its death loses nothing.
    scout.worker.on("error", () => {});
    return scout;
  }

  private startMember(): Member {
    restrainCompiler(false);
    const { worker, port } = this.start<WorkerData>("worker.cjs", { ...this.setup, news: this.news });
    const member: Member = { worker, port, pending: [], buffers: new Map(), load: Number.POSITIVE_INFINITY };
    // The first thread does its parts again, and so reports whatever fault of the engine's it may have died of.
    worker.on("error", () => {
      member.load = Number.POSITIVE_INFINITY;
      port.close();
      for (const { ticket } of member.pending.splice(0)) ticket.result = { kind: "undone" };
    });
    return member;
  }

  poll(): number {
    const told = Atomics.load(this.news, 0);
    if (told !== this.heard) for (const member of this.members) this.hear(member);
    this.heard = told;
    return this.lightest()?.load ?? Number.POSITIVE_INFINITY;
  }

  private hear(member: Member): void {
    const receive = (): { message: PartResult | "ready" } | undefined =>
      this.threads?.receiveMessageOnPort(member.port);
    for (let received = receive(); received !== undefined; received = receive()) {
      if (received.message === "ready") member.load = 0;
      else
        for (const { ticket, weight } of member.pending.splice(0, 1)) {
          ticket.result = received.message;
          member.load -= weight;
        }
    }
  }

  private lightest(): Member | undefined {
    let lightest: Member | undefined;
    for (const member of this.members) if (lightest === undefined || member.load < lightest.load) lightest = member;
    return lightest;
  }

  post(order: Order, weight: number): Ticket {
    const member = this.lightest();
    if (member === undefined || member.load === Number.POSITIVE_INFINITY) return { result: { kind: "undone" } };
    const ticket: Ticket = { result: undefined };
    member.pending.push({ ticket, weight });
    member.load += weight;
    const sent: SentOrder = {
      ...order,
      slot: named(order.slot, member),
      bytes: order.bytes && named(order.bytes, member),
    };
    member.port.postMessage(sent);
    return ticket;
  }

  wait(): Eventually<unknown> {
    const isSilent = Atomics.wait(this.news, 0, this.heard, PATIENCE_MS) === "timed-out";
    return isSilent ? new Promise((resolve) => setImmediate(resolve)) : undefined;
  }

  allocate(length: number): Uint8Array {
    return new Uint8Array(new SharedArrayBuffer(length));
  }

  close(): void {
    stop(this.members);
    stop(this.scouting);
    restrainCompiler(false);
  }
}

function stop(threads: Thread[]): void {
  for (const { worker, port } of threads.splice(0)) {
    port.close();
    worker.terminate();
  }
}

/** `folder` has the scripts that threads run. */
export function divide(intake: FileIntake, folder: string, setup: Setup): Division {
  return new Divider(intake, new WorkerCrew(folder, setup));
}
