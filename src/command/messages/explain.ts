// `--explain`

import { STREAM_ABOVE_BYTES } from "../../driver/runner.ts";
import type { PathStep } from "../../jq-subset/compile/stream-plan.ts";
import type { Context } from "../evaluation.ts";
import { whyOneThread } from "../independence.ts";

function printPath(steps: readonly PathStep[]): string {
  const text = steps.map((step) => {
    const isName = step.kind === "key" && typeof step.key === "string" && /^[a-z_]\w*$/i.test(step.key);
    const access = step.kind === "each" ? "[]" : isName ? `.${step.key}` : `[${JSON.stringify(step.key)}]`;
    return step.optional ? `${access}?` : access;
  });
  return text.join("").replace(/^\[/, ".[");
}

function streaming({ settings: { switches, from }, query: { program } }: Context): string {
  const held = "a document is held whole, as bytes and tape";
  if (switches.has("slurp")) return "no: --slurp holds all input, as bytes and tape";
  if (switches.has("raw-input")) return "no: --raw-input holds each line whole";
  if (switches.has("stream") || switches.has("stream-errors")) return "yes: --stream reads a document as events";
  if (from === "msgpack") return "no: each MessagePack value is decoded whole";
  if (program.readsInputs) return `no: the query reads with input or inputs, one record at a time; ${held}`;
  if (switches.has("null-input")) return "no: the query reads no input";
  const whole = (["skip-invalid", "seq"] as const).find((name) => switches.has(name));
  if (whole !== undefined) return `no: --${whole} must see the end of a record before it is used; ${held}`;
  const plan = program.streaming();
  if (plan === undefined)
    return `no: the query does not read its input just once, down one path of constant keys and []; ${held}`;
  const path = printPath(plan.steps);
  const kept = plan.steps.some(({ kind }) => kind === "each")
    ? `one ${path} at a time`
    : `only ${path}, but all of that`;
  return `yes: a document over ${STREAM_ABOVE_BYTES / 1e6} MB is read as it goes by, holding ${kept}`;
}

export function explain(context: Context): string {
  const reason = context.system.runOnThreads === undefined ? "an embedded command has none" : whyOneThread(context);
  const threads =
    reason === undefined
      ? "yes: large files of one record a line are divided, and several files run side by side"
      : `no: ${reason}`;
  return `streams: ${streaming(context)}\nthreads: ${threads}\n`;
}
