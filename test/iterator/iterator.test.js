import fc from "fast-check";
import { expect, test } from "vitest";
import * as json from "../../src/iterator/index.ts";
import { jsonText, mutatedBytes } from "../support/json-arbitraries.js";
import { embedded, errorOf, isJson, onBothScanners, textOf } from "../tokenizer/both-scanners.js";

const { Kind, JsonError } = json;
const check = (property) => fc.assert(property, { seed: 4, numRuns: 1000 });
const SCALARS = {
  [Kind.String]: json.decodeString,
  [Kind.Number]: json.decodeNumber,
  [Kind.Boolean]: json.decodeBoolean,
};

/** A whole parser made of the stateless functions. Returns the value and the index after it. */
function parse(bytes, index) {
  const kind = json.type(bytes, index);
  if (kind !== Kind.Array && kind !== Kind.Object)
    return [SCALARS[kind]?.(bytes, index) ?? null, json.skip(bytes, index)];
  const container = kind === Kind.Array ? [] : {};
  let at = json.more(bytes, json.enter(bytes, index), kind);
  while (at >= 0) {
    const name = kind === Kind.Array ? container.length : json.decodeString(bytes, at);
    const [value, end] = parse(bytes, kind === Kind.Array ? at : json.key(bytes, at));
    container[name] = value;
    at = json.more(bytes, end, kind);
  }
  return [container, ~at];
}

function* pathsOf(value, path = []) {
  yield [path, value];
  if (typeof value !== "object" || value === null) return;
  for (const [name, child] of Object.entries(value)) {
    yield* pathsOf(child, [...path, Array.isArray(value) ? Number(name) : name]);
  }
}

onBothScanners(() => {
  test("walking a text reads what JSON.parse reads", () => {
    check(fc.property(jsonText, (text) => void expect(parse(embedded(text), 0)[0]).toEqual(JSON.parse(text))));
  });

  test.each([
    ["a walk", (bytes) => parse(bytes, 0)[1]],
    ["skip", (bytes) => json.skip(bytes, 0)],
    [
      "leave",
      (bytes) => {
        const kind = json.type(bytes, 0);
        const isContainer = kind === Kind.Array || kind === Kind.Object;
        return isContainer ? json.leave(bytes, json.enter(bytes, 0), kind) : json.skip(bytes, 0);
      },
    ],
  ])("%s reaches the end of exactly the texts that JSON.parse accepts", (_, read) => {
    check(
      fc.property(mutatedBytes, (bytes) => {
        let end = -1;
        const error = errorOf(() => (end = json.skipSpaces(bytes, read(bytes))));
        expect([error === undefined || error instanceof JsonError, end === bytes.length]).toEqual([
          true,
          isJson(bytes),
        ]);
      }),
    );
  });

  test("seek and length agree with JSON.parse at every path", () => {
    check(
      fc.property(jsonText, (text) => {
        const bytes = embedded(text);
        for (const [path, value] of pathsOf(JSON.parse(text))) {
          const at = json.seek(bytes, 0, path);
          expect(JSON.parse(textOf(json.raw(bytes, at)))).toEqual(value);
          if (typeof value === "string") expect(json.length(bytes, at)).toBe([...value].length);
          else if (typeof value === "object" && value) expect(json.length(bytes, at)).toBe(Object.keys(value).length);
        }
      }),
    );
  });

  test.each([10, 5000, 100_000, 600_000])("skip reads values of %i bytes one after another", (size) => {
    const value = `["${"é".repeat(size / 2 - 2)}"]`;
    const bytes = embedded(`${`${value}\n`.repeat(20)}[1,]`);
    let at = 0;
    for (let count = 0; count < 20; count++) at = json.skip(bytes, at);
    expect(at).toBe(20 * (size + 1) - 1);
    expect(errorOf(() => json.skip(bytes, at))).toMatchObject({ code: "bad-separator", line: 21, column: 4 });
  });
});

test.each([
  ['{"role":"user","r\\u006fle":"admin"}', ["role"], '"admin"'],
  ['{"a":{"b":1},"a":{}}', ["a", "b"], undefined],
  ["[1,[2,3]]", [-1, -2], "2"],
  ["[1]", [1], undefined],
  ["[1]", [-2], undefined],
  ["[1]", [0.5], undefined],
  ["[1]", ["0"], undefined],
  ['{"0":1}', [0], undefined],
])("seek in %s to %j finds %s", (text, path, expected) => {
  const bytes = embedded(text);
  const at = json.seek(bytes, 0, path);
  expect(at < 0 ? undefined : textOf(json.raw(bytes, at))).toBe(expected);
});

test("seek validates what lies after its match", () => {
  expect(() => json.seek(embedded('{"a":1,"b":[nope]}'), 0, ["a"])).toThrow(JsonError);
});

test("skip passes 10,000 levels", () => {
  expect(json.skip(embedded("[".repeat(10000) + "]".repeat(10000)), 0)).toBe(20000);
});

test("length counts each of many keys once", () => {
  const members = Array.from({ length: 60_000 }, (_, at) => `"k${at % 50_000}":0`);
  expect(json.length(embedded(`{${members}}`), 0)).toBe(50_000);
});

test.each([
  ['"level"', "level", true],
  ['"l\\u0065vel"', "level", true],
  ['"level"', "leve", false],
  ['"leve"', "level", false],
  ['""', "", true],
  ['"a\\"b"', 'a"b', true],
  ['"a\\\\n"', "a\\n", true],
  ['"a\\n"', "a\\n", false],
  ['"é🙂"', "é🙂", true],
  ['"\\u00e9\\ud83d\\ude42"', "é🙂", true],
  ['"é"', "\xc3\xa9", false],
])("the key %s against %j is %s", (text, name, expected) => {
  expect(json.keyEquals(embedded(text), 0, name)).toBe(expected);
});

test("decodeNumber rounds as Number does", () => {
  const decimal = fc.stringMatching(/^-?(0|[1-9]\d{0,17})(\.\d{1,17})?([eE][-+]?\d{1,3})?$/);
  check(fc.property(decimal, (text) => Object.is(json.decodeNumber(embedded(text), 0), Number(text))));
});

test("decodeBigInt keeps every digit", () => {
  expect(json.decodeBigInt(embedded(" -12345678901234567891,"), 0)).toBe(-12345678901234567891n);
});

test("decodeStringInto fills a target exactly, and refuses one that is too small", () => {
  const target = new Uint8Array(4);
  expect(json.decodeStringInto(embedded('"\\u00e9\\n"'), 0, target, 1)).toBe(4);
  expect([...target]).toEqual([0, 0xc3, 0xa9, 0x0a]);
  expect(() => json.decodeStringInto(embedded('"hello"'), 0, target)).toThrow("takes 5 bytes");
});

test.each([
  ["decodeString", "1", 0, "expected a string, found a number"],
  ["decodeNumber", '"1"', 0, "expected a number, found a string"],
  ["decodeNumber", "01", 0, "malformed number"],
  ["decodeBoolean", "tru", 0, "expected a JSON value"],
  ["decodeBigInt", "1.5", 0, "expected an integer"],
  ["length", "null", 0, "expected an array, an object or a string"],
  ["enter", "1", 0, "expected an array or an object"],
  ["key", '"a" 1', 0, 'expected ":"'],
  ["more", "[1]", 1, "expected Kind.Array or Kind.Object"],
  ["type", "?", 0, "expected a JSON value"],
  ["skip", " ", 0, "found no input"],
  ["raw", "1", -1, "index -1 is outside the input"],
])("%s refuses %s at %i", (name, text, index, message) => {
  expect(() => Reflect.get(json, name)(embedded(text), index)).toThrow(message);
});
