import { gunzip } from "../formats/compression/builtin.ts";
import { msgpack } from "../formats/msgpack/builtin.ts";
import type { Family } from "../jq-subset/builtins/family.ts";
import { regex } from "../jq-subset/builtins/regex/index.ts";

/** For callers that compile without waiting. The command imports each one only when a query needs it. */
export const HEAVY_FAMILIES: readonly Family[] = [regex, gunzip, msgpack];
