import { decode, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  compare,
  compile,
  HaltError,
  JsonError,
  LimitError,
  MsgpackError,
  parse,
  preview,
  print,
  QueryError,
  QuerySyntaxError,
  stringify,
  typeOf,
} from "../../src/index.ts";

const utf8 = (text) => new TextEncoder().encode(text);
const all = (source, input, options) => [...compile(source).run(input, options)];
const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);

function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}

describe("inputs", () => {
  test.each([
    ["bytes", utf8('{"a":1} {"a":2}')],
    ["a Buffer inside a larger one", Buffer.from('xx{"a":1} {"a":2}xx').subarray(2, -2)],
    ["an ArrayBuffer", utf8('{"a":1}\n{"a":2}').buffer],
    ["UTF-16 with a byte-order mark", Buffer.from('\ufeff{"a":1} {"a":2}', "utf16le")],
    ["text", { text: '{"a":1}{"a":2}' }],
    ["values", { values: new Set([{ a: 1 }, { a: 2 }]) }],
  ])("%s", (_, input) => expect(all(".a", input)).toEqual([1, 2]));

  test("a string value is never read as JSON", () => expect(all(".", { value: "[1]" })).toEqual(["[1]"]));

  test.each([["[1]"], [1], [null], [undefined], [[1]], [{}], [{ text: 1 }], [{ value: 1, id: 2 }], [{ values: "ab" }]])(
    "%j is refused at once",
    (input) => expect(() => compile(".").run(input)).toThrow(/must be bytes, \{ text \}/),
  );

  test.each([
    [{ slurp: true }, ".", "1 2", [[1, 2]]],
    [{ slurp: true }, ".", "", [[]]],
    [{ nullInput: true }, "[., inputs]", "1 2", [[null, 1, 2]]],
    [
      {},
      "[., input]",
      "1 2 3 4",
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [{}, "input_line_number", "1\n2\n", [1, 2]],
    [{ inputFormat: "raw" }, ".", "a\nb", ["a", "b"]],
    [{ inputFormat: "raw", slurp: true }, ".", "a\nb", ["a\nb"]],
    [{ trusted: true }, ".a", `{"a":1,"b":"${"x".repeat(100)}","c":[unchecked]}\n`, [1]],
    [{ stripPrefix: true }, ".a", 'web | {"a":1}\n', [1]],
  ])("with %j, %s", (options, source, text, expected) => expect(all(source, { text }, options)).toEqual(expected));

  test("another encoding", () => expect(all(".", Uint8Array.of(34, 0x80, 34), { encoding: "cp1252" })).toEqual(["€"]));

  test("MessagePack goes in and out", () => {
    const packed = compile(".a").bytes(encode({ a: [1, "x"] }), { inputFormat: "msgpack", outputFormat: "msgpack" });
    expect(decode(packed)).toEqual([1, "x"]);
    expect(() => all(".", Uint8Array.of(0x92, 1), { inputFormat: "msgpack" })).toThrow(MsgpackError);
  });

  test("first and break stop reading, and close the source", () => {
    const log = [];
    function* values() {
      try {
        for (let n = 0; ; n++) yield log.push(n);
      } finally {
        log.push("closed");
      }
    }
    expect(compile("select(. > 1)").first({ values: values() })).toBe(2);
    for (const _ of compile(".").run({ values: values() })) break;
    expect(log).toEqual([0, 1, "closed", 0, "closed"]);
    expect(compile(".").first(utf8("1 oops"))).toBe(1);
    expect(compile("empty").first(utf8("1"))).toBeUndefined();
  });

  test("runs of one query can be interleaved and nested", () => {
    const query = compile(".[] as $x | $x, [$x]");
    const runs = [query.run(utf8("[1,2]")), query.run(utf8("[3,4]"), { onBadRecord() {} })];
    const seen = [0, 1, 0, 1, 0, 1].map((at) => [runs[at].next().value, query.first({ text: "[9]" })][0]);
    expect(seen).toEqual([1, 3, [1], [3], 2, 4]);
  });
});

describe("JS values", () => {
  test.each([
    [{ a: undefined, b: [undefined, () => {}], c: Symbol() }, '{"b":[null,null]}'],
    [undefined, "null"],
    [[12345678901234567890n, 5n], "[12345678901234567890,5]"],
    [
      new Map([
        ["2", 1],
        ["1", new Set([2])],
      ]),
      '{"2":1,"1":[2]}',
    ],
    [{ at: new Date(0) }, '{"at":"1970-01-01T00:00:00.000Z"}'],
    [{ k: { toJSON: (key) => key } }, '{"k":"k"}'],
    [[Object("a"), Object(1), Object(true)], '["a",1,true]'],
    [{ "\ud800": "a\udc00😀" }, '{"\ufffd":"a\ufffd😀"}'],
    [[Number.NaN, -Infinity], "[null,-1.7976931348623157e+308]"],
    [Object.create({ inherited: 1 }), "{}"],
  ])("%o is %s", (value, json) => expect(compile("tojson").first({ value })).toBe(json));

  test("a lookup sees what the whole object shows", () => {
    const value = { "\ud800": 1, gone: undefined };
    const source = '.["\\ufffd"], has("gone"), .toString, .__proto__, .constructor, length';
    expect(all(source, { value })).toEqual([1, false, null, null, null, 1]);
  });

  test("an input is neither changed nor shared with a result", () => {
    const value = { a: { b: [1] }, c: {} };
    const result = compile(".a.b[1] = 2 | reduce range(3) as $i (.; .a.b += [$i])").first({ value });
    expect(result).toEqual({ a: { b: [1, 2, 0, 1, 2] }, c: {} });
    expect(value).toEqual({ a: { b: [1] }, c: {} });
    expect(result.c).not.toBe(value.c);
  });

  test.each([
    [".", { text: '{"__proto__":{"x":1}}' }],
    [".", { value: JSON.parse('{"__proto__":{"x":1}}') }],
    [".__proto__.x = 1", { value: {} }],
  ])("__proto__ is an ordinary key: %s on %j", (source, input) => {
    const result = compile(source).first(input);
    expect(Object.entries(result)).toEqual([["__proto__", { x: 1 }]]);
    expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
  });

  test("a cycle can be followed, but not walked for ever", () => {
    const value = { name: "a", children: [] };
    value.children.push({ parent: value }, { parent: value });
    expect(compile(".children[0].parent.name").first({ value })).toBe("a");
    for (const source of [".", "[..]", "tojson", "try tojson"]) {
      expect(() => all(source, { value })).toThrow("contains itself");
    }
  });

  test("values nest 10,000 deep, in and out", () => {
    for (const input of [{ value: nested(10_000) }, { text: `${"[".repeat(10_000)}1e0${"]".repeat(10_000)}` }]) {
      let depth = 0;
      for (let level = compile(".").first(input); Array.isArray(level); level = level[0]) depth++;
      expect(depth).toBe(10_000);
    }
    expect(() => all(".", { value: nested(10_001) })).toThrow(LimitError);
  });

  test("a result is what JSON.parse makes of the bytes", () => {
    const text =
      '[1.0,-0,1e1000,0.1000000000000000124900090270330,9007199254740993.0000001,nan,007,"\\u00e9",{"a":1,"a":2}]';
    for (const source of [".", "[.[]]", "[infinite, nan]"]) {
      const query = compile(source);
      expect(query.first({ text })).toEqual(JSON.parse(query.text({ text })));
    }
    const query = compile("., walk(.)");
    const roundTrip = (value) => {
      const text = JSON.stringify(value);
      const expected = JSON.parse(text);
      for (const input of [{ text }, { value: expected }]) expect([...query.run(input)]).toEqual([expected, expected]);
    };
    fc.assert(fc.property(fc.jsonValue({ stringUnit: "grapheme" }), roundTrip), { seed: 1, numRuns: 200 });
  });

  test("bigint keeps the integers that a double cannot", () => {
    const text = '{"a":[9007199254740991,-9007199254740993,1e20,1.5]}';
    const expected = { a: [9007199254740991, -9007199254740993n, 1e20, 1.5] };
    expect(compile(".").first({ text }, { bigint: true })).toEqual(expected);
    expect(compile(".a[1]").first({ text })).toBe(-9007199254740992);
    expect(compile(".a[1]").text({ text })).toBe("-9007199254740993\n");
  });
});

test.each([
  [{}, '{"b":"é","a":[1.0]}\n'],
  [{ indent: 1 }, '{\n "b": "é",\n "a": [\n  1.0\n ]\n}\n'],
  [{ indent: "tab" }, '{\n\t"b": "é",\n\t"a": [\n\t\t1.0\n\t]\n}\n'],
  [{ sortKeys: true, ascii: true }, '{"a":[1.0],"b":"\\u00e9"}\n'],
])("output with %j", (options, expected) => {
  expect(compile(".").bytes({ text: '{"b": "é", "a": [1.0]}' }, options)).toEqual(utf8(expected));
});

test.each([
  [{ color: true }, '"a"', '\x1b[0;32m"a"\x1b[0m\n'],
  [{ outputFormat: "raw" }, '"a" ["a"]', 'a\n["a"]\n'],
  [{ outputFormat: "tsv" }, '{"a":1,"b":"x"}', "a\tb\n1\tx\n"],
])("text with %j", (options, text, expected) => expect(compile(".").text({ text }, options)).toBe(expected));

test.each([{ indent: 8 }, { outputFormat: "yaml" }, { inputFormat: "toString" }])("%j is refused", (options) => {
  expect(() => compile(".").bytes(utf8("1"), options)).toThrow(Object.keys(options)[0]);
});

describe("errors", () => {
  test.each([
    [".a |\n )", "1", QuerySyntaxError, { offset: 6, token: ")", line: 2 }],
    ["$missing", "1", QuerySyntaxError, { token: "$missing" }],
    [".", "1\n[}", JsonError, { offset: 3, line: 2, column: 2 }],
    ["input", "1 }", JsonError, { offset: 2 }],
    [".a", "1", QueryError, { message: 'Cannot index number with string ("a")' }],
    ["error", '{"a":1}', QueryError, { value: { a: 1 }, message: '{"a":1} (not a string)' }],
    ["error(null)", "1", QueryError, { value: null }],
    ["try halt", "1", HaltError, { status: 0, value: undefined }],
    ["try halt_error(3)", "[1]", HaltError, { status: 3, value: [1] }],
  ])("%j on %j", (source, text, type, fields) => {
    const error = thrown(() => all(source, { text }));
    expect(error).toBeInstanceOf(type);
    expect(error).toMatchObject(fields);
  });

  test("results before an error come first, and none after", () => {
    const results = compile("1 / .").run(utf8("1 0 2"));
    expect(results.next().value).toBe(1);
    expect(() => results.next()).toThrow(QueryError);
    expect(results.next().done).toBe(true);
  });

  test("with onError the run goes on with the next input", () => {
    const errors = [];
    const onError = (error) => errors.push(error.value);
    expect(all(".[] | numbers // error", utf8('[1,"x",2] [3]'), { onError })).toEqual([1, 3]);
    expect(errors).toEqual(["x"]);
  });
});

test("a query has no authority that the caller did not give", () => {
  const source = '[env, $ENV.A, input_filename, (try input catch "none"), (1 | debug), (2 | stderr)]';
  expect(compile(source).first({ value: 0 })).toEqual([{}, null, null, "none", 1, 2]);
  const log = [];
  const options = { env: { A: "a" }, debug: (value) => log.push(value), stderr: (value) => log.push([value]) };
  expect(compile(source).first({ values: [0, 9] }, options)).toEqual([{ A: "a" }, "a", null, 9, 1, 2]);
  expect(log).toEqual([1, [2]]);
  expect(() => compile('import "package" as $p; $p')).toThrow("module not found");
  expect(compile('strflocaltime("%H")').first({ value: 0 }, { timeZone: "Asia/Tokyo" })).toBe("09");
});

test("a syntax tree survives JSON and prints back", () => {
  expect(print(JSON.parse(JSON.stringify(parse(".a|(1+2)*3"))))).toBe(".a | (1 + 2) * 3");
});

test("compare, typeOf, stringify and preview follow jq", () => {
  const ordered = [null, false, true, -1, 2n ** 64n, "\uffff", "😀", [], [0], {}, { a: 1 }];
  expect(ordered.toReversed().sort(compare)).toEqual(ordered);
  expect(compare({ a: 1, b: 2 }, { b: 2, a: 1 })).toBe(0);
  expect([undefined, 1n, new Date(), [], new Map()].map(typeOf)).toEqual([
    "null",
    "number",
    "string",
    "array",
    "object",
  ]);
  expect(stringify({ b: 1e17, a: "\x7f" }, { sortKeys: true })).toBe('{"a":"\\u007f","b":1e+17}');
  expect(preview("x".repeat(100))).toBe(`"${"x".repeat(24)}..."`);
});
