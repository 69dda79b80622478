import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { read } from "./read.js";

// Each generated case makes a scanner, which is slow on a busy machine.
vi.setConfig({ testTimeout: 30000 });

const skip = { skipInvalid: true };

test.each([
  [
    "text, junk and cut records each cost one line",
    '{"n":1}\nlistening on 80\n{"n":2}oops\n{"m":"cu\n{"n":4,\n{"n":5}\n',
    [
      '{"n":1}',
      "skipped 2:1@8 listening on 80\n: unexpected-token 2:1@8",
      'skipped 3:1@24 {"n":2}oops\n: unexpected-token 3:8@31',
      'skipped 4:1@36 {"m":"cu\n: control-character 4:9@44',
      'skipped 5:1@45 {"n":4,\n: unexpected-token 6:1@53',
      '{"n":5}',
    ],
  ],
  [
    "a pretty record follows a cut one",
    '{"a":\n{\n"b":1\n}\n',
    ['skipped 1:1@0 {"a":\n: unexpected-end 5:1@16', '{"b":1}'],
  ],
  ["a text line may start with a number", "200 OK\r\n7", ["skipped 1:1@0 200 OK\r\n: unexpected-token 1:5@4", "7"]],
  ["a last line needs no line feed", "1\n[2", ["1", "skipped 2:1@2 [2: unexpected-end 2:3@4"]],
  [
    "a record does not answer for the next one on its last line",
    "[\n1][\n",
    ["[1]", "skipped 2:3@4 [\n: unexpected-end 3:1@6"],
  ],
])("%s", (_, input, expected) => {
  for (const size of [Infinity, 1]) expect(read(input, skip, [size])).toEqual(expected);
});

test("a skipped line keeps its prefix and its invalid bytes", () => {
  expect(read(Buffer.from("a | {}\nb | \xff\nc | {]\n", "latin1"), { ...skip, stripPrefix: true })).toEqual([
    "{}",
    "skipped 2:1@7 b | \xff\n: unexpected-token 2:1@7",
    "skipped 3:1@13 c | {]\n: mismatched-bracket 3:6@18",
  ]);
});

function tally(input) {
  let skipped = 0;
  const values = read(input, { ...skip, onInvalidLine: () => skipped++ });
  return { values, skipped };
}

// Each of these would scan gigabytes if every line started afresh.
test.each([
  ["cut records that nest", `${'{"a":\n'.repeat(60000)}{\n"b":1}\n`, ['{"b":1}'], 60000],
  [
    "brackets that close before junk",
    `${"[\n".repeat(9000)}"${"x".repeat(2e6)}",1\n${",1],1\n".repeat(9000)}2`,
    ["2"],
    18001,
  ],
])("%s cost a line each", (_, input, values, skipped) => expect(tally(input)).toEqual({ values, skipped }));

/** The rule itself: take the fewest lines that are one value, or else drop a line. */
function byTheRule(lines) {
  const values = [];
  let skipped = 0;
  for (let first = 0; first < lines.length; first++) {
    const count = lines.slice(first).findIndex((_, more) => parses(lines.slice(first, first + more + 1).join("\n")));
    if (count < 0) skipped++;
    else values.push(JSON.stringify(JSON.parse(lines.slice(first, first + count + 1).join("\n"))));
    first += Math.max(count, 0);
  }
  return { values, skipped };
}

function parses(text) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

test("the result is that of trying each line afresh", () => {
  const long = `"${"[".repeat(300)}"`;
  const line = fc.constantFrom(
    "[",
    "[",
    "[[",
    "]",
    "]",
    "],",
    "]]",
    "] x",
    '{"a":',
    "}",
    "},",
    "1",
    "1,",
    "{}",
    "up",
    long,
  );
  fc.assert(
    fc.property(fc.array(line, { maxLength: 14, size: "max" }), (lines) => {
      expect(tally(lines.join("\n"))).toEqual(byTheRule(lines));
    }),
    { seed: 5, numRuns: 500 },
  );
});
