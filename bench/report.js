// Markdown output, and the figures in it.
import { availableParallelism, cpus, machine, totalmem, type } from "node:os";

export const MB = 1e6;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Three significant digits: more would be noise. */
export const figure = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

export function printHardware() {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const processor = `${cpus()[0]?.model.trim() ?? "Unknown processor"}, ${availableParallelism()} cores`;
  console.log(`${processor}, ${memory}, ${type()} ${machine()}, Node ${process.versions.node}.`);
}

export function printTable(header, rows) {
  const line = (cells) => `| ${header.map((_, at) => (cells[at] ?? "").replaceAll("|", "\\|")).join(" | ")} |`;
  const rule = header.map((_, at) => (at === 0 ? "---" : "---:"));
  console.log(`\n${[header, rule, ...rows].map(line).join("\n")}`);
}

export function skip(name, remedy) {
  console.log(`\nSkipping ${name}: ${remedy}.`);
}

/** The row of a contender that gets no figures. */
export function wrongAnswer(name, problem = "output differs") {
  process.exitCode = 1;
  return [name, problem];
}
