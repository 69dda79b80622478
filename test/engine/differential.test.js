import { expect, test } from "vitest";
import { findDifferences } from "./differential.js";

// DIFFERENTIAL_PROGRAMS=100000 DIFFERENTIAL_SEED=2 npx vitest run differential makes a long run.
const count = Number(process.env.DIFFERENTIAL_PROGRAMS ?? 1500);
const seed = Number(process.env.DIFFERENTIAL_SEED ?? 1);

test("generated programs give jq's outputs, on bytes, on decoded values and through the driver", {
  timeout: 0,
}, async () => {
  const { compared, differences } = await findDifferences(seed, count);
  expect(differences).toEqual([]);
  expect(compared).toBeGreaterThan(count * 0.95);
});
