// What is done on a string's or a container's bytes must give what jq gives.
import fc from "fast-check";
import { loadJq } from "jq-wasm";
import { expect, test } from "vitest";
import { TUNING } from "../../src/driver/settings.ts";
import { linesInput } from "../../src/formats/raw/index.ts";
import { command } from "../command/harness.js";
import { evaluate } from "../support/evaluate.js";
import { run } from "../support/run.js";
import { generator, seededRandom } from "./program-generator.js";

const jq = await loadJq();
const PIECES = [
  "",
  "a",
  "Z",
  "az",
  "@[`{",
  ",",
  "/",
  '"',
  "\\",
  "\n",
  "\0",
  "\x1f",
  "\x7f",
  "é",
  "🙂",
  " ",
  "12",
  "abcdefgh",
];
const texts = fc
  .sample(fc.array(fc.constantFrom(...PIECES), { maxLength: 7 }), { seed: 16, numRuns: 300 })
  .map((parts) => JSON.stringify(parts.join("")));
const pairs = texts.map((text, at) => `[${text},${texts[(at * 7) % texts.length]}]`).join("\n");

test.each([
  '"\\(.[0])-\\(.[1] | length / 4)\\(.)" | ., length, {(.): 1}',
  '@json "\\(.[0]) \\(.[1])", @csv, @tsv, @sh, (.[0] | @html, @uri)',
  "tojson | ., tojson, fromjson, utf8bytelength",
  ".[0] | ascii_upcase, ascii_downcase",
  '.[0] | split(","), split("a"), contains("az"), contains("")',
  '.[0] | . < "az", . >= "a", . > "é", . == "12", try tonumber catch 0',
  '.[0] | gsub("[a-z]"; "é"), sub(""; "-")',
  '(.[0] | IN("a", "", 1, "é")), ({a: .[0], b: {c: .[1]}} | pick(.b.c, .a, .b.d.e), pick(.b, .b.c), try pick(.b.x, .a.y) catch .)',
  '[.[], 1, null] | join("/"), (. + . + . | join(","))',
])("%s", (query) => {
  expect(run(query, pairs).join("\n")).toBe(jq.raw(pairs, query, ["-c"]).stdout.trimEnd());
});

test.each([[[]], [["--tab"]], [["--indent", "7"]], [["-c"]], [["-S"]], [["-cS"]]])(
  "containers are laid out as in jq: %j",
  async (flags) => {
    const { json } = generator(seededRandom(16));
    const stdin = Array.from({ length: 300 }, (_, at) => `{ "x\\"\\\\" : [${json()},[ ],{\n}, ${texts[at]}]}    `).join(
      "\n",
    );
    expect((await command([...flags, "."], { stdin })).stdout.trimEnd()).toBe(
      jq.raw(stdin, ".", flags).stdout.trimEnd(),
    );
  },
);

test("every path is looked up rightly, whatever was looked up before", () => {
  const { json } = generator(seededRandom(17));
  const stdin = Array.from({ length: 200 }, () => `[${json()},${json()}]`).join("\n");
  const query =
    '[paths] as $all | [($all[], ($all | reverse[]), ["a", 0], [0, 0, 0]) as $path | try getpath($path) catch .]';
  expect(run(query, stdin).join("\n")).toBe(jq.raw(stdin, query, ["-c"]).stdout.trimEnd());
});

test("lines that are scanned ahead of fromjson parse as each would by itself", () => {
  const line = fc.constantFrom(
    '{"a":[1]}',
    "1",
    "1 2",
    '"é"',
    "[",
    "]",
    "",
    " 3",
    "4\r",
    "5 ",
    "nan",
    "x",
    '"cut',
    "{}{}",
    "tru",
  );
  const property = fc.property(
    fc.array(line, { maxLength: 30 }),
    fc.integer({ min: 4, max: 90 }),
    (lines, windowBytes) => {
      const options = { format: linesInput, tuning: { ...TUNING, windowBytes } };
      const expected = run("try fromjson catch .", lines.map((text) => JSON.stringify(text)).join(""));
      const text = lines.map((text) => `${text}\n`).join("");
      expect(evaluate("try fromjson catch .", text, options)).toEqual(expected);
      expect(evaluate("[inputs | try fromjson catch .][]", text, { ...options, nullInput: true })).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 16, numRuns: 200 });
});
