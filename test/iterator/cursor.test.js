import fc from "fast-check";
import { expect, test } from "vitest";
import { Cursor, Kind } from "../../src/iterator/index.ts";
import { jsonPath } from "../../src/selectors/index.ts";
import { jsonText } from "../support/json-arbitraries.js";
import { embedded, errorOf, textOf } from "../tokenizer/both-scanners.js";

function read(cursor) {
  const kind = cursor.peek();
  const container = kind === Kind.Array ? [] : {};
  if (kind === Kind.Array) cursor.eachElement(() => container.push(read(cursor)));
  else if (kind === Kind.Object) cursor.eachMember(() => Object.assign(container, { [cursor.string()]: read(cursor) }));
  else if (cursor.next() === Kind.Null) return null;
  else return kind === Kind.String ? cursor.string() : kind === Kind.Number ? cursor.number() : cursor.boolean();
  return container;
}

test("one cursor reads sequence after sequence as JSON.parse reads their values", () => {
  const cursor = new Cursor();
  const property = fc.property(fc.array(jsonText, { maxLength: 3 }), (texts) => {
    cursor.reset(embedded(texts.join("\n")));
    expect(texts.map(() => read(cursor))).toEqual(texts.map((text) => JSON.parse(text)));
    expect([cursor.next(), cursor.peek()]).toEqual([Kind.None, Kind.None]);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test.each([
  ["nothing", () => {}, ["a", "b"]],
  ["a whole value", (cursor) => cursor.skip(), ["a", "b"]],
  ["part of a value", (cursor) => [cursor.next(), cursor.next()], ["a", "b"]],
  ["a selection", (cursor) => cursor.select([0], () => cursor.next()), ["a", "b"]],
  ["nothing and stops", () => false, ["a"]],
  ["part of a value and stops", (cursor) => cursor.next() < 0, ["a"]],
])("eachMember ends after the object when its callback reads %s", (_, visit, expected) => {
  const cursor = new Cursor(embedded('{"a":[[1],"]"], "b":[{"c":2}]} 7'));
  const keys = [];
  cursor.eachMember(() => {
    keys.push(cursor.string());
    return visit(cursor);
  });
  cursor.next();
  expect([keys, cursor.bigint()]).toEqual([expected, 7n]);
});

test("eachElement stops on false", () => {
  const cursor = new Cursor(embedded("[[1,2,3],4]"));
  const seen = [];
  cursor.next();
  cursor.eachElement((_, index) => seen.push(index) < 2);
  cursor.skip();
  expect([seen, textOf(cursor.raw()), cursor.next()]).toEqual([[0, 1], "4", Kind.ArrayEnd]);
});

test("select visits the last duplicate, and passes the value whether or not it matches", () => {
  const cursor = new Cursor(embedded('{"a":[1],"\\u0061":[2]} {"b":0} {"a":[3]}'));
  const found = [];
  const results = [1, 2, 3].map(() => cursor.select(["a", 0], () => found.push(read(cursor))));
  expect([results, found, cursor.peek()]).toEqual([[true, false, true], [2, 3], Kind.None]);
});

test.each([
  ['1 {"a":1,"b":nope}', "unexpected-token"],
  ["1, 2", "unexpected-token"],
  ['"a": 2', "unexpected-token"],
  ["1 [2", "unexpected-end"],
])("in %s the first value is read and no token of the damage is", (text, code) => {
  const cursor = new Cursor(embedded(text));
  expect([Kind.Number, Kind.String]).toContain(cursor.next());
  expect(errorOf(() => cursor.next())).toMatchObject({ code });
});

test("validate wants exactly one text, and does not move", () => {
  const cursor = new Cursor(embedded("[1]"));
  cursor.validate();
  expect(cursor.peek()).toBe(Kind.Array);
  expect(errorOf(() => cursor.reset(embedded("1 2")).validate())).toMatchObject({ code: "trailing-content" });
});

test("asking for the wrong kind names both kinds", () => {
  expect(() => new Cursor(embedded("[]")).eachMember(() => {})).toThrow("expected an object, found an array");
  expect(() => new Cursor().skip()).toThrow("expected a JSON value, found no value");
});

const cursorOn = (text) => new Cursor(new TextEncoder().encode(text));

test.each([
  ["$", [{ a: [1, { b: 2 }], b: "x" }]],
  ["$.a[-1,0,0]", [{ b: 2 }, 1, 1]],
  ["$..b", ["x", 2]],
  ["$.a[?@.b == 2]", [{ b: 2 }]],
  ["$.*", [[1, { b: 2 }], "x"]],
  ["$.c", []],
])("select visits each match of the JSONPath %s, and goes on after the value", (path, expected) => {
  const value = '{ "a": [1, {"b": 2}], "\\u0062": "x" }';
  for (const [text, tokensBefore] of [
    [`0 ${value} 9`, 1],
    [`[{"k": ${value}, "l": 9}]`, 2],
  ]) {
    for (const trusted of [false, true]) {
      const cursor = cursorOn(text);
      for (let count = 0; count < tokensBefore; count++) cursor.next();
      const found = [];
      expect(cursor.select(jsonPath(path, { trusted }), () => found.push(read(cursor)))).toBe(expected.length > 0);
      expect(found).toEqual(expected);
      expect([cursor.skip(), cursor.number()]).toEqual([Kind.Number, 9]);
    }
  }
});

test("selects nest, and false ends the matches", () => {
  const cursor = cursorOn("[[1,2],[3,4],[5,6]] true");
  const [each, found] = [jsonPath("$[*]"), []];
  cursor.select(each, () => {
    cursor.select(each, () => found.push(read(cursor)));
    return found.length < 4;
  });
  expect([found, cursor.next()]).toEqual([[1, 2, 3, 4], Kind.Boolean]);
});

test("select refuses a JSONPath's text, and a damaged value", () => {
  expect(() => cursorOn("{}").select("$.a", () => {})).toThrow("jsonPath()");
  const error = errorOf(() => cursorOn('{"a":1,}').select(jsonPath("$.a", { trusted: true }), expect.unreachable));
  expect(error).toMatchObject({ name: "JsonError", offset: 7 });
});
