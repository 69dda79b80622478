import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { iterate, JsonError, Kind, tokenize, validate } from "../../src/tokenizer/index.ts";
import { WINDOW_BYTES } from "../../src/tokenizer/layout.ts";
import { jsonText, mutatedBytes } from "../support/json-arbitraries.js";
import { sharedDir, sharedIsMissing } from "../support/shared.js";
import { embedded, errorOf, isJson, onBothScanners, textOf } from "./both-scanners.js";

const check = (property) => fc.assert(property, { seed: 4, numRuns: 500 });
const READERS = { validate, tokenize, iterate: (bytes) => iterate(bytes, () => false) };

function plainValue(token) {
  if (token.type === Kind.Object)
    return Object.fromEntries(token.keys().map((key) => [key, plainValue(token.key(key))]));
  if (token.type === Kind.Array) return Array.from({ length: token.length }, (_, at) => plainValue(token.index(at)));
  if (token.type === Kind.String) return token.string();
  if (token.type === Kind.Number) return token.number();
  return token.type === Kind.Boolean ? token.boolean() : null;
}

onBothScanners(() => {
  describe.each(Object.entries(READERS))("%s", (_, read) => {
    test.skipIf(sharedIsMissing)("accepts every y_ of JSONTestSuite, refuses every n_, and survives every i_", () => {
      const names = readdirSync(`${sharedDir}/suites/json`);
      const wrong = names.filter((name) => {
        const error = errorOf(() => read(readFileSync(`${sharedDir}/suites/json/${name}`)));
        return error === undefined ? name[0] === "n" : name[0] === "y" || !(error instanceof JsonError);
      });
      expect([names.length > 300, wrong]).toEqual([true, []]);
    });

    test.each([
      ["", "unexpected-end", 0, 1, 1],
      ['{"a":[1,', "unexpected-end", 8, 1, 9],
      ['"abc', "unexpected-end", 4, 1, 5],
      ['"abc\\', "unexpected-end", 5, 1, 6],
      ["[1,\n nope]", "unexpected-token", 5, 2, 2],
      ["NaN", "unexpected-token", 0, 1, 1],
      ["[1 2]", "bad-separator", 3, 1, 4],
      ["[1,]", "bad-separator", 3, 1, 4],
      ["[1}", "mismatched-bracket", 2, 1, 3],
      ["007", "bad-number", 0, 1, 1],
      ['"\\x"', "bad-escape", 2, 1, 3],
      ['"\t"', "control-character", 1, 1, 2],
      [Uint8Array.of(0x22, 0xff, 0x22), "invalid-utf8", 1, 1, 2],
      ["{}\n{}", "trailing-content", 3, 2, 1],
      ["1 x", "trailing-content", 2, 1, 3],
      ["[] [", "trailing-content", 3, 1, 4],
    ])("refuses %j with %s", (text, code, offset, line, column) => {
      expect(errorOf(() => read(embedded(text)))).toMatchObject({ name: "JsonError", code, offset, line, column });
    });

    test("takes 10,000 levels and refuses one more", () => {
      const nested = (depth) => embedded("[".repeat(depth) + "]".repeat(depth));
      expect(errorOf(() => read(nested(10000)))).toBeUndefined();
      expect(errorOf(() => read(nested(10001)))).toMatchObject({ code: "too-deep", offset: 10000 });
    });

    test.each([-2, -1, 0, 1, 2, WINDOW_BYTES])("judges input that is %i bytes past a window", (extra) => {
      const padded = (tail) => `[${" ".repeat(WINDOW_BYTES + extra - 1 - tail.length)}${tail}`;
      const length = WINDOW_BYTES + extra;
      expect(errorOf(() => read(embedded(padded("123]"))))).toBeUndefined();
      expect(errorOf(() => read(embedded(padded("123}"))))).toMatchObject({ offset: length - 1 });
      expect(errorOf(() => read(embedded(padded("1234"))))).toMatchObject({ code: "unexpected-end", offset: length });
      expect(errorOf(() => read(embedded(`1${" ".repeat(length - 2)}2`)))).toMatchObject({ offset: length - 1 });
    });

    test("agrees with JSON.parse on damaged input", () => {
      check(fc.property(mutatedBytes, (bytes) => (errorOf(() => read(bytes)) === undefined) === isJson(bytes)));
    });

    test("says that a string is not bytes", () => {
      expect(() => read("{}")).toThrow(/Uint8Array/);
    });
  });

  test("tokens hold what JSON.parse reads", () => {
    check(fc.property(jsonText, (text) => void expect(plainValue(tokenize(embedded(text)))).toEqual(JSON.parse(text))));
  });

  test("iterate's tokens are the text without its separators", () => {
    check(
      fc.property(jsonText, (text) => {
        const bytes = embedded(text);
        const seen = [];
        iterate(bytes, (kind, start, length) =>
          seen.push([textOf(bytes.subarray(start, start + length)), kind === Kind.Key]),
        );
        const tokens = text.matchAll(/("(?:[^"\\]|\\.)*"|[[\]{}]|[^\s,:[\]{}]+)(\s*:)?/g);
        expect(seen).toEqual([...tokens].map(([, token, colon]) => [token, colon !== undefined]));
      }),
    );
  });
});

test("a repeated key keeps its first place and its last value, however it is spelled", () => {
  const root = tokenize(embedded('{"b":1,"1":2,"\\u0062":3}'));
  expect([root.keys(), root.length, root.key("b").number()]).toEqual([["b", "1"], 2, 3]);
});

test("navigation gives undefined where there is nothing, and accessors refuse another kind", () => {
  const root = tokenize(embedded('[1,"\\ud800",{"a":null}]'));
  expect([root.key("a"), root.index(3), root.index(-4), root.index(-1).index(0)]).toEqual(Array(4).fill(undefined));
  expect([root.index(1).string(), textOf(root.index(-1).raw()), root.index(0).length]).toEqual([
    "\ufffd",
    '{"a":null}',
    0,
  ]);
  expect(() => root.index(0).string()).toThrow("expected a string, found a number at line 1, column 2");
});

test("tokens outlive later scans", () => {
  const root = tokenize(embedded('{"a":[1,2]}'));
  for (let count = 0; count < 1000; count++) tokenize(embedded("[[0],[0],[0]]"));
  expect(root.key("a").index(1).number()).toBe(2);
});

test("iterate names each kind, stops on false, and lets its callback scan", () => {
  const kinds = [];
  iterate(embedded('{"k":["s",1,true,null],"z":0}'), (kind) => {
    validate(embedded("[[[]]]"));
    kinds.push(Object.keys(Kind).find((name) => Kind[name] === kind));
    return kind !== Kind.ArrayEnd;
  });
  expect(kinds).toEqual(["Object", "Key", "Array", "String", "Number", "Boolean", "Null", "ArrayEnd"]);
});
