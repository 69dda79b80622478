import { expect, test } from "vitest";
import { compile, QuerySyntaxError } from "../../src/index.ts";

const NULL = { value: null };
const limits = { steps: 100_000, depth: 100, size: 10_000 };
const DOUBLING = "reduce range(60) as $_ (0; [., .])";

test.each([
  ["def f: f; f", "steps"],
  ["try (def f: f; f) catch 1", "steps"],
  ["last(range(1e12))", "steps"],
  ["reduce repeat(1) as $x (0; .)", "steps"],
  ["until(false; .)", "steps"],
  ["def f: 1 + f; f?", "depth"],
  ["[range(1e12)]", "size"],
  ['try ("x" * 1e8)', "size"],
  [".[1e7] = 1", "size"],
  ['reduce range(60) as $_ ("x"; . + .)', "size"],
  ["reduce range(60) as $_ ([1]; . + .)", "size"],
  ["reduce range(1e5) as $i ({}; .[$i | tostring] = 1)", "size"],
  [DOUBLING, "size"],
  [`${DOUBLING} | tojson`, "size"],
  [`${DOUBLING} | flatten`, "size"],
  [`${DOUBLING} | error`, "size"],
  [`${DOUBLING} | halt_error`, "size"],
  [`${DOUBLING} | debug | 1`, "size"],
])("%s ends at the limit on %s", (source, limit) => {
  const query = compile(source, { limits });
  const expected = expect.objectContaining({ name: "LimitError", limit });
  expect(() => query.first(NULL, { debug() {}, onError() {} })).toThrow(expected);
  expect(() => query.bytes(NULL, { debug() {} })).toThrow(expected);
});

test("steps alone end [range(1e12)]", () => {
  expect(() => compile("[range(1e12)]", { limits: { steps: 1000 } }).first(NULL)).toThrow("1000 steps");
});

test("each input has its own steps, and may itself be larger than the size limit", () => {
  const query = compile("(reduce range(50) as $_ (0; .)) as $_ | .", { limits: { steps: 100, size: 5 } });
  expect([...query.run({ text: "[1,2,3,4,5,6,7,8]".repeat(20) })]).toHaveLength(20);
});

test.each([{ steps: 0 }, { size: Number.NaN }, { depth: "1" }, { step: 1 }])("the limits %j are refused", (bad) => {
  expect(() => compile(".", { limits: bad })).toThrow(/limits/);
});

test("a run's limits hold, and so do the query's where they are tighter", () => {
  const source = "[range(1000)] | length";
  expect(compile(source).first(NULL, { limits: { size: 1000 } })).toBe(1000);
  expect(() => compile(source).first(NULL, { limits: { size: 999 } })).toThrow("999 elements");
  expect(() => compile(source, { limits }).first(NULL, { limits: { steps: 50 } })).toThrow("50 steps");
  expect(() => compile(source, { limits: { size: 9 } }).first(NULL, { limits })).toThrow("9 elements");
});

test("a query's limits bind neither a query that its function runs, nor the other way round", () => {
  const count = (options) => ({
    call: (n) => compile('[range(.)] + [("x" * .)] | length', options).first({ value: n }),
  });
  expect(compile("500 | count", { functions: { count: count() }, limits: { size: 10 } }).first(NULL)).toBe(501);
  const functions = { count: count({ limits: { size: 10 } }) };
  expect(compile("(2 | count) + ([range(500)] | length)", { functions }).first(NULL)).toBe(503);
  const strict = compile('(500 | count) as $n | "x" * $n', { functions: { count: count() }, limits: { size: 10 } });
  expect(() => strict.first(NULL)).toThrow("limit of 10");
});

test("trusted can be given to compile, and a run can take it back", () => {
  const input = { text: `{"a":1,"b":"${"x".repeat(100)}","c":[unchecked]}\n` };
  expect(compile(".a", { trusted: true }).first(input)).toBe(1);
  expect(() => compile(".a", { trusted: true }).first(input, { trusted: false })).toThrow("unchecked");
});

test("regexes can be refused, wherever they hide", () => {
  const options = { regex: false, modules: { m: 'def f: splits("a");' } };
  expect(() => compile('.test | gsub("a"; "b")', options)).toThrow(expect.objectContaining({ token: "gsub" }));
  expect(() => compile('include "m"; f', options)).toThrow(QuerySyntaxError);
  expect(compile('split(",")', options).first({ value: "a,b" })).toEqual(["a", "b"]);
});

function* forever(item) {
  for (;;) yield item;
}

test.each([
  ["try (def f: f; f) catch 1", NULL],
  ["last(range(1e12))", NULL],
  ["[range(1e12) | empty]", NULL],
  ["reduce range(1e12) as $x (0; .)", NULL],
  ["{a: first(repeat(1) | select(. == 2))}", NULL],
  [".a |= until(false; .)", NULL],
  ["repeat(1)", NULL],
  ["empty", { values: forever(1) }],
  ["empty", forever(new Uint8Array(0))],
])("a timer's signal ends %s", async (source, input) => {
  const run = async () => {
    for await (const _ of compile(source).runAsync(input, { signal: AbortSignal.timeout(5) }));
  };
  await expect(run()).rejects.toMatchObject({ name: "TimeoutError" });
});

test("a synchronous run notices a signal, which try does not catch", () => {
  const reason = new RangeError("enough");
  for (const source of ["try (stop | def f: f; f)", "try stop_now catch 1", "stop, 2"]) {
    const controller = new AbortController();
    const stop = () => controller.abort(reason);
    const functions = { stop: { call: stop }, stop_now: { call: () => stop() ?? controller.signal.throwIfAborted() } };
    expect(() => compile(source, { functions }).first(NULL, { signal: controller.signal })).toThrow(reason);
  }
  expect(() => compile(".").first(NULL, { signal: AbortSignal.abort(reason) })).toThrow(reason);
});
