import { expect, it } from "vitest";
import { run } from "../support/run.js";
import { jqOutcomes } from "./natives.js";

const INPUTS = `
  null true 0 1.5 "" "aaéa😀aa" [] [1] [0,1,2,1,2,null] [[1,2],[3,4]] [[1],[]] [{"a":1,"b":2},[3]] ["a","b","a"]
  [{"a":2,"b":"x"},{"a":1,"b":"y"},{"a":2,"b":"w"},{"b":"x"}] {} {"a":[4,5],"1":2} {"b":1,"a":null}
`
  .trim()
  .split(/\s+/);

const SOUGHT = '1, [1, 2], [], "a", "aa", "", "😀", null, {"start": 1, "end": 3}';

it.each([
  ..."arrays objects iterables booleans numbers strings nulls values scalars".split(" ").map((f) => `${f}, path(${f})`),
  "in([1, 2], [])",
  'in({"": 1}, {})',
  'inside("aaéa😀aab", "")',
  "inside([1, [1, 2, 3, 4]], [])",
  'has("a", "b")',
  'ltrimstr("a", "aa"), rtrimstr("a", "aa"), trimstr("a", "aa")',
  'join(",", "")',
  "flatten(0, 1)",
  "add(.[])",
  "add(empty), add(., .)",
  'add(1, "a", error("later"))',
  "with_entries(.)",
  'with_entries(., (.key += "x"))',
  "with_entries(select(.value))",
  ...["sort_by", "group_by", "unique_by", "min_by", "max_by"].flatMap((f) =>
    [".", ".a", ".a, .b", "empty", "[.b, .a]", ".[]?"].map((key) => `${f}(${key})`),
  ),
  ...["indices", "index", "rindex"].flatMap((f) => [
    `(${SOUGHT}) as $x | try ${f}($x) catch .`,
    `(${SOUGHT}) as $x | try path(${f}($x)) catch "no path"`,
    `${f}(1, 2)`,
  ]),
  '_strindices("a", "aa")',
  "_strindices(1)",
  "combinations",
  "combinations(0, 2)",
  "combinations(1, 1)",
  'combinations("a")',
  "first(combinations)",
  "IN(1.5, [1]), IN(empty)",
  'IN(null, error("later"))',
  "IN(.[]; 2, 1)",
  'IN(1, error("source"); 2, 1)',
  'IN(error("source"); error("candidates"))',
  "INDEX(.)",
  "INDEX(.a)",
  'INDEX(.[]; ., "x")',
  "INDEX(.[]; empty)",
  'JOIN({"1": 2}, {"a": 3}; tostring)',
  'JOIN({"1": 2}; tostring, "1")',
  "JOIN([5, 6]; .[]; .)",
  'JOIN({"1": 2}, {}; .[]; tostring; add, length)',
  'format("json", "csv")',
  '@sh "echo \\(.)", @uri "?q=\\(.)", @base64 "\\(.)"',
  "tojson | @base64 | @base64d | fromjson",
  "keys_unsorted as $keys | reduce (1, 2) as $n (.; .[$n | tostring] = 1) | [., $keys]",
])("%s gives jq's outputs or error", (program) => {
  const actual = INPUTS.flatMap((input) => run(`try [${program}] catch .`, input));
  expect(actual).toEqual(jqOutcomes(program, INPUTS));
});
