import { raiseAboutBoth } from "../value/operations/raise.ts";
import { asArray, type Value } from "../value/value.ts";
import { flatten } from "./collections.ts";
import type { Family } from "./family.ts";

const UNSORTABLE = "cannot be sorted, as they are not both arrays";

/** One key for each element, as the `_sort_by` family takes them: each in a list of its own. */
function keyLists(input: Value, keys: Value, notArrays: string, notPaired: string): Value[] {
  const items = asArray(input);
  const list = asArray(keys);
  if (items === undefined || list === undefined) raiseAboutBoth(input, keys, notArrays);
  if (items.length !== list.length) raiseAboutBoth(input, keys, notPaired);
  return list.map((key) => [key]);
}

/** What jq builds its operators and builtins from. `builtins` does not list them, but published modules call them. */
export const underscored: Family = {
  natives: {
    "_flatten/1": flatten,
    "_keys_to_sort/1": (input, keys) => keyLists(input, keys, UNSORTABLE, UNSORTABLE),
    "_keys_to_scan/1": (input, keys) => keyLists(input, keys, "cannot be iterated over", "have wrong length"),
  },
  definitions: {
    "_negate/0": "def _negate: -.;",
    "_plus/2": "def _plus(a; b): a + b;",
    "_minus/2": "def _minus(a; b): a - b;",
    "_multiply/2": "def _multiply(a; b): a * b;",
    "_divide/2": "def _divide(a; b): a / b;",
    "_mod/2": "def _mod(a; b): a % b;",
    "_equal/2": "def _equal(a; b): a == b;",
    "_notequal/2": "def _notequal(a; b): a != b;",
    "_less/2": "def _less(a; b): a < b;",
    "_lesseq/2": "def _lesseq(a; b): a <= b;",
    "_greater/2": "def _greater(a; b): a > b;",
    "_greatereq/2": "def _greatereq(a; b): a >= b;",
    "_assign/2": "def _assign(target; value): target = value;",
    "_modify/2": "def _modify(target; change): target |= change;",
    "_sort_by_impl/1": "def _sort_by_impl(keys): _sort_by(_keys_to_sort(keys));",
    "_group_by_impl/1": "def _group_by_impl(keys): _group_by(_keys_to_sort(keys));",
    "_unique_by_impl/1": "def _unique_by_impl(keys): _unique_by(_keys_to_sort(keys));",
    "_min_by_impl/1": "def _min_by_impl(keys): _min_by(_keys_to_scan(keys));",
    "_max_by_impl/1": "def _max_by_impl(keys): _max_by(_keys_to_scan(keys));",
  },
};
