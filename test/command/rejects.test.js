import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCommand } from "../../src/command/index.ts";
import { chunkSource } from "../../src/formats/byte-source.ts";
import { nodeSystem } from "../../src/node/node-system.ts";
import { collector, folderWith } from "./harness.js";

test("rejects are in their file while the input is still open", async () => {
  const path = join(folderWith(), "rejects");
  let whileOpen;
  async function* log() {
    yield Buffer.from("listening on 80\n1\n");
    whileOpen = readFileSync(path, "utf8");
  }
  const streams = { openStdin: () => chunkSource(log(), () => {}), stdout: collector(), stderr: collector() };
  await runCommand(["--skip-invalid", "--rejects", path, "."], { ...nodeSystem("."), ...streams });
  expect(whileOpen).toBe("listening on 80\n");
});
