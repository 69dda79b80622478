// Runs the built command on a small sample, and saves the code that V8 has compiled by then. Of a part that the sample
// does not load, the top level is saved.
const { readdirSync, writeFileSync } = require("node:fs");
const { cachePath, compile, folder, parts } = require("../dist/bin/load.cjs");

const query = `select(.level == "error" and .http.status > 0) | .http.path, {ts, n: [.[]] | length},
  (del(.msg) | .a += 1), "\\(.ts)", (.a as $a | reduce (1, 2) as $n (0; . + $n) // first(map(type)[]))`;

process.on("exit", () => {
  for (const name of readdirSync(folder).filter((file) => file.endsWith(".cjs"))) {
    writeFileSync(cachePath(name), (parts.get(name)?.script ?? compile(name)).createCachedData());
  }
});
process.argv = [process.execPath, "bytejq", "-c", query, "examples/app.ndjson"];
require("../dist/bin/bytejq.cjs");
