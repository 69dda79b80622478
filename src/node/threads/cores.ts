import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";

function textOf(path: string): string {
  try {
    return readFileSync(path, "latin1");
  } catch {
    return "";
  }
}

/** How many cores' worth of time the process's control groups allow. `root` is put before each path. */
export function quotaOfCores(root = ""): number {
  let least = Number.POSITIVE_INFINITY;
  for (const line of textOf(`${root}/proc/self/cgroup`).split("\n")) {
    const [, controllers, path] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
    if (path === undefined || !(controllers === "" || controllers.split(",").includes("cpu"))) continue;
    // A container sees its own group as the root, whatever the path says; and any group above may be tighter.
    for (let parts = path.split("/"); parts.length > 0; parts = parts.slice(0, -1)) {
      const folder = `${root}/sys/fs/cgroup/${controllers && "cpu"}${parts.join("/")}`;
      const text =
        controllers === ""
          ? textOf(`${folder}/cpu.max`)
          : `${textOf(`${folder}/cpu.cfs_quota_us`)} ${textOf(`${folder}/cpu.cfs_period_us`)}`;
      const [quota, period] = text.trim().split(/\s+/).map(Number);
      if (quota > 0 && period > 0) least = Math.min(least, quota / period);
    }
  }
  return least;
}

/** What a thread reserves, most of it for WebAssembly's guard pages. V8 aborts the process if it is refused some of that. */
const THREAD_ADDRESS_BYTES = 12 * 2 ** 30;

/** How many threads fit under `ulimit -v`. */
function threadsInAddressSpace(): number {
  const limit = /^Max address space +(\d+)/m.exec(textOf("/proc/self/limits"))?.[1];
  return limit === undefined ? Number.POSITIVE_INFINITY : Math.floor(Number(limit) / THREAD_ADDRESS_BYTES);
}

/** How many threads can run at once. Node 20 counts the machine's cores, even in a container with a quota. */
export function availableThreads(): number {
  return Math.max(1, Math.min(availableParallelism(), Math.round(quotaOfCores()), threadsInAddressSpace()));
}
