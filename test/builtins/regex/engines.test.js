import { describe, expect, test } from "vitest";
import { patternOf } from "../../../src/jq-subset/builtins/regex/cache.ts";
import { nativeFinder } from "../../../src/jq-subset/builtins/regex/native.ts";
import { Pattern } from "../../../src/jq-subset/builtins/regex/pattern.ts";
import { parse } from "../../../src/jq-subset/builtins/regex/syntax.ts";
import { ByteString } from "../../../src/jq-subset/value/bytes/byte-string.ts";
import { TextProbe } from "../../../src/jq-subset/value/bytes/text-probe.ts";
import { byteString, lazy } from "../natives.js";
import { differences, generate, LEVELS } from "./generated.js";

const raw = String.raw;
const safeLength = (source) => nativeFinder(parse(source, ""), source.length)?.safeLength ?? -1;

describe.each([
  ["ASCII", false],
  ["wide characters", true],
])("on %s, every engine matches generated patterns as jq does", (_, isWide) => {
  test.each(LEVELS)(
    "%s",
    (level) => {
      const generated = generate(1, level, isWide);
      const cases = Array.from({ length: 300 }, () => generated.next().value);
      expect(differences(cases)).toEqual([]);
      expect(cases.filter(({ source }) => source.length < 100 && accepted(source)).length).toBeGreaterThan(20);
    },
    60_000,
  );

  function accepted(source) {
    try {
      return safeLength(source) >= 9;
    } catch {
      return false;
    }
  }
});

test("calls nest as deep as in jq", () => {
  const texts = [18, 19, 20, 21, 22].map((depth) => "<".repeat(depth) + ">".repeat(depth));
  const sources = [raw`^(<\g<1>*>)$`, raw`<\g<0>?>`, raw`(<\g<2>?>)(<\g<1>?>){0}`, raw`(?(DEFINE)(<\g<1>?>))\g<1>`];
  expect(differences(sources.map((source) => ({ source, flags: "g", texts })))).toEqual([]);
});

describe("the runtime's engine gets only what it is sure to do quickly", () => {
  test.each(["[0-9]+", "9{3}$", "(?i)error|warn", raw`^\d+\.\d+$`, raw`\d{1,3}\.\d{1,3}`, raw`(\w)\1`, "^(?=.*a)b"])(
    "%s is linear",
    (source) => expect(safeLength(source)).toBeGreaterThan(2 ** 29),
  );

  test.each([raw`\w+@`, raw`\s+$`, "a*b|a", "a(?=.*b)", "(?<=b.*)a", raw`(\w+) \1`, "é+x"])(
    "%s is quadratic",
    (source) => {
      expect(safeLength(source)).toBeGreaterThan(200);
      expect(safeLength(source)).toBeLessThan(5000);
    },
  );

  test.each([
    "^(?:a+)+$",
    "(a|a){30}b",
    raw`^(\w+\s?)+$`,
    raw`^(?:é|\p{Ll})*$`,
    raw`^(?:\d|٣)*$`,
    raw`^(?:(?i:k)|\x{212a})*$`,
  ])("%s is exponential", (source) => expect(safeLength(source)).toBeLessThan(32));

  test("a text that overflows its stack goes to the matcher", () => {
    expect(new Pattern("^.*$", "", "native").test("é🙂".repeat(6_000_000))).toBe(true);
  });
});

describe("the probe of bytes", () => {
  test("agrees with a search of the decoded text, wherever the literal stands", () => {
    for (const literal of ["a", "ab", "aab", "abé", "ababa", "🙂aaba"]) {
      const probe = new TextProbe(literal);
      for (let before = 0; before < 9; before++) {
        const bytes = new TextEncoder().encode(`${"ab-a-aa-b".slice(0, before)}${literal}-b`);
        const { source } = byteString(bytes);
        for (let start = 0; start <= bytes.length; start++) {
          for (let end = start; end <= bytes.length; end++) {
            const value = new ByteString(source, start, end);
            expect(probe.lengthIfLacking(value)).toBe(value.force().includes(literal) ? -1 : end - start);
          }
        }
      }
    }
  });

  test("does not reject what an escape or an invalid byte spells", () => {
    expect(new TextProbe("level").lengthIfLacking(lazy(raw`"l\u0065vel"`))).toBe(-1);
    expect(new TextProbe("a\ufffd").lengthIfLacking(byteString(Uint8Array.of(0x61, 0xff)))).toBe(-1);
  });
});

describe("the cache", () => {
  const cycle = (name, count) => Array.from({ length: count }, (_, n) => patternOf(`${name} ${n}`, null));
  const reused = (name, count) => {
    cycle(name, count);
    const [second, third] = [cycle(name, count), cycle(name, count)];
    return third.filter((pattern, at) => pattern === second[at]).length;
  };

  test("holds a cycle of 3,000 patterns", () => expect(reused("few", 3000)).toBe(3000));

  test("holds part of a cycle that is too long for it", () => {
    const count = reused("x".repeat(100), 2500);
    expect(count).toBeGreaterThan(500);
    expect(count).toBeLessThan(2500);
  });
});
