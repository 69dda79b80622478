// The first thread's side of the others. It never needs its event loop to hear from them.

import { createRequire } from "node:module";
import type { MessagePort, Worker } from "node:worker_threads";
import type { Division, FileIntake } from "../../driver/input/file-intake.ts";
import type { Crew, Order, PartResult, Ticket } from "../../driver/threads/crew.ts";
import { Divider } from "../../driver/threads/divider.ts";
import type { Eventually } from "../../formats/byte-source.ts";
import { availableThreads } from "./cores.ts";
import type { SentOrder, SharedBytes, WorkerData } from "./protocol.ts";
import { copyShared } from "./protocol.ts";

export { availableThreads };

/** How long the first thread sleeps before it asks the event loop whether another has died. */
const PATIENCE_MS = 100;

interface Member {
  readonly worker: Worker;
  readonly port: MessagePort;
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
  private readonly script: string;
  private readonly setup: Setup;
  private readonly members: Member[] = [];
  private readonly news = new Int32Array(new SharedArrayBuffer(4));
  private heard = 0;
  private most: number | undefined;
  private threads: typeof import("node:worker_threads") | undefined;

  constructor(script: string, setup: Setup) {
    this.script = script;
    this.setup = setup;
  }

  get size(): number {
    return this.members.length;
  }

  grow(count: number, leavesCore: boolean): void {
    if (count <= this.size) return;
    const { threads } = this.setup.settings;
    this.most ??= (threads ?? availableThreads()) - 1;
    try {
      while (this.size < Math.min(count, this.most - Number(leavesCore && threads === undefined))) this.start();
    } catch {
      // Where no more threads are to be had, those that there are do the work.
      this.most = this.size;
    }
  }

  private start(): void {
    const threads: typeof import("node:worker_threads") =
      this.threads ?? createRequire(process.execPath)("node:worker_threads");
    this.threads = threads;
    const { port1: port, port2: theirs } = new threads.MessageChannel();
    const workerData: WorkerData = { ...this.setup, port: theirs, news: this.news };
    // Left to itself, a worker would open process.stdout, to pipe its own into.
    const worker = new threads.Worker(this.script, { workerData, transferList: [theirs], stdout: true, stderr: true });
    const member: Member = { worker, port, pending: [], buffers: new Map(), load: Number.POSITIVE_INFINITY };
    // The first thread does its parts again, and so reports whatever fault of the engine's it may have died of.
    worker.on("error", () => {
      member.load = Number.POSITIVE_INFINITY;
      port.close();
      for (const { ticket } of member.pending.splice(0)) ticket.result = { kind: "undone" };
    });
    this.members.push(member);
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
    for (const { worker, port } of this.members.splice(0)) {
      port.close();
      worker.terminate();
    }
  }
}

/** `script` is what a thread runs. */
export function divide(intake: FileIntake, script: string, setup: Setup): Division {
  return new Divider(intake, new WorkerCrew(script, setup));
}
