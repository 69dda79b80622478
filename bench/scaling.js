// Queries that a careless engine runs in quadratic time. Ten times the items should take about ten times as long.
import { runInNewContext } from "node:vm";
import { compile } from "bytejq";
import { figure, median, printTable, wrongAnswer } from "./report.js";

const ITEMS_PER_MB = 2000;
const GIVE_UP_MS = 30_000;

const list = (n, make) => Array.from({ length: n }, (_, at) => make(at));
const rows = (n) => list(n, (at) => ({ k: `key${at}`, side: at % 2 ? "odd" : "even", v: 1 }));
const ones = (n) => list(n, () => 1);
const count = (n) => n;
const text = (n) => ({ n, s: "é\n".repeat(20 * n) });
const table = (n) => Object.fromEntries(list(n, (at) => [`key${at}`, 1]));

/** The input for `n` items, the query, and a filter that makes `n` out of the query's right answer. */
const PATTERNS = [
  [rows, "reduce .[] as $r ({}; .[$r.k] += 1)", "add"],
  [rows, "[foreach .[] as $r ({}; .[$r.k] += 1; .[$r.k])]", "add"],
  [rows, "reduce .[] as {side: $k, $v} ({}; .[$k] += [$v])", ".odd + .even | add"],
  [rows, ".[].v += 1", "map(.v - 1) | add"],
  [rows, 'del(.[] | select(.side == "odd"))', "length * 2"],
  [(n) => list(n, () => "abcd"), "add", "length / 4"],
  [(n) => list(n, () => [1]), "add", "add"],
  [rows, ". as $a | [range(length) as $i | $a[$i].v]", "add"],
  [table, ". as $o | [keys_unsorted[] as $k | $o[$k]]", "add"],
  [(n) => ({ n, i: 0, a: [] }), "until(.i == .n; .a[.i] = 1 | .i += 1)", ".a | add"],
  [ones, "reduce range(length) as $i (.; .[1:] + [.[0] + 1])", "map(. - 1) | add"],
  [ones, "reduce range(length) as $i (.; .[:-1] + [.[-1] + 1])", "add - length"],
  [rows, "reduce .[] as $r ({}; . as {$last} | . * {($r.k): {v: 1}})", "length"],
  [ones, '[foreach range(length) as $i ({}; .["k\\($i)"] += 1; select(.["k\\($i)"] == 1) | 1)]', "add"],
  [rows, "[foreach .[] as $r ({}; .[$r.k] = now; if has($r.k) then .[$r.k] else . end | 1)]", "add"],
  [count, ". as $n | [] | until(length == $n; . + [1])", "add"],
  [count, ". as $n | def fill: if length == $n then . else . + [1] | fill end; [] | fill", "add"],
  [count, ". as $n | [] | [while(length < $n; . + [1]) | 1]", "add"],
  [
    count,
    'def loop(done; f): if done then . else f | loop(done; f) end; . as $n | {} | loop(length == $n; .["k\\(length)"] = 1)',
    "add",
  ],
  [ones, "length as $n | until(. == []; .[1:])", "$n - length"],
  [ones, "length as $n | until(isempty(.[]); .[1:])", "$n - length"],
  [ones, "length as $n | until(. <= []; .[1:])", "$n - length"],
  [ones, ". as $a | [range(length) as $i | $a[$i:] | first(.[])]", "add"],
  [ones, ". as $a | [range(length) as $i | $a[:$i] | length]", "last + 1"],
  [count, 'reduce range(.) as $i (""; if endswith("y") then . else . + "xxxxxxxxxx" end)', "length / 10"],
  [count, 'reduce range(.) as $i (""; if startswith("y") or utf8bytelength < 0 then . else . + "é" end)', "length"],
  [ones, ".[range(length) | {start: ., end: (. + 1)}] = [1]", "add"],
  [ones, "reduce range(length) as $i (.; .[$i] = (.[-2:] | length / 2))", "add"],
  [text, '.s as $s | [range(.n) | select($s != "x")]', "length"],
  [text, '[range(.n) as $i | .s | select(startswith("é") and utf8bytelength > 0)]', "length"],
];

/** The median time, after a run that warms the code. Throws if the answer is wrong or does not come. */
function millisecondsOf(query, input, n, runs) {
  const bytes = new TextEncoder().encode(JSON.stringify(input(n)));
  function once() {
    const start = performance.now();
    const answer = query.first(bytes);
    if (answer !== n) throw new Error(`gave ${answer}, not ${n}`);
    return performance.now() - start;
  }
  // `vm` serves only for its timeout, which can stop a synchronous call.
  return median(list(runs + 1, () => runInNewContext("once()", { once }, { timeout: GIVE_UP_MS })).slice(1));
}

export function run({ size, runs }) {
  const counts = [(size * ITEMS_PER_MB) / 10, size * ITEMS_PER_MB];
  console.log("\n## Scaling\n\nA ratio near 10 is linear, and one near 100 is quadratic.");
  const results = PATTERNS.map(([input, source, check]) => {
    const name = `\`${source}\`${source === "add" ? ` on \`${JSON.stringify(input(2))}\`…` : ""}`;
    try {
      const query = compile(`${source} | ${check}`);
      const [small, large] = counts.map((n) => millisecondsOf(query, input, n, runs));
      return [name, ...[small, large, large / small].map(figure)];
    } catch (error) {
      return wrongAnswer(name, error.message);
    }
  });
  printTable(["Query", ...counts.map((n) => `${n.toLocaleString("en-US")} items, ms`), "Ratio"], results);
}
