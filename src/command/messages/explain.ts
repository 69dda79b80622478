// `--explain`: the plan, in a user's words.

import type { Plan } from "../../driver/plan.ts";
import { hugeProgramOf, isScanned } from "../../driver/plan.ts";
import { jsonInput } from "../../formats/json/index.ts";
import type { Writer } from "../../formats/writer.ts";
import { usesOfElements } from "../../jq-subset/compile/huge/demand.ts";
import type { Gathering } from "../../jq-subset/compile/huge/gathering.ts";
import type { HugeProgram } from "../../jq-subset/compile/huge/programs.ts";
import { Projection } from "../../jq-subset/value/huge/projection.ts";
import type { Use, UseStep } from "../../jq-subset/value/huge/uses.ts";
import { passOf, WHOLE } from "../../jq-subset/value/huge/uses.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { Context } from "../context.ts";

const GATHERINGS: Readonly<Record<Gathering, string | undefined>> = {
  few: undefined,
  state: "with the state of its reduce or foreach",
  distinct: "with the number of distinct keys",
  each: "with the values that the query collects",
};
const MAX_SHOWN_PATHS = 6;

function stepText(step: UseStep): string {
  if (step.to === "member")
    return step.key === undefined
      ? "[$key]"
      : /^[a-z_]\w*$/i.test(step.key)
        ? `.${step.key}`
        : `[${JSON.stringify(step.key)}]`;
  if (step.to !== "ends") return step.to === "each" ? "[]" : "";
  return step.head === 0
    ? `[-${step.tail}:]`
    : step.tail === 0 && step.head < Number.POSITIVE_INFINITY
      ? `[:${step.head}]`
      : "[]";
}

/** Going down through all levels is shown as the first of them. */
function pathText(path: readonly UseStep[]): string {
  const descent = path.findIndex(({ to }) => to === "descend");
  const steps = descent < 0 ? path.map(stepText) : [...path.slice(0, descent).map(stepText), descent === 0 ? "[]" : ""];
  return steps.join("").replace(/^\[/, ".[") || ".";
}

function listed(paths: readonly string[]): string {
  const distinct = [...new Set(paths)];
  return distinct.length > MAX_SHOWN_PATHS
    ? `${distinct.slice(0, MAX_SHOWN_PATHS).join(", ")} and more`
    : distinct.join(", ");
}

/** Whether a step takes all children of a container. */
const takesAll = (step: UseStep): boolean =>
  step.to === "each" || (step.to === "ends" && step.head === Number.POSITIVE_INFINITY);

/** Whether a use needs all children of a container, at a time of its own choosing. */
const isKept = ({ path, needs }: Use): boolean =>
  path.length === 0
    ? needs === "whole"
    : path.some((step, at) => takesAll(step) && !path.slice(0, at + 1).some(passOf));

/** Leaves out what a query would do instead if an array were an object. */
function mainUses(huge: HugeProgram | undefined): readonly Use[] {
  return huge?.uses.filter(({ path }) => !path.some(({ to }) => to === "object")) ?? WHOLE;
}

function holding(uses: readonly Use[]): string {
  const isLoop = (step: UseStep, at: number): boolean => passOf(step) !== undefined && (step.to === "each" || at === 0);
  const kept = uses.filter(isKept).map(({ path }) => pathText(path.slice(0, path.findIndex(takesAll) + 1)));
  const others = uses.filter((use) => !isKept(use));
  const passed = others.flatMap(({ path }) =>
    path.some(isLoop) ? [pathText(path.slice(0, path.findIndex(isLoop) + 1))] : [],
  );
  const named = others
    .filter(
      ({ path, needs }) =>
        !path.some(isLoop) && path.length > 0 && (needs === "whole" || path.some(({ to }) => to === "descend")),
    )
    .map(({ path }) => pathText(path));
  const parts = [
    passed.length > 0 && `${listed(passed)}, one at a time`,
    named.length > 0 && listed(named),
    kept.length > 0 && `${listed(kept)}, left in the file or a temporary one, and read again`,
  ];
  return parts.filter(Boolean).join("; ") || "no values, only counts, keys or types";
}

function reading(plan: Plan, huge: HugeProgram | undefined): string {
  const { format, runsOnce, slurps, streams, program, settings, tuning } = plan;
  const size = `${tuning.hugeBytes / 1e6} MB`;
  if (runsOnce && program.inputs === undefined) return "no: the query reads no input";
  if (format.runsOn && !format.divides) return "no: all of the text is one string";
  if (slurps && (huge === undefined || !streams))
    return `no: the query starts once all input is read; past ${size}, that stays in its file or a temporary one`;
  if (slurps) return `yes: past ${size}, the array of all records is read as it goes by`;
  if (format !== jsonInput) return "yes: one value at a time";
  const isWhole = !streams || settings.skipInvalid;
  return `yes: one record at a time; one over ${size} ${isWhole ? "is checked first, and then read again from its file or a temporary one" : "is read piece by piece"}`;
}

function growth({ format, program, slurps }: Plan, huge: HugeProgram | undefined): string {
  if (format.runsOn && !format.divides) return "grows with the input";
  const gatherings = (slurps ? huge : program.inputs)?.gatherings() ?? [];
  const reasons = [...gatherings].flatMap((gathering) => GATHERINGS[gathering] ?? []);
  if (slurps && mainUses(huge).some(isKept))
    reasons.push("with the keys and places of the records that the query sorts, groups or picks from");
  if (reasons.length > 0) return `grows ${reasons.join(", and ")}`;
  const inRecord = slurps ? [] : [...(huge?.gatherings() ?? [])].flatMap((gathering) => GATHERINGS[gathering] ?? []);
  return inRecord.length === 0 ? "flat" : `flat across records; in a huge one it grows ${inRecord.join(", and ")}`;
}

async function threading(
  { plan, settings, system }: Context,
  huge: HugeProgram | undefined,
  writer: Writer,
): Promise<string> {
  const count = settings.threads ?? (await system.threads?.available()) ?? 1;
  if (plan.oneThread !== undefined || count === 1) return `no: ${plan.oneThread ?? "there is one core to use"}`;
  const { inputs } = plan.program;
  const passes = mainUses(huge).flatMap(({ path }) => path.flatMap((step) => passOf(step) ?? []));
  const works = plan.slurps
    ? passes.flatMap((pass) => huge?.rowWork.get(pass) ?? [])
    : inputs?.rowWork
      ? [inputs.rowWork]
      : [];
  const uses = plan.slurps ? usesOfElements(mainUses(huge)) : inputs?.uses;
  const hasTerms = (plan.slurps ? huge : inputs)?.terms?.hasPreviews === true;
  const writes = writer.share !== undefined && (uses === undefined || works.some(({ isLast }) => isLast));
  const folds =
    uses !== undefined &&
    (works.some(({ hasStages }) => hasStages) ||
      hasTerms ||
      (plan.format.content === "json" && !new Projection(uses).isWhole));
  const whyOne =
    uses === undefined
      ? "this output format is written by one thread"
      : "the query needs every record whole, in one place";
  if (!writes && !folds && !isScanned(plan)) return `no: ${whyOne}`;
  const what = !plan.format.divides
    ? "take whole files"
    : writes
      ? "each take a part of the input"
      : folds
        ? "work out what depends on one record alone, and one folds that in order"
        : `only read and scan a plain file ahead, as ${whyOne}`;
  return `yes: up to ${count}, once the work so far shows that they pay; they ${what}`;
}

function cheaper({ plan, settings: { switches } }: Context, huge: HugeProgram | undefined): string | undefined {
  const { program, runsOnce, slurps, countsLines } = plan;
  if (switches.has("stream"))
    return "leave out --stream and name the path, as in '.rows[]': any query reads a huge document piece by piece";
  if (countsLines) return "without input_line_number, the input could be divided among threads";
  if (program.inputs !== undefined && !runsOnce && !slurps)
    return "with -n, and every record read by inputs, threads could share the work";
  if (program.inputs?.rowWork?.isLast) return "leave out -n and 'inputs |': a huge record is then read in one pass";
  const needsWhole = slurps && mainUses(huge).some(isKept) && new Projection(usesOfElements(mainUses(huge))).isWhole;
  return needsWhole
    ? "pick the fields that you need first, as in 'map({a, b}) | …', and the input is read only once"
    : undefined;
}

export async function explain(context: Context): Promise<string> {
  const { plan, format, outputSettings } = context;
  const writer = format.open(new ByteWriter(), outputSettings);
  const readsInput = !plan.runsOnce || plan.program.inputs !== undefined;
  const huge =
    readsInput && (plan.slurps || plan.format === jsonInput)
      ? hugeProgramOf(plan, writer.pieces !== undefined)
      : undefined;
  const lines = {
    streams: reading(plan, huge),
    holds: huge && `${plan.slurps ? "of the array" : "of a huge record"}: ${holding(mainUses(huge))}`,
    memory: growth(plan, huge),
    threads: await threading(context, huge, writer),
    cheaper: cheaper(context, huge),
  };
  return Object.entries(lines)
    .flatMap(([label, text]) => (text === undefined ? [] : `${label}: ${text}\n`))
    .join("");
}
