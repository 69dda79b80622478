import type { Family } from "./family.ts";
import { gunzip } from "./gunzip.ts";
import { msgpack } from "./msgpack.ts";
import { regex } from "./regex/index.ts";

/** For callers that compile without waiting. The command imports each one only when a query needs it. */
export const HEAVY_FAMILIES: readonly Family[] = [regex, gunzip, msgpack];
