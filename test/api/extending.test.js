import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { compile, LazyArray, LazyObject, LimitError, QueryError, QuerySyntaxError } from "../../src/index.ts";
import { fileModules } from "../../src/node/index.ts";

const NULL = { value: null };

describe("variables", () => {
  const query = compile("[$a, $b.c, $ARGS.named.a]", { variables: ["a", "b"] });

  test("each run gives its own", () => {
    expect(query.first(NULL, { variables: { a: 1, b: { c: "x" } } })).toEqual([1, "x", 1]);
    expect(query.first(NULL, { variables: { a: [], b: undefined } })).toEqual([[], null, []]);
  });

  test("a missing one is named", () => expect(() => query.run(NULL, { variables: { a: 1 } })).toThrow("$b"));
  test("a name has no $", () => expect(() => compile(".", { variables: ["$a"] })).toThrow("no $"));
});

describe("custom functions", () => {
  const failure = new RangeError("too far");
  const functions = {
    pack: { arity: [0, 5], call: (input, ...args) => ({ input, args }) },
    nothing: { call() {} },
    mutate: { call: (input) => input.push(0) },
    later: { call: async () => 1 },
    fail: {
      call(input) {
        throw input === null ? failure : new QueryError(input);
      },
    },
    count: {
      arity: 1,
      *generate(_, from) {
        for (let n = from; n < 1000; n++) yield n;
        throw new Error("ran on");
      },
    },
    spin: { call: () => compile("def f: f; f", { limits: { steps: 10 } }).first(NULL) },
  };
  const all = (source) => [...compile(source, { functions }).run(NULL)];

  test.each([
    ["1 | pack", [{ input: 1, args: [] }]],
    ["pack(1; 2; 3; 4; [5]).args", [[1, 2, 3, 4, [5]]]],
    [
      "pack(1, 2; 3, 4).args",
      [
        [1, 3],
        [1, 4],
        [2, 3],
        [2, 4],
      ],
    ],
    ["pack(empty)", []],
    ["pack(nan).args[0] | isnan", [true]],
    ["nothing", [null]],
    ["[1] | mutate, .", [2, [1]]],
    ["try fail catch .", ["too far"]],
    ["{a: 1} | try fail catch .a", [1]],
    ["first(count(5))", [5]],
    ["[limit(2; count(5))]", [[5, 6]]],
    ["any(count(0); . > 3), isempty(count(0))", [true, false]],
    ["try count(999) catch .", [999, "ran on"]],
    ["def pack: 7; pack", [7]],
  ])("%s", (source, expected) => expect(all(source)).toEqual(expected));

  test("an uncaught error has the thrown one as its cause", () => {
    expect(() => all("fail")).toThrow(expect.objectContaining({ name: "QueryError", cause: failure }));
  });
  test("try does not catch a limit met inside one", () => expect(() => all("try spin")).toThrow(LimitError));
  test("a promise is refused", () => expect(() => all("later")).toThrow("synchronous"));
  test("another arity does not compile", () => expect(() => all("count")).toThrow(QuerySyntaxError));

  test.each([{ f: () => 1 }, { f: null }, { f: {} }, { "a-b": { call() {} } }, { f: { arity: [2, 1], call() {} } }])(
    "%o is refused",
    (bad) => expect(() => compile(".", { functions: bad })).toThrow(/function|arity/),
  );
});

describe("lazy values", () => {
  class Squares extends LazyArray {
    length() {
      return 1e12;
    }
    index(at) {
      if (at === 13) throw new Error("unlucky");
      return at * at;
    }
  }
  class Table extends LazyObject {
    keys() {
      return ["z", "squares"];
    }
    key(name) {
      return { z: 1, squares: new Squares() }[name];
    }
  }
  const functions = { is_squares: { call: (input) => input instanceof Squares } };

  test.each([
    ["type, length, keys, keys_unsorted", ["object", 2, ["squares", "z"], ["z", "squares"]]],
    ['has("z"), has("y"), .y, first(.[])', [true, false, null, 1]],
    [".squares | type, length, .[3], .[1e13], has(5)", ["array", 1e12, 9, null, true]],
    [".squares[2:][1:3]", [[9, 16]]],
    [".squares[:4][-1]", [9]],
    ["[limit(3; .squares[])]", [[0, 1, 4]]],
    ["first(.squares[] | select(. > 50))", [64]],
    ["try .squares[13] catch .", ["unlucky"]],
    [".squares |= .[:2] | tojson", ['{"z":1,"squares":[0,1]}']],
    [".squares | is_squares", [true]],
  ])("%s", (source, expected) => {
    expect([...compile(source, { functions }).run({ value: new Table() })]).toEqual(expected);
  });

  test("one too long to convert is a limit", () => {
    expect(() => compile(".").first({ value: new Squares() })).toThrow(LimitError);
  });

  test("its own slice, values, has and length are used", () => {
    const array = Object.assign(new Squares(), { slice: (start, end) => [start, end], values: () => ["v"] });
    const object = Object.assign(new Table(), { has: () => true, length: () => 7 });
    const query = compile('[(.array | .[1:5], .[]), (.object | has("y"), length)]');
    expect(query.first({ value: { array, object } })).toEqual([[1, 5], "v", true, 7]);
  });
});

describe("modules", () => {
  const source = 'import "lib/a" as a; import "rates" as $r; a::f + $r[0]';
  const modules = { "lib/a": 'include "b"; def f: g + 1;', "b.jq": "def g: 10;", "rates.json": "100" };

  test("from memory", () => expect(compile(source, { modules }).first(NULL)).toBe(111));

  test("an error names the module", () => {
    expect(() => compile('include "m"; 1', { modules: { m: "def f: (;" } })).toThrow("m, line 1");
    expect(() => compile('include "toString"; 1', { modules })).toThrow("module not found");
  });

  test("a loader is asked once, even if a signal makes the query compile again", async () => {
    let version = 0;
    const query = compile('include "m"; f', { modules: ({ path }) => ({ id: path, source: `def f: ${++version};` }) });
    expect((await query.runAsync(NULL, { signal: new AbortController().signal }).next()).value).toBe(1);
  });

  test("from files, and only from the folders given", () => {
    const folder = mkdtempSync(join(tmpdir(), "bytejq-modules-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    mkdirSync(join(folder, "jq/lib"), { recursive: true });
    writeFileSync(join(folder, "jq/lib/a.jq"), modules["lib/a"]);
    for (const name of ["b.jq", "rates.json"]) writeFileSync(join(folder, "jq", name), modules[name]);
    writeFileSync(join(folder, "outside.json"), "1");
    const options = { modules: fileModules(join(folder, "jq")) };
    expect(compile(source, options).first(NULL)).toBe(111);
    for (const request of [
      '"package" as $p',
      '"outside" as $p {search: ".."}',
      `"outside" as $p {search: ${JSON.stringify(folder)}}`,
    ]) {
      expect(() => compile(`import ${request}; $p`, options)).toThrow("module not found");
    }
  });
});
