import { gunzipSync, gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as s from "../../src/selectors/index.ts";
import { jsonText, mutatedBytes } from "../support/json-arbitraries.js";
import { embedded, errorOf, isJson, onBothScanners, textOf } from "../tokenizer/both-scanners.js";

const { selector, JsonError, SelectorError } = s;
const check = (property, numRuns = 500) => fc.assert(property, { seed: 4, numRuns });
const allOf = (query, bytes) => Array.from(query.all(bytes), textOf);
const DOCUMENT =
  '{"a": {"b": [10, 20, 30, 40]}, "k.v": 1e3, "s": "h\\u00e9🙂!", "n": null, "rows": [{}, {"id": 2}, 3]}';

onBothScanners(() => {
  describe.each([{}, { trusted: true }])("with %j", (options) => {
    test.each([
      [".", [DOCUMENT]],
      [".a.b[0]", ["10"]],
      [".a.b.[0]", ["10"]],
      [' .a | ."b" [ -1 ] # last', ["40"]],
      ['."k.v"', ["1e3"]],
      ['.["k\\u002ev"]', ["1e3"]],
      [".n", ["null"]],
      [".missing", []],
      [".missing.deeper[0][]", []],
      [".n.deeper", []],
      [".a.b[4]", []],
      [".a.b[-5]", []],
      [".a.b[1:3]", ["[20, 30]"]],
      [".a.b.[0:1]", ["[10]"]],
      [".a.b[2:]", ["[30, 40]"]],
      [".a.b[:-3]", ["[10]"]],
      [".a.b[3:1]", ["[]"]],
      [".a.b[1:][1:][0]", ["30"]],
      [".a.b[:2][]", ["10", "20"]],
      [".s[1:3]", ['"é🙂"']],
      [".a[]", ["[10, 20, 30, 40]"]],
      [".rows[].id?", ["2"]],
      [".s[]?", []],
      ["(.s.x.y)?", []],
      [".s | fromjson?", []],
    ])("%s finds %j", (text, expected) => {
      const query = selector(text, options);
      expect([textOf(query.apply(embedded(DOCUMENT))), allOf(query, embedded(DOCUMENT))]).toEqual([
        expected[0],
        expected,
      ]);
    });

    test.each([
      [".s.x", "wrong-type", 'cannot take the key "x" of a string (byte 48)'],
      [".s.x.y?", "wrong-type", '"x"'],
      [".a[0]", "wrong-type", "cannot take index 0 of an object (byte 6)"],
      [".a[:1]", "wrong-type", "range of an object"],
      [".n[]", "wrong-type", "cannot iterate over null"],
      [".a | fromjson", "wrong-type", "fromjson to an object"],
      [".s | fromjson", "bad-json", "the decoded text is not JSON"],
      [".s | @base64d", "bad-base64", "not base64"],
    ])("%s is an error, as in jq", (text, code, message) => {
      const error = errorOf(() => selector(text, options).apply(embedded(DOCUMENT)));
      expect(error).toMatchObject({ name: "SelectorError", code, message: expect.stringContaining(message) });
    });

    test.each(["base64", "base64url"])("a decode pipe reads %s", (alphabet) => {
      const query = selector(".blob | @base64d | fromjson | .inner | fromjson | .id", options);
      for (const id of ["???>>>é", "???>>>é1", "???>>>é12"]) {
        const blob = Buffer.from(JSON.stringify({ inner: JSON.stringify({ id }) })).toString(alphabet);
        const text = JSON.stringify({ blob }).replaceAll("/", "\\/");
        expect(textOf(query.apply(embedded(text)))).toBe(`"${id}"`);
      }
    });

    test("values and selectors go 10,000 deep", () => {
      const bytes = embedded(`${'{"a":['.repeat(5000)}1${"]}".repeat(5000)}`);
      expect(textOf(selector(".a[0]".repeat(5000), options).apply(bytes))).toBe("1");
      expect(allOf(selector(".a[]".repeat(5000), options), bytes)).toEqual(["1"]);
    });

    test("input of several windows gives what JSON.parse gives", () => {
      const rows = Array.from({ length: 4000 }, (_, id) => ({ pad: 'é"]}\\'.repeat(id % 41), tags: [id, [{}]], id }));
      const bytes = embedded(JSON.stringify({ long: '\\"🙂'.repeat(70_000), copy: rows, rows, last: true }));
      expect(textOf(selector(".last", options).apply(bytes))).toBe("true");
      expect(textOf(selector(".rows[-2].tags", options).apply(bytes))).toBe("[3998,[{}]]");
      expect(allOf(selector(".rows[].id", options), bytes)).toEqual(rows.map(({ id }) => String(id)));
      expect(JSON.parse(textOf(selector(".rows[1:-1]", options).apply(bytes)))).toEqual(rows.slice(1, -1));
    });

    test("lazy results can be interleaved with each other and with other calls", () => {
      const query = selector(".[].v", options);
      const [left, right] = ['[{"p":[0],"v":[1]},{"v":[2]}]', '[{"v":{"x":33}},{"p":{},"v":[44]}]'].map((text) =>
        query.all(embedded(text)),
      );
      const views = [left.next(), right.next(), left.next(), right.next()].map(({ value }) => value);
      expect(views.map(textOf)).toEqual(["[1]", '{"x":33}', "[2]", "[44]"]);
    });
  });

  test("the last duplicate wins, escaped or not, and keeps the first one's place", () => {
    const bytes = embedded('{"role":"user","x":1,"r\\u006fle":"admin"}');
    expect(textOf(selector(".role").apply(bytes))).toBe('"admin"');
    expect(allOf(selector(".[]"), bytes)).toEqual(['"admin"', "1"]);
  });

  test("damage anywhere is refused", () => {
    const queries = [".", ".a?", ".[0]?", ".[]?"].map((text) => selector(text));
    check(
      fc.property(mutatedBytes, (bytes) => {
        for (const query of queries) {
          expect(errorOf(() => query.apply(bytes)) instanceof JsonError).toBe(!isJson(bytes));
          expect(errorOf(() => query.all(bytes)) instanceof JsonError).toBe(!isJson(bytes));
        }
      }),
    );
  });

  test("trusted changes nothing on valid input, wherever its pieces end", () => {
    check(
      fc.property(fc.array(jsonText, { maxLength: 8 }), fc.nat(300), (texts, shift) => {
        const items = texts.map((text) => JSON.stringify(JSON.parse(text), null, shift % 2));
        const bytes = embedded(`[["${"x".repeat(7950 + shift)}"],${[...items, 0]}]`);
        for (const text of [".[]", ".[-1]", ".[2:4]", ".[][]?", ".[].a?", ".[].key?"]) {
          expect(allOf(selector(text, { trusted: true }), bytes)).toEqual(allOf(selector(text), bytes));
        }
      }),
    );
  });

  test("trusted ends, and stays inside the input, whatever the input", () => {
    const texts = [".", ".a?", ".[-1]?", ".[]?[]?", ".[1:]?", ".[]? | fromjson?", ".[]? | @base64d?"];
    const queries = texts.map((text) => selector(text, { trusted: true }));
    check(
      fc.property(mutatedBytes, fc.nat(), (whole, cut) => {
        for (const bytes of [embedded(whole), embedded(whole.subarray(0, cut % (whole.length + 1)))]) {
          for (const view of queries.flatMap((query) => [...query.all(bytes)])) {
            if (view.buffer !== bytes.buffer) continue;
            expect(view.byteOffset).toBeGreaterThanOrEqual(bytes.byteOffset);
            expect(view.byteOffset + view.length).toBeLessThanOrEqual(bytes.byteOffset + bytes.length);
          }
        }
      }),
    );
  });
});

test("trusted stops at its match", () => {
  expect(textOf(selector(".a[:1]", { trusted: true }).apply(embedded('{"a":[1,2,nope')))).toBe("[1]");
});

test("a match is a view of the caller's bytes", () => {
  const bytes = embedded('{"a":[1,22]}');
  for (const text of [".a[1]", ".a[1:][]"]) {
    const view = selector(text).apply(bytes);
    expect([view.buffer === bytes.buffer, view.byteOffset - bytes.byteOffset, view.length]).toEqual([true, 8, 2]);
  }
});

test("a decoded match outlives later calls", () => {
  const query = selector(". | @base64d | fromjson | .[0]");
  const views = ["[111]", "[222]"].map((text) => query.apply(embedded(`"${btoa(text)}"`)));
  expect(views.map(textOf)).toEqual(["111", "222"]);
});

test.each([
  ["", 0],
  ["a", 0],
  ["..", 0],
  [".a.", 2],
  [".a[", 3],
  [".a[:]", 4],
  [".a[1", 4],
  ['."a', 1],
  ['."\\(1)"', 1],
  [".a | length", 5],
  [".a, .b", 2],
  [`${"(".repeat(200)}.`, 129],
])("%j is a syntax error at %i", (text, offset) => {
  expect(errorOf(() => selector(text))).toMatchObject({ code: "syntax", offset });
});

test.each([
  ["slice(1, 3)", s.slice(1, 3), "[1,2]"],
  ["slice(-1)", s.slice(-1), "[4]"],
  ["range(1, 3)", s.range(1, 3), "[1,2,3]"],
  ["range(2, 2)", s.range(2, 2), "[2]"],
  ["range(-3, -2)", s.range(-3, -2), "[2,3]"],
  ["from(3)", s.from(3), "[3,4]"],
  ["to(1)", s.to(1), "[0,1]"],
  ["to(-1)", s.to(-1), "[0,1,2,3,4]"],
  ["index(-2)", s.index(-2), "3"],
  ["each()", s.each(), "0"],
  ["chain()", s.chain(), "[0,1,2,3,4]"],
  ["a chain with text", s.chain(s.from(1), ".[1]"), "2"],
  ["an inclusive [0:1]", selector(".[0:1]", { inclusiveRanges: true }), "[0,1]"],
  ["an inclusive [3:]", selector(".[3:]", { inclusiveRanges: true }), "[3,4]"],
  ["an inclusive [:-1]", selector(".[:-1]", { inclusiveRanges: true }), "[0,1,2,3,4]"],
])("%s of 0 to 4", (_, query, expected) => {
  expect(textOf(query.apply(embedded("[0,1,2,3,4]")))).toBe(expected);
});

test("a user's step gets base64's raw bytes, and what it returns is read as JSON", () => {
  const bytes = embedded(JSON.stringify({ z: gzipSync('{"id":7}').toString("base64") }));
  const unzipped = s.chain(s.key("z"), s.base64(), s.transform(gunzipSync));
  expect(textOf(unzipped.apply(bytes))).toBe('{"id":7}');
  expect(textOf(s.chain(unzipped, s.fromJson(), s.key("id")).apply(bytes))).toBe("7");
  expect(textOf(selector(s.chain(unzipped, s.key("id")), { trusted: true }).apply(bytes))).toBe("7");
  expect(() =>
    s
      .chain(
        s.transform((view) => view.subarray(1)),
        ".z",
      )
      .apply(bytes),
  ).toThrow(SelectorError);
});

test("a user's step may run selectors, and may decline", () => {
  const inner = selector(".b");
  const query = s.chain(
    ".a[]",
    s.transform((view) => inner.apply(view)),
  );
  expect(allOf(query, embedded('{"a":[{"b":1},{},{"b":3}]}'))).toEqual(["1", "3"]);
});

test.each([
  () => s.index(1.5),
  () => s.key(1),
  () => s.chain({}),
  () => selector(undefined),
  () => selector(".a").apply("{}"),
  () => s.transform(() => "text").apply(embedded("1")),
])("a wrong argument is a TypeError: %s", (action) => {
  expect(action).toThrow(TypeError);
});

test("multiSelector answers each of its queries in order", () => {
  const queries = s.multiSelector([".a.b[-1]", ".missing", s.key("n"), s.jsonPath("$..id"), ".rows[]"]);
  expect(queries.apply(embedded(DOCUMENT)).map(textOf)).toEqual(["40", undefined, "null", "2", "{}"]);
  expect(() => queries.apply(embedded(`${DOCUMENT},`))).toThrow(JsonError);
});

test("a bundle of selector alone, with the kernel, is at most 16 KB gzipped", () => {
  const stdin = { contents: 'export { selector } from "bytejq/selectors";', resolveDir: "." };
  const [{ contents, text }] = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  }).outputFiles;
  expect(text).toContain("WebAssembly.Module");
  expect(gzipSync(contents).length).toBeLessThanOrEqual(16_000);
});
