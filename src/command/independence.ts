import type { Context } from "./evaluation.ts";

const STATEFUL_BUILTINS: readonly (readonly [name: string, reason: string])[] = [
  ["inputs/0", "the query reads other records with input or inputs"],
  ["halt/0", "the query can halt"],
  ["halt_error/1", "the query can halt"],
  ["input_line_number/0", "the query uses input_line_number"],
];

/** Why the input cannot be divided among threads; undefined if each record can be treated by itself. */
export function whyOneThread({ settings, query }: Context): string | undefined {
  const { switches, threads, shard, to, files } = settings;
  if (threads === 1) return "--threads 1 was given";
  const stateful = STATEFUL_BUILTINS.find(([name]) => query.program.builtins.has(name));
  if (stateful !== undefined) return stateful[1];
  if (switches.has("null-input")) return "--null-input runs the query once";
  if (switches.has("slurp")) return "--slurp makes one value of all records";
  if (to === "csv" || to === "tsv") return `--to ${to} takes its header from the first output`;
  if (switches.has("unbuffered")) return "--unbuffered sends each output as it is made";
  if (shard !== undefined) return "each shard is one thread";
  const sequential = (["in-place", "raw-input", "seq", "stream", "stream-errors"] as const).find((name) =>
    switches.has(name),
  );
  if (sequential !== undefined) return `--${sequential} reads the input in one sequence`;
  return files.includes("-") ? "standard input cannot be divided" : undefined;
}
