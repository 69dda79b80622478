import type { Limits } from "../jq-subset/run/machine.ts";

const NAMES = ["steps", "depth", "size"] as const;

export function checkCount(name: string, count: number | undefined): void {
  if (count !== undefined && !((Number.isInteger(count) || count === Number.POSITIVE_INFINITY) && count > 0)) {
    throw new RangeError(`${name} must be a positive whole number`);
  }
}

export function checkedLimits(given: Limits): Limits {
  const unknown = Object.keys(given).find((key) => !NAMES.some((name) => name === key));
  if (unknown !== undefined) throw new TypeError(`the limits are steps, depth and size: ${unknown}`);
  return tighterLimits({}, given);
}

/** Other keys of `given` are passed over: a run has always taken them. */
export function tighterLimits(limits: Limits, given: Limits): Limits {
  const [steps, depth, size] = NAMES.map((name) => {
    checkCount(`limits.${name}`, given[name]);
    const [a, b] = [limits[name], given[name]];
    return a === undefined || b === undefined ? (a ?? b) : Math.min(a, b);
  });
  return { steps, depth, size };
}
