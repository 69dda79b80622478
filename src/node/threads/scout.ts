// What a scout's thread runs. It is bundled by itself, as loading the command would delay it.

import { readSync } from "node:fs";
import { receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Brief } from "../../driver/threads/crew.ts";
import { Ring } from "../../driver/threads/scouts/ring.ts";
import { Scout } from "../../driver/threads/scouts/scout.ts";
import type { FileHandle } from "../file-sources.ts";
import type { ScoutData } from "./protocol.ts";
import { copyShared } from "./protocol.ts";

function read(handle: unknown, into: Uint8Array, position: number): boolean {
  const { fd, origin } = handle as FileHandle;
  try {
    return readSync(fd, into, 0, into.length, origin + position) === into.length;
  } catch {
    // The first thread has closed the file, or else will meet the same error, and report it.
    return false;
  }
}

const { ring: memory, blockBytes, port, news }: ScoutData = workerData;
const ring = new Ring(memory, blockBytes);
const scout = new Scout(ring, { read, copy: copyShared });
Atomics.add(news, 0, 1);

let brief: Brief | undefined;

function takeBriefs(): void {
  for (let got = receiveMessageOnPort(port); got !== undefined; got = receiveMessageOnPort(port)) brief = got.message;
}

for (let heard = -1; ; ) {
  const { calls } = ring;
  if (calls !== heard) takeBriefs();
  heard = calls;
  if (brief === undefined || !scout.step(brief)) ring.awaitCall(calls);
}
