import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { JsonError, jsonPath } from "../../src/selectors/index.ts";
import { sharedDir, sharedIsMissing } from "../support/shared.js";
import { embedded, errorOf, onBothScanners, textOf } from "../tokenizer/both-scanners.js";

const allOf = (path, text, options) => Array.from(jsonPath(path, options).all(embedded(text)), textOf);

onBothScanners(() => {
  test.skipIf(sharedIsMissing).each([{}, { trusted: true }])("passes the compliance suite with %j", (options) => {
    const { tests } = JSON.parse(readFileSync(`${sharedDir}/suites/jsonpath/cts.json`, "utf8"));
    expect(tests).toHaveLength(703);
    for (const { name, selector, document, invalid_selector, result, results, result_paths, results_paths } of tests) {
      if (invalid_selector) {
        expect(errorOf(() => jsonPath(selector, options))?.code, name).toBe("syntax");
        continue;
      }
      const query = jsonPath(selector, options);
      const bytes = embedded(JSON.stringify(document, null, 1));
      const views = Array.from(query.all(bytes), textOf);
      expect(results ?? [result], name).toContainEqual(views.map((view) => JSON.parse(view)));
      expect(results_paths ?? [result_paths], name).toContainEqual([...query.paths(bytes)]);
      expect(textOf(query.apply(bytes)), name).toBe(views[0]);
    }
  });
});

test.each([
  ["$.*", '{"a":1,"b":2,"\\u0061":3}', ["3", "2"]],
  ["$..x", '{"a":{"x":1},"a":{"x":2}}', ["2"]],
  ["$[?@.role=='admin'].id", '[{"id":1,"role":"admin","role":"user"},{"id":2,"role":"\\u0061dmin"}]', ["2"]],
  ["$[?length(@)==1]", '[{"a":1,"a":2},"\\ud83d\\ude42","ab"]', ['{"a":1,"a":2}', '"\\ud83d\\ude42"']],
  [
    "$[?@==$[0]]",
    '[{"a":1,"b":[2]},{"b":[2.0],"a":0,"a":1e0},{"a":1}]',
    ['{"a":1,"b":[2]}', '{"b":[2.0],"a":0,"a":1e0}'],
  ],
  ["$[?@==9007199254740993]", "[9007199254740992,9007199254740993]", ["9007199254740993"]],
  ["$[?@==1e23]", "[100000000000000000000000]", ["100000000000000000000000"]],
  ["$[?@>'\uffff']", '["🙂","a"]', ['"🙂"']],
  ["$[?match(@,'\\\\d')]", '["1","d"]', []],
  ["$[?match(@,'(?:a)')]", '["a"]', []],
  ["$[?match(@,'a*?')]", '["a"]', []],
  ["$[?match(@,'[a\\\\-c-]+')]", '["a-c","b"]', ['"a-c"']],
  ["$[?search(@,'(a+)+b')]", `["${"a".repeat(5000)}"]`, []],
])("case %#: %s", (path, text, expected) => {
  expect(allOf(path, text)).toEqual(expected);
});

test("match and search agree with RegExp", () => {
  const { pattern } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom("a", "b", "é", "🙂", ".", "[ab]", "[^a]", "[a-é]", "\\p{Ll}", "\\."),
      tie("pattern").map((inner) => `(${inner})`),
    ),
    piece: fc
      .tuple(tie("atom"), fc.constantFrom("", "", "*", "+", "?", "{2}", "{0,2}", "{2,}"))
      .map((parts) => parts.join("")),
    branch: fc.array(tie("piece"), { maxLength: 3 }).map((pieces) => pieces.join("")),
    pattern: fc.array(tie("branch"), { minLength: 1, maxLength: 3 }).map((branches) => branches.join("|")),
  }));
  const subject = fc.string({ unit: fc.constantFrom("a", "b", "é", "🙂", ".", "\n"), maxLength: 4 });
  const [match, search] = ["match", "search"].map((name) => jsonPath(`$[?${name}(@[0], @[1])]`));
  const property = fc.property(pattern, subject, (source, text) => {
    const bytes = embedded(JSON.stringify([[text, source]]));
    expect(match.apply(bytes) !== undefined).toBe(new RegExp(`^(?:${source})$`, "u").test(text));
    expect(search.apply(bytes) !== undefined).toBe(new RegExp(source, "u").test(text));
  });
  fc.assert(property, { seed: 4, numRuns: 1000 });
});

test("descent and comparison go 10,000 deep", () => {
  const deep = `${"[".repeat(9998)}{"x":1}${"]".repeat(9998)}`;
  expect(allOf("$..x", `[${deep}]`)).toEqual(["1"]);
  expect(allOf("$[?@==$[0]]", `[${deep},${deep},[]]`)).toEqual([deep, deep]);
  expect([...jsonPath("$..x").paths(embedded(deep))]).toEqual([`$${"[0]".repeat(9998)}['x']`]);
});

test("a search covers input of several windows", () => {
  const rows = Array.from({ length: 20_000 }, (_, id) => ({ id, item: { price: id % 1000 } }));
  const text = JSON.stringify({ limit: 998, rows });
  expect(allOf("$..price", text)).toEqual(rows.map(({ item }) => String(item.price)));
  expect(allOf("$.rows[?@.item.price > $.limit].id", text)).toHaveLength(20);
});

test("damage is refused before the first match", () => {
  expect(() => jsonPath("$[0]").all(embedded("[1,nope]"))).toThrow(JsonError);
});

test.each([
  [`$[?${"(".repeat(5000)}@${")".repeat(5000)}]`, "syntax"],
  [`$${"[?@".repeat(5000)}${"]".repeat(5000)}`, "syntax"],
  ["$[?match(@,'(a{1000}){1000}')]", "too-large"],
  [`$[?match(@,'${"(".repeat(5000)}')]`, "too-large"],
])("limit %# is an error that names it", (path, code) => {
  expect(errorOf(() => allOf(path, '["a"]'))).toMatchObject({ code, message: expect.stringContaining("limit") });
});
