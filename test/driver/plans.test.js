import { expect, test } from "vitest";
import { findDifferences } from "./plans.js";

const PROGRAMS = Number(process.env.PLAN_PROGRAMS ?? 400);

test("generated programs and documents give jq's answer under every plan", { timeout: 600_000 }, async () => {
  const { compared, differences } = await findDifferences(Number(process.env.PLAN_SEED ?? 15), PROGRAMS);
  expect(differences.slice(0, 3)).toEqual([]);
  expect(compared).toBeGreaterThan(PROGRAMS * 0.9);
});
