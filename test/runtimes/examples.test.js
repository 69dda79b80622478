import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { consumer, execute, lacks, toolPath } from "./tools.js";
import { bundleWorker, startWorker } from "./workerd.js";

const MB = 1e6;
const folder = consumer();

test("the ETL script writes the slow requests, and reports what it passed over", async () => {
  const log = [
    '{"ts":0,"url":"https://example.com/a?q=1","ms":700}',
    '{"ts":1,"url":"https://example.com/b","ms":20}',
    "server restarted",
    '{"ts":2,"url":"nowhere","ms":800}',
    '{"ts":60,"url":"https://example.com/c","ms":500}',
  ];
  writeFileSync(join(folder, "log.gz"), gzipSync(log.join("\n")));
  const { stderr } = await execute(process.execPath, ["etl.js", "log.gz", "slow.csv"], { cwd: folder });
  const rows = readFileSync(join(folder, "slow.csv"), "utf8").replaceAll('"', "").split(/\r?\n/);
  expect(rows).toEqual(["time,path,ms", "1970-01-01T00:00:00Z,/a,700", "1970-01-01T00:01:00Z,/c,500", ""]);
  expect(stderr).toMatch(/^log.gz:3: .*\nlog.gz: Invalid URL/);
});

test("the worker is deployed as its script, the kernel and the zstd decoder", async () => {
  const names = (await bundleWorker(folder, "worker.js")).map(({ name }) => name.replace(/-\w+\./, "."));
  expect(names.sort()).toEqual(["kernel.wasm", "worker.js", "zstd.wasm"]);
});

/** Each block is 1,000 rows in 100 KB, of which the first is a hit whose `n` is the block's number. */
function* document(blocks) {
  const row = (hit, n) => `{"hit":${hit},"n":${n},"tags":["a","b"],"note":"`.padEnd(97, "x").concat('"},');
  const misses = Buffer.from(row(false, 0).repeat(999));
  yield '{"rows":[';
  for (let n = 0; n < blocks; n++) yield* [row(true, n), misses];
  yield "{}]}";
}

async function post(url, body) {
  const upload = request(url, { method: "POST" });
  const answer = once(upload, "response").then(([response]) => text(response));
  return (await Promise.all([answer, pipeline(body, upload)]))[0];
}

test.skipIf(lacks(toolPath("workerd")) || process.platform !== "linux")(
  "the worker filters a 300 MB document within 32 MB of one that drops it",
  async () => {
    const blocks = 3000;
    writeFileSync(
      join(folder, "drop.js"),
      `export default { async fetch({ body }) {
        let bytes = 0;
        for await (const chunk of body) bytes += chunk.length;
        return Response.json(bytes);
      } };`,
    );
    const dropping = await startWorker(folder, "drop.js");
    expect(Number(await post(dropping.url, document(blocks)))).toBeGreaterThanOrEqual(300 * MB);
    const filtering = await startWorker(folder, "worker.js");
    expect(await post(filtering.url, document(blocks))).toBe(
      Array.from({ length: blocks }, (_, n) => `${n}\n`).join(""),
    );
    console.log(`peak resident MB: dropping ${dropping.peakBytes() / MB}, filtering ${filtering.peakBytes() / MB}`);
    expect(filtering.peakBytes() - dropping.peakBytes()).toBeLessThanOrEqual(32 * MB);
  },
  180_000,
);
