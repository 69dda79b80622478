import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { onTestFinished } from "vitest";
import { toolPath } from "./tools.js";

/** The files that a worker is deployed as: its minified script, then the WebAssembly that it imports. */
export async function bundleWorker(folder, entry) {
  const { outputFiles } = await build({
    absWorkingDir: folder,
    entryPoints: { worker: `./${entry}` },
    bundle: true,
    minify: true,
    format: "esm",
    conditions: ["workerd"],
    loader: { ".wasm": "copy" },
    outdir: "out",
    write: false,
  });
  return outputFiles
    .map(({ path, contents }) => ({ name: basename(path), contents }))
    .sort((a, b) => a.name.endsWith(".wasm") - b.name.endsWith(".wasm"));
}

/** Serves a worker with a 64 MB heap and no network of its own, on a free local port, until the test ends. */
export async function startWorker(folder, entry) {
  const files = await bundleWorker(folder, entry);
  const deployed = mkdtempSync(join(folder, "worker-"));
  for (const { name, contents } of files) writeFileSync(join(deployed, name), contents);
  const modules = files.map(
    ({ name }) => `(name = "${name}", ${name.endsWith(".wasm") ? "wasm" : "esModule"} = embed "${name}")`,
  );
  writeFileSync(
    join(deployed, "config.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (modules = [${modules}], compatibilityDate = "2025-01-01")),
        (name = "internet", network = (allow = [])),
      ],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
      v8Flags = ["--max-old-space-size=64"],
    );`,
  );
  const child = spawn(toolPath("workerd"), ["serve", "config.capnp", "--control-fd=3"], {
    cwd: deployed,
    stdio: ["ignore", "inherit", "inherit", "pipe"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [message] = await once(child.stdio[3], "data");
  return {
    url: `http://127.0.0.1:${JSON.parse(message).port}/`,
    /** Linux only. */
    peakBytes: () => 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1]),
  };
}
