import { expect, test } from "vitest";
import { compileProgram } from "../../src/jq-subset/engine.ts";
import { Machine } from "../../src/jq-subset/run/machine.ts";
import { BufferValues } from "../../src/jq-subset/value/bytes/buffer-values.ts";
import { DistinctValues, PackedValues } from "../../src/jq-subset/value/huge/packed-values.ts";
import { stringify } from "../../src/jq-subset/value/print/stringify.ts";
import { FAMILIES } from "../support/run.js";

function evaluate(query, input) {
  const machine = new Machine(compileProgram(query, { families: FAMILIES }).entry, [], {}, {});
  machine.start(input);
  return machine.next();
}

const RECORD = new BufferValues(Buffer.from('{"a":[1.10, 1e2],"s":"\\u00e9\\n","n":100000000000000000001}')).next();

test.each([
  [".", "tojson", '{"a":[1.10,1E+2],"s":"é\\n","n":100000000000000000001}'],
  [
    "[.a[0], .a[0] + 0, .n, .n + 0, -0.0, null, true, false]",
    "tojson",
    "[1.10,1.1,100000000000000000001,1e+20,0.0,null,true,false]",
  ],
  ["[nan, infinite]", "map(isnan, isinfinite) | tojson", "[true,false,false,true]"],
  ['"/w==" | @base64d', "frommsgpack | tojson", "-1"],
  ['{(.s): .s, "🙂": ("é" * 200)}', "map(utf8bytelength) + keys | tojson", '[3,400,"é\\n","🙂"]'],
  [".b = 1 | del(.a, .n)", "tojson", '{"s":"é\\n","b":1}'],
  ["[range(300)][1:]", "add | tojson", "44850"],
  ["reduce range(5000) as $i (1; [.])", "flatten | tojson", "[1]"],
])("%s comes back as it was packed", (make, check, expected) => {
  const value = evaluate(make, RECORD);
  for (const [list, add] of [
    [new PackedValues(), "add"],
    [new DistinctValues(), "indexOf"],
  ]) {
    list[add]("before");
    if (list[add](value) === undefined && add === "indexOf") list.addAsItIs(value);
    list[add]("after");
    expect(stringify(evaluate(check, list.child(1)))).toBe(JSON.stringify(expected));
  }
});

test("a large value is kept as it is, so that one which many rows share is not copied for each", () => {
  const list = new PackedValues();
  const shared = Array.from({ length: 10_000 }, (_, n) => n);
  for (let n = 0; n < 1000; n++) list.add([n, shared]);
  expect([list.byteLength, list.child(999)[0], list.child(999)[1] === shared]).toEqual([0, 999, true]);
});

test("each distinct value is listed once, over many chunks", () => {
  const list = new DistinctValues();
  const key = (n) => (n === 77 ? "x".repeat(3e6) : [n, "x".repeat(n % 300)]);
  const numbers = Array.from({ length: 20_000 }, (_, n) => n);
  expect([...numbers, ...numbers].map((n) => list.indexOf(key(n)))).toEqual([...numbers, ...numbers]);
  expect(numbers.map((n) => list.child(n))).toEqual(numbers.map(key));
});
