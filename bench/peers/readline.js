// A job done with Node alone: node readline.js JOB INPUT
import { createReadStream, readFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { JOBS } from "../jobs.js";

const FLUSH_LENGTH = 65536;
const [name, input] = process.argv.slice(2);
const { each, end, whole } = JOBS[name];
let pending = "";

function flush() {
  writeFileSync(process.stdout.fd, pending);
  pending = "";
}

function print(value) {
  if (value !== undefined) pending += `${JSON.stringify(value)}\n`;
  if (pending.length > FLUSH_LENGTH) flush();
}

if (whole) {
  whole(JSON.parse(readFileSync(input, "utf8"))).forEach(print);
  flush();
} else {
  createInterface({ input: createReadStream(input), crlfDelay: Infinity })
    .on("line", (line) => print(each(JSON.parse(line))))
    .on("close", () => {
      print(end?.());
      flush();
    });
}
