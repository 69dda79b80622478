import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { consumer, lacks, toolPath } from "./tools.js";
import { startWorker } from "./workerd.js";

const ROWS = 600_000;
const BATCH = 200;
const PAD = "p".repeat(480);

function* body() {
  yield '{"meta":{"run":7},"rows":[';
  for (let first = 0; first < ROWS; first += BATCH) {
    yield (first > 0 ? "," : "") + Array.from({ length: BATCH }, (_, at) => `{"n":${first + at},"pad":"${PAD}"}`);
  }
  yield "]}";
}

const numbers = Array.from({ length: ROWS }, (_, n) => n);

test.skipIf(lacks(toolPath("workerd"))).each(
  [
    [".meta as $m | .rows[] | [$m.run, .n]", numbers.map((n) => `[7,${n}]\n`).join("")],
    ["del(.rows[].pad)", `{"meta":{"run":7},"rows":[${numbers.map((n) => `{"n":${n}}`)}]}\n`],
  ].map(([query, expected]) => ({ query, expected })),
)(
  "in workerd with a 64 MB heap, 300 MB go through $query",
  async ({ query, expected }) => {
    const folder = consumer();
    writeFileSync(
      join(folder, "huge-body.js"),
      `import { compile } from "bytejq/core";
    const query = compile(${JSON.stringify(query)});
    export default { fetch: (request) => new Response(request.body.pipeThrough(query.stream())) };`,
    );
    const { url, peakBytes } = await startWorker(folder, "huge-body.js");
    const response = await new Promise((resolve, reject) => {
      Readable.from(body()).pipe(request(url, { method: "POST" }, resolve).on("error", reject));
    });
    expect(Buffer.concat(await response.toArray()).toString() === expected).toBe(true);
    // The heap's limit does not count buffers.
    if (process.platform === "linux") expect(peakBytes()).toBeLessThan(200e6);
  },
  180_000,
);
