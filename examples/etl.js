// Turns an access log, compressed or not, into a CSV file of its slow requests. Malformed lines are reported, and passed over.
//
//   node examples/etl.js access.ndjson.gz slow.csv [MILLISECONDS]
import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { compile } from "bytejq";

const [from, to, milliseconds = "500"] = process.argv.slice(2);

const query = compile("select(.ms >= $slow) | {time: (.ts | todate), path: (.url | pathname), ms}", {
  variables: ["slow"],
  functions: { pathname: { call: (url) => new URL(url).pathname } },
});

const options = {
  variables: { slow: Number(milliseconds) },
  outputFormat: "csv",
  onBadRecord: ({ position, error }) => console.error(`${from}:${position.line}: ${error.reason}`),
  onError: (error) => console.error(`${from}: ${error.message}`),
};

await pipeline(createReadStream(from), query.stream(options), createWriteStream(to));
