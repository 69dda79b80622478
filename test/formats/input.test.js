import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TUNING } from "../../src/driver/settings.ts";
import { InputOptionError } from "../../src/formats/reader.ts";
import { SplittingScanner } from "../../src/tokenizer/splitting-scanner.ts";
import { evaluate } from "../support/evaluate.js";
import { jsonBytes, mutatedBytes } from "../support/json-arbitraries.js";
import { pipelineFor, read } from "./read.js";

const latin1 = (text) => Buffer.from(text, "latin1");
const utf16le = (text) => Buffer.from(text, "utf16le");
const utf16be = (text) => utf16le(text).swap16();
const utf32le = (text) => Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);
const utf32be = (text) => utf32le(text).swap32();
const lines = { format: "lines" };

function expectAtAnyCut(input, options, expected) {
  for (const size of [Infinity, 1, 3]) expect(read(input, options, [size])).toEqual(expected);
}

describe.each([utf16le, utf16be, utf32le, utf32be, (text) => Buffer.from(text)])("Unicode form %#", (encode) => {
  test.each(['{"c":"Zürich 🙂"}', '"一"', "7", "[]"])("%s is read with or without a mark, in each file", (json) => {
    expectAtAnyCut([encode(`\ufeff${json}\r\n`), encode(json), "0", encode("\ufeff"), ""], {}, [json, json, "0"]);
  });

  test("a mark overrides the named encoding, in raw input too", () => {
    expectAtAnyCut(encode("\ufeffé\n"), { ...lines, encoding: "latin1" }, ['"é"']);
  });
});

test.each([
  ["windows-1252 has the euro sign", latin1('"\x80\x93\xfc\x9f"'), { encoding: "cp1252" }, ['"€“üŸ"']],
  ["a second byte like a backslash is none", latin1('"\x95\x5c"'), { encoding: "cp932" }, ['"表"']],
  ["offsets count the mark, columns do not", "\ufeff[,]", {}, ["error: unexpected-token 1:2@4"]],
  ["places start again in each file", ["1\n2\n", "3\n]"], {}, ["1", "2", "3", "error: mismatched-bracket 2:1@2"]],
  [
    "a part has its file's places",
    "\n]",
    { start: { offset: 90, line: 7, column: 1 } },
    ["error: mismatched-bracket 8:1@91"],
  ],
  ["leading zeros are not UTF-16", "\0\0\0\0\n1", { skipInvalid: true, onInvalidLine: undefined }, ["1"]],
  ["raw text with zeros is not UTF-16", "a\0b\0", { format: "text" }, ['"a\\u0000b\\u0000"']],
  ["raw lines keep carriage returns", "a\r\n\nlast", lines, ['"a\\r"', '""', '"last"']],
  ["a raw line runs on into the next file", ["a\nb", "", "c\n"], lines, ['"a"', '"bc"']],
  ["raw text joins files", ["a\n", "\ufeffb"], { format: "text" }, ['"a\\nb"']],
  ["raw text of no files is empty", [], { format: "text" }, ['""']],
  [
    "a raw line names invalid UTF-8 once",
    latin1("a\nb\xef!!\n\xfc"),
    lines,
    ['"a"', "invalid UTF-8 2:2@3", '"b�!!"', '"�"'],
  ],
  [
    "JSON names the start of a bad sequence",
    latin1('1\n"\xf0\x9f\x98!\xe9"'),
    {},
    ["1", "invalid UTF-8 2:2@3", '"\ufffd!\ufffd"'],
  ],
  ["raw text names invalid UTF-8", latin1("a\nb\xfc"), { format: "text" }, ["invalid UTF-8 2:2@3", '"a\\nb�"']],
  ["a prefix goes", 'web | {"a":{}}\n\n[1]\n{}', { stripPrefix: true }, ['{"a":{}}', "[1]", "{}"]],
  ["places count the prefix", "web | {]", { stripPrefix: true }, ["error: mismatched-bracket 1:8@7"]],
  ["a line with no brace is not dropped", "web | up\n", { stripPrefix: true }, ["error: unexpected-token 1:1@0"]],
  [
    "MessagePack is not sniffed",
    [latin1("\xff\xfe\x81\xa1n\x01"), "\0"],
    { format: "msgpack" },
    ["-1", "-2", '{"n":1}', "0"],
  ],
])("%s", (_, input, options, expected) => expectAtAnyCut(input, options, expected));

test("cut MessagePack is an error", () => {
  expect(() => read(latin1("\x92\x01"), { format: "msgpack" })).toThrow("ends inside a value");
});

test.each([
  [{ encoding: "klingon" }, 'unknown encoding "klingon"'],
  [{ format: "msgpack", encoding: "latin1" }, "MessagePack"],
  [{ ...lines, skipInvalid: true }, "raw input"],
  [{ seq: true, stripPrefix: true }, "--seq"],
])("options that cannot work are refused: %j", (options, message) => {
  expect(() => pipelineFor(options)).toThrow(InputOptionError);
  expect(() => pipelineFor(options)).toThrow(message);
});

test("plain JSON is written straight into the scanner's window", () => {
  const scanner = new SplittingScanner();
  const pipeline = pipelineFor({ borrowScanner: () => scanner });
  pipeline.begin();
  expect(pipeline.space().buffer).toBe(scanner.window.buffer);
});

test.each([{}, lines, { skipInvalid: true }, { stripPrefix: true }, { countsLines: true }, { stream: true }])(
  "a short line is given before any more input comes: %j",
  (options) => {
    const pipeline = pipelineFor(options);
    pipeline.begin();
    pipeline.space().set(Buffer.from("1\n"));
    pipeline.commit(2);
    pipeline.advance();
    expect(pipeline.values.next()).toBeDefined();
  },
);

test("with whole lines, line numbers are jq's wherever chunks end", () => {
  for (const size of [1, Infinity]) {
    expect(read("1 2\n[\n]\n3", { countsLines: true }, [size], (_, reader) => reader.lineNumber())).toEqual([
      1, 1, 3, 3,
    ]);
  }
});

describe("under the driver, with more bytes than a window holds", () => {
  const text = "€".repeat(50);
  const rows = Array.from({ length: 9000 }, (_, n) => `{"n":${n},"s":"${text}"}`);
  const in1252 = (json) => latin1(json.replaceAll("€", "\x80"));
  const summary = `[9000,"${text}",8999]`;
  const document = `{"rows":[${rows.join(",\n")}]}`;

  test.each([
    ["kept inputs stay whole", in1252(rows.join("\n")), { encoding: "cp1252" }, "[., inputs]"],
    ["a decoded document streams", in1252(document), { encoding: "cp1252" }, "[.rows[]]"],
    ["a last line with no line feed streams", document.replaceAll("\n", ""), { countsLines: true }, "[.rows[]]"],
    [
      "a long record follows a kept one",
      `{"s":"${text}"}\njunk\n${document}`,
      { skipInvalid: true },
      "[.] + input.rows[1:]",
    ],
  ])("%s", (_, input, options, query) => {
    const outputs = evaluate(`${query} | [length, .[0].s, .[-1].n]`, input, {
      ...options,
      tuning: { ...TUNING, hugeBytes: 1000 },
    });
    expect(outputs).toEqual([summary]);
  });
});

test.each([
  {},
  lines,
  { format: "text" },
  { encoding: "shift_jis" },
  { encoding: "utf-16be" },
  { stripPrefix: true },
  { skipInvalid: true, stripPrefix: true },
  { stream: true },
  { streamErrors: true },
  { seq: true },
  { seq: true, stream: true },
])("where chunks end changes nothing: %j", (options) => {
  const glue = fc.constantFrom("\n", "\n", "\x1e", "\ufeff", "log: ").map((text) => Buffer.from(text));
  const file = fc
    .array(fc.oneof(jsonBytes, mutatedBytes, glue, glue), { maxLength: 8 })
    .map((parts) => Buffer.concat(parts));
  const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(fc.array(file, { maxLength: 2 }), sizes, (files, cuts) => {
      expect(read(files, options, cuts)).toEqual(read(files, options));
    }),
    { seed: 5, numRuns: 100 },
  );
});
