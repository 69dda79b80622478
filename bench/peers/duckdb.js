// A job done by DuckDB: node duckdb.js JOB INPUT OUTPUT THREADS, or node duckdb.js --version
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { JOBS } from "../jobs.js";

// The package is CommonJS, and `import` would add to DuckDB's time by parsing it for its exports.
const { DuckDBInstance, version } = createRequire(import.meta.url)("@duckdb/node-api");
const [name, input, output, threads] = process.argv.slice(2);
const quote = (text) => `'${text.replaceAll("'", "''")}'`;

async function runJob() {
  const values = { $input: quote(input), $output: quote(output), $bytes: statSync(input).size };
  const connection = await (await DuckDBInstance.create(":memory:", { threads })).connect();
  await connection.run(JOBS[name].sql.replace(/\$\w+/g, (parameter) => values[parameter]));
}

if (name === "--version") console.log(version());
else runJob();
