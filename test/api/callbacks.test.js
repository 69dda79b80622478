import { setTimeout as sleep } from "node:timers/promises";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { compile, JsonError, QueryError } from "../../src/index.ts";

const withFunction = (source, call) => compile(source, { functions: { f: { call } } });

test("a run that its own callback ends never sees the input of the next run", () => {
  const chunked = { stripPrefix: true };
  const results = withFunction("[(1 | f), .a.b]", () => {
    results.return();
    return compile(".a.b").first({ text: '{"a":{"b":"theirs"}}\n' }, chunked);
  }).run({ text: '{"a":{"b":"my own"}}\n' }, chunked);
  expect([...results]).toEqual([["theirs", "my own"]]);
});

test("a callback cannot advance its own run", () => {
  const results = withFunction(".[] | f", () => results.next()).run({ text: "[1,2]" });
  expect(() => results.next()).toThrow("a run cannot be advanced from its own callback");
});

test("a JsonError from a function is the query's error, not the input's", () => {
  const errors = [];
  const query = withFunction("f", (text) => compile(".").first({ text }));
  expect([...query.run({ values: ["[", "1"] }, { onError: (error) => errors.push(error) })]).toEqual([1]);
  expect(errors).toEqual([expect.any(QueryError)]);
  expect(errors[0].cause).toBeInstanceOf(JsonError);
});

test("a function's rejected promise is refused, and not left unhandled", async () => {
  expect(() => withFunction("f", () => Promise.reject(new Error("late"))).first({ value: 1 })).toThrow("synchronous");
  // An unhandled rejection would be reported by now, and fail the run.
  await sleep(1);
});

test.each(["Uint8Array.of(55)", "Uint8Array.of(55).buffer"])("%s from another realm is an input", (source) => {
  expect(compile(".").first(runInNewContext(source))).toBe(7);
});
