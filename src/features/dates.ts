import type { Feature, FeatureParts } from "../api/feature.ts";
import { dateFamily } from "../jq-subset/builtins/dates/index.ts";

const parts: FeatureParts = { name: "dates", family: dateFamily };

/** `strftime`, `strptime`, `mktime`, `todate`, `fromdate` and their like. */
export const dates: Feature = parts;
