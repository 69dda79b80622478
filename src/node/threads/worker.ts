// What a worker thread runs.
import { workerData } from "node:worker_threads";
import { chooseFormats } from "../../command/formats.ts";
import type { Settings } from "../../command/options/arguments.ts";
import { prepareQuery, type QueryFiles } from "../../command/query/prepare.ts";
import type { Palette } from "../../jq-subset/value/print/printer.ts";
import { nodeSystem } from "../node-system.ts";
import { Board } from "./board.ts";
import { Channel } from "./channel.ts";
import { JobRunner } from "./job-runner.ts";
import type { Job } from "./plan.ts";

export interface WorkerOrders {
  readonly thread: number;
  readonly settings: Settings;
  readonly origin: string;
  readonly palette: Palette | undefined;
  readonly queryFiles: QueryFiles;
  readonly jobs: readonly Job[];
  readonly board: SharedArrayBuffer;
  readonly channel: SharedArrayBuffer;
  readonly showsProgress: boolean;
}

async function work(orders: WorkerOrders): Promise<void> {
  const { thread, settings, jobs, showsProgress } = orders;
  const system = nodeSystem(orders.origin);
  const query = await prepareQuery(settings, system, orders.queryFiles);
  const formats = await chooseFormats(settings, orders.palette);
  const board = new Board(orders.board);
  const channel = new Channel(orders.channel);
  const runner = new JobRunner({ settings, system, query, formats }, { jobs, board, channel, showsProgress });
  for (let job = board.claim(thread); job !== undefined; job = board.claim(thread)) await runner.run(job);
}

work(workerData);
