import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { scanDocument } from "../../src/tokenizer/buffer-scan.ts";
import { Scanner } from "../../src/tokenizer/scanner.ts";
import { END, INFO, PARTIAL, START } from "../../src/tokenizer/tape.ts";
import { jsonBytes, jsonText, mutatedBytes } from "../support/json-arbitraries.js";

const kernel = new Scanner(true);
const twin = new Scanner(false);
const encode = (text) => new TextEncoder().encode(text);
const check = (property) => fc.assert(property, { seed: 20261218, numRuns: 3000 });
const anyBytes = fc.oneof(jsonBytes, mutatedBytes);
const modes = fc.record({ strict: fc.boolean(), split: fc.nat(2), prune: fc.constantFrom(0, 20) });

function scan(scanner, bytes, { strict = false, split = 0, prune = 0, trustAfter, cuts = [] }) {
  scanner.reset(strict, split);
  scanner.pruneBelow(prune);
  if (trustAfter !== undefined) scanner.trustAfter(trustAfter);
  let from = 0;
  for (const end of [...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length]) {
    scanner.window.set(bytes.subarray(from, end), from);
    scanner.scan(from, end);
    from = end;
  }
  scanner.finish(bytes.length);
  // The first word of an entry means nothing outside an object, so it is compared through lookups elsewhere.
  const tape = [...scanner.tape.subarray(0, scanner.tapeWords)].filter((_, word) => word % 4 !== 0);
  const fault = scanner.fault && { code: scanner.fault.code, reason: scanner.fault.reason, at: scanner.fault.at };
  return { tape, roots: [...scanner.roots.subarray(0, 2 * scanner.rootCount)], fault };
}

function parses(bytes) {
  try {
    JSON.parse(new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes));
    return true;
  } catch {
    return false;
  }
}

test("the kernel is the default scanner", () => {
  expect([new Scanner().usesSimd, twin.usesSimd]).toEqual([true, false]);
});

test("both scanners write the same tape and find the same fault", () => {
  check(
    fc.property(anyBytes, modes, (bytes, mode) => {
      expect(scan(kernel, bytes, mode)).toEqual(scan(twin, bytes, mode));
    }),
  );
});

test("strict validation agrees with JSON.parse", () => {
  check(
    fc.property(
      anyBytes,
      (bytes) => (scanDocument(bytes, 0, bytes.length, { strict: true }).fault === undefined) === parses(bytes),
    ),
  );
});

describe.each([
  ["kernel", kernel],
  ["twin", twin],
])("the %s", (_, scanner) => {
  test("gives the same result wherever the input is cut", () => {
    check(
      fc.property(anyBytes, modes, fc.array(fc.nat()), (bytes, mode, cuts) => {
        expect(scan(scanner, bytes, { ...mode, cuts })).toEqual(scan(scanner, bytes, mode));
      }),
    );
  });

  test("finds the same records and lines when it skips on trust", () => {
    const records = fc
      .array(jsonText, { maxLength: 8 })
      .map((texts) => encode(`[${[0, ...texts, 0].join(",")}]\n{"a":1,"b":2}`));
    const outline = (bytes, mode) => {
      const { roots, fault } = scan(scanner, bytes, mode);
      const bounds = roots.map((word, at) => (at % 2 ? word : [scanner.tape[word + START], scanner.tape[word + END]]));
      return { bounds, fault };
    };
    check(
      fc.property(records, fc.array(fc.nat(), { maxLength: 2 }), (bytes, cuts) => {
        expect(outline(bytes, { trustAfter: 1, cuts })).toEqual(outline(bytes, { trustAfter: undefined }));
        scan(scanner, bytes, { trustAfter: 1 });
        expect(scanner.tape[scanner.roots[0] + INFO] & PARTIAL).toBe(PARTIAL);
      }),
    );
  });

  test.each([
    ['{"a":1,}', "bad-separator", 7, "trailing comma"],
    ["[1,]", "bad-separator", 3, "trailing comma"],
    ["[1 2]", "bad-separator", 3, 'expected "," or "]"'],
    ['{"a" 1}', "bad-separator", 5, 'expected ":"'],
    ["[true}", "mismatched-bracket", 5, 'expected "]"'],
    ["// note", "unexpected-token", 0, "comments"],
    ["{'a':1}", "unexpected-token", 1, "single quotes"],
    ["```json", "unexpected-token", 0, "Markdown fence"],
    ["listening on 80", "unexpected-token", 0, 'found "listening"'],
    ["[1.2.3]", "bad-number", 1, "1.2.3"],
    ['"E:\\work"', "bad-escape", 4, "backslash"],
    ['"a\nb"', "control-character", 2, "cut"],
    ['{"a":[', "unexpected-end", 6, "inside an array"],
    ["[".repeat(10001), "too-deep", 10000, "limit is 10000"],
  ])("names the fault in %.20s", (text, code, at, words) => {
    expect(scan(scanner, encode(text), {}).fault).toEqual({ code, at, reason: expect.stringContaining(words) });
  });

  test.each(["NaN", "nan", "-Infinity", "007", "1.", ".5", "+1"])("reads %s only as jq does", (text) => {
    expect(scan(scanner, encode(`[${text}]`), {}).fault).toBeUndefined();
    expect(scan(scanner, encode(`[${text}]`), { strict: true }).fault?.at).toBe(1);
  });
});

test.each(["1,2", "true]", "1:"])("the word that starts %s is no record", (text) => {
  expect(scan(kernel, encode(text), {}).roots).toEqual([]);
});

test("on trust, the kernel finds where each record ends, however they are laid out in lines", () => {
  const filler = fc.constantFrom("", "x".repeat(70), "}{", '}\\n{\\"', "{/id}", "{ a } ".repeat(20));
  const member = fc.oneof(
    jsonText,
    filler.map((text) => `"${text}"`),
    fc.constantFrom('[{"a":{}}, {}]', "{}\n"),
  );
  const object = fc
    .array(member, { maxLength: 6 })
    .map((values) => `{${values.map((value, at) => `"k${at}":${value}`)}}`);
  const gap = fc.constantFrom("\n", "\n", "\n", "\r\n", "", " ", " 1 ", '"s"', "[]", "\n\n");
  const ends = (bytes, mode) => {
    const { roots, fault } = scan(kernel, bytes, mode);
    return [fault, roots.map((word, at) => (at % 2 ? word : kernel.tape[word + END]))];
  };
  check(
    fc.property(fc.array(fc.tuple(object, gap), { maxLength: 8 }), fc.boolean(), (parts, isCompact) => {
      const text = parts
        .map(([record, after]) => (isCompact ? record.replace(/[\r\n]/g, "") : record) + after)
        .join("");
      const bytes = encode(text);
      expect(ends(bytes, { trustAfter: 1 })).toEqual(ends(bytes, {}));
    }),
  );
});

test("a document many windows long gets one tape, with the caller's offsets", () => {
  const bytes = encode(`   [${'{"k":"é\\n"},'.repeat(100_000)}"${"x".repeat(600_000)}"]`);
  const { tape, roots, fault } = scanDocument(bytes, 1, bytes.length, { strict: true });
  expect(fault).toBeUndefined();
  expect([tape[roots[0] + START], tape[roots[0] + END], tape[roots[0] + INFO] >>> 6]).toEqual([
    3,
    bytes.length,
    200_002,
  ]);
});
