// Runs the built command on a small sample, and saves the code that V8 has compiled by then.
const { writeFileSync } = require("node:fs");
const { resolve } = require("node:path");

const { main, script, cachePath } = require(resolve("dist/bin/parts/core.cjs"));
const query = `select(.level == "error" and .http.status > 0) | .http.path, {ts, n: [.[]] | length},
  (del(.msg) | .a += 1), "\\(.ts)", (.a as $a | reduce (1, 2) as $n (0; . + $n) // first(map(type)[]))`;

process.on("exit", () => writeFileSync(cachePath, script.createCachedData()));
process.argv = [process.execPath, "bytejq", "-c", query, "examples/app.ndjson"];
main(resolve("dist/bin"), "");
