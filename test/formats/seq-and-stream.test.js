import fc from "fast-check";
import { loadJq } from "jq-wasm";
import { expect, test } from "vitest";
import { jsonText } from "../support/json-arbitraries.js";
import { read } from "./read.js";

const jq = await loadJq();
const FLAGS = { seq: "--seq", stream: "--stream", streamErrors: "--stream-errors" };
const nonEmptyLines = (text) => text.split("\n").filter(Boolean);

/** `^` stands for the record separator. */
function expectAsJq(text, options) {
  const input = text.replaceAll("^", "\x1e");
  const { stdout, stderr, exitCode } = jq.raw(input, ".", ["-c", ...Object.keys(options).map((name) => FLAGS[name])]);
  process.exitCode = 0;
  for (const size of [Infinity, 1]) {
    const log = read(input, options, [size]);
    expect(log.filter((line) => !/^(warning|error)/.test(line))).toEqual(nonEmptyLines(stdout.replaceAll("\x1e", "")));
    expect(log.some((line) => line.startsWith("error"))).toBe(exitCode !== 0);
    if (!options.seq) continue;
    const warnings = nonEmptyLines(stderr.replaceAll("jq: ignoring parse error", "warning"));
    expect(log.filter((line) => line.startsWith("warning"))).toEqual(warnings);
  }
}

const SEQUENCES = [
  ...["", "^", "1 2\n", "abc^1\n", "^1^2\n", "^true^2\n", "^true", '^"a"^"b', '^"a^1\n', "^[1,^2\n", "^[1,2"],
  ...["^[1,]\n2\n^3\n", "^tru 2 ^3\n", "^^^1 ", "^1 2 3\n", '^{"a":1}x^2 ', '^{"a"^', "^1[2]", '^1"a"', "^1,2 "],
  ...['^[1}{"a":2}\n^3 ', "^[1]]", "^1]\n", '^"a\nb" 3\n', '^"\\x" 1 ', "^[tru^1 ", "^tru", '^{\n"a": [\n1]\n}\n^2\n'],
];

test.each([...SEQUENCES, "^1", "^nan^null^-^"])("--seq reads %j as jq does", (text) => expectAsJq(text, { seq: true }));

test.each(SEQUENCES)("--seq gives jq's events for %j", (text) => {
  expectAsJq(text, { seq: true, stream: true });
  expectAsJq(text, { seq: true, streamErrors: true });
});

test("--seq warns of a cut value that ends in white space, where jq is silent", () => {
  expect(read("\x1e[1,\n\x1e2\n", { seq: true })).toEqual(["warning: Truncated value at line 2, column 1", "2"]);
});

test.each([
  ...["[1,]", "[1 2]", '["a" "b"]', "[1,x] [2]\n[3]\n", '{"a":1,}', '{"a" 1}', "{1:2}", "[1}", '{"a":1]', "]", "}"],
  ...["[[1] 2]", '{"a":[1,tru]}', "[:", "[1:2]", '{"a"}', '{"a":}', "{,", "{[", '{"a":1,[', '{"a":1 "b":2}', '{"a",'],
  ...['{"a"::', "[1,\n2,x,\n3]\n4", "{]", "[}", '{"a":[1]]', "[[1]x", "[1[", "1]", "1,2", '["a",n]', '["\\q"]'],
])("damage in %j gives jq's events", (text) => {
  expectAsJq(text, { stream: true });
  expectAsJq(text, { streamErrors: true });
});

test("a document that is cut anywhere gives jq's events", () => {
  fc.assert(
    fc.property(jsonText, fc.nat(), (text, cut) => {
      const characters = [...`[${text}]`];
      for (const input of [text, characters.slice(0, cut % characters.length).join("")]) {
        expectAsJq(input, { stream: true });
        expectAsJq(input, { streamErrors: true });
      }
    }),
    { seed: 5, numRuns: 60 },
  );
});

test("leaves and keys may be longer than a window", () => {
  const long = "x".repeat(600000);
  const gap = " ".repeat(600000);
  expect(
    read(`{"${long}":["${long}"${gap},2${gap}]}`, { stream: true }).map((event) => event.replaceAll(long, "x")),
  ).toEqual(['[["x",0],"x"]', '[["x",1],2]', '[["x",1]]', '[["x"]]']);
  expect(read(`\x1e["${long}"]\n\x1e1\n`, { seq: true })).toEqual([`["${long}"]`, "1"]);
});

test.each([{ seq: true }, { stream: true }, { streamErrors: true }])("line numbers are jq's: %j", (options) => {
  const input = `${options.seq ? "\x1e" : ""}1 2\n3\n4 `;
  const numbers = read(input, { ...options, countsLines: true }, [1], (_, reader) => reader.lineNumber());
  expect(numbers).toEqual([1, 1, 2, 2]);
});
